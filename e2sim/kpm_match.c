#include "e2sim/kpm_match.h"

#include <math.h>

#include "asn1/value.h"

enum { MAX_CONDITIONS = 32 };

bool label_is_supported(const kpm_measurement_label *label)
{
    kpm_measurement_label rest = *label;
    rest.has_no_label = rest.has_plmn_id = rest.has_slice_id = rest.has_five_qi = rest.has_qci = false;
    return asn_equal(&kpm_measurement_label_type, &rest, &(kpm_measurement_label){0});
}

static bool has_sd(const radio_slice *slice, const uint8_t *sd)
{
    return memcmp(sd, slice->sd, sizeof slice->sd) == 0;
}

bool label_matches(const sim_node *node, const kpm_measurement_label *label, const radio_ue *ue)
{
    const e2sm_s_nssai *slice = &label->slice_id;
    if (label->has_slice_id &&
        (big_endian(slice->sst) != ue->slice->sst || (slice->has_sd && !has_sd(ue->slice, slice->sd.data))))
        return false;
    return (!label->has_plmn_id || identity_has_plmn(&node->identity, label->plmn_id)) &&
           (!label->has_five_qi || label->five_qi == ue->slice->qos_class) &&
           (!label->has_qci || label->qci == ue->slice->qos_class);
}

/* An S-NSSAI in octets is its SST, or its SST and its SD. */
static bool names_whole_slice(const kpm_test_cond_info *test)
{
    return test->test_type.choice == KPM_TEST_COND_TYPE_SNSSAI &&
           test->test_value.choice == KPM_TEST_COND_VALUE_VALUE_OCT_S && test->test_value.value_oct_s.size == 4;
}

/* NaN if it is not a number. */
static double number_of(const kpm_test_cond_value *value)
{
    switch (value->choice) {
    case KPM_TEST_COND_VALUE_VALUE_INT:
        return (double)value->value_int;
    case KPM_TEST_COND_VALUE_VALUE_ENUM:
        return (double)value->value_enum;
    case KPM_TEST_COND_VALUE_VALUE_BOOL:
        return value->value_bool;
    case KPM_TEST_COND_VALUE_VALUE_REAL:
        return value->value_real;
    case KPM_TEST_COND_VALUE_VALUE_OCT_S:
        return value->value_oct_s.size >= 1 && value->value_oct_s.size <= 4 ? (double)big_endian(value->value_oct_s)
                                                                            : NAN;
    default:
        return NAN;
    }
}

/* 0 for what a UE lacks: it has no guaranteed or maximum bit rate, moves, and is not Cat-M. */
static double property_of(const kpm_test_cond_info *test, const radio_ue *ue, const radio_usage *usage)
{
    const radio_slice *slice = ue->slice;
    switch (test->test_type.choice) {
    case KPM_TEST_COND_TYPE_RSRP:
    case KPM_TEST_COND_TYPE_UL_RSRP:
        return round(usage->rsrp_dbm);
    case KPM_TEST_COND_TYPE_RSRQ:
        return round(usage->rsrq_db);
    case KPM_TEST_COND_TYPE_CQI:
        return round(usage->cqi);
    case KPM_TEST_COND_TYPE_FIVE_QI:
    case KPM_TEST_COND_TYPE_QCI:
        return slice->qos_class;
    case KPM_TEST_COND_TYPE_SNSSAI:
        if (test->has_test_value && names_whole_slice(test))
            return (double)((uint64_t)slice->sst << 24 | big_endian((asn_octets){slice->sd, sizeof slice->sd}));
        return slice->sst;
    default:
        return 0;
    }
}

static bool tests_presence(const kpm_test_cond_info *test)
{
    return !test->has_test_expr || test->test_expr == KPM_TEST_COND_EXPRESSION_PRESENT;
}

static bool test_is_supported(const kpm_test_cond_info *test)
{
    if (test->test_type.choice == KPM_TEST_COND_TYPE_NO_CHOICE || test->test_type.choice > KPM_TEST_COND_TYPE_SNSSAI)
        return false;
    return tests_presence(test) || (test->test_expr < KPM_TEST_COND_EXPRESSION_PRESENT && test->has_test_value &&
                                    !isnan(number_of(&test->test_value)));
}

static bool test_holds(const kpm_test_cond_info *test, const radio_ue *ue, const radio_usage *usage)
{
    double property = property_of(test, ue, usage);
    if (tests_presence(test))
        return property != 0;
    double value = number_of(&test->test_value);
    if (test->test_expr == KPM_TEST_COND_EXPRESSION_GREATERTHAN)
        return property > value;
    return test->test_expr == KPM_TEST_COND_EXPRESSION_LESSTHAN ? property < value : property == value;
}

bool conditions_are_supported(const kpm_matching_cond_list *conditions)
{
    ASN_EACH (item, *conditions) {
        const kpm_matching_cond_item_choice *term = &item->matching_cond_choice;
        if (!(term->choice == KPM_MATCHING_COND_ITEM_CHOICE_MEAS_LABEL && label_is_supported(&term->meas_label)) &&
            !(term->choice == KPM_MATCHING_COND_ITEM_CHOICE_TEST_COND_INFO && test_is_supported(&term->test_cond_info)))
            return false;
    }
    return conditions->count <= MAX_CONDITIONS;
}

bool conditions_match(const sim_node *node, const kpm_matching_cond_list *conditions, const radio_ue *ue,
                      const radio_usage *usage)
{
    bool group_holds = false;
    for (size_t i = 0; i < conditions->count; i++) {
        const kpm_matching_cond_item_choice *term = &conditions->items[i].matching_cond_choice;
        group_holds |= term->choice == KPM_MATCHING_COND_ITEM_CHOICE_MEAS_LABEL
                           ? label_matches(node, &term->meas_label, ue)
                           : test_holds(&term->test_cond_info, ue, usage);
        if (conditions->items[i].has_logical_or && i + 1 < conditions->count)
            continue;
        if (!group_holds)
            return false;
        group_holds = false;
    }
    return true;
}
