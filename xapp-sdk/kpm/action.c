/* Encodes a plan's event trigger and action definition. Each style has the action format of its own number. */
#include "asn1/per.h"
#include "xapp-sdk/kpm/private.h"

/* KPM has no way to say "every UE". OAI takes only a slice to compare with, and SST 1 is the usual one. */
static kpm_matching_ue_cond_per_sub_item default_condition(bool like_oai)
{
    static const uint8_t sst = 1;
    return (kpm_matching_ue_cond_per_sub_item){
        .test_cond_info =
            {
                .test_type.choice = KPM_TEST_COND_TYPE_SNSSAI,
                .has_test_expr = true,
                .test_expr = like_oai ? KPM_TEST_COND_EXPRESSION_EQUAL : KPM_TEST_COND_EXPRESSION_PRESENT,
                .has_test_value = like_oai,
                .test_value = {KPM_TEST_COND_VALUE_VALUE_OCT_S, .value_oct_s = {&sst, 1}},
            },
    };
}

/* Every metric gets the label and the conditions. */
static bool write_format3(kpm_plan *plan, const kpm_action_definition_format1 *common,
                          kpm_action_definition_format3 *format)
{
    const kpm_order *order = plan->order;
    *format = (kpm_action_definition_format3){
        .granul_period = common->granul_period,
        .has_cell_global_id = common->has_cell_global_id,
        .cell_global_id = common->cell_global_id,
    };
    kpm_matching_cond_list matching = {0};
    if (!KPM_NEW(&plan->catalog.arena, matching.items, order->conditions.count + 1) ||
        !KPM_NEW(&plan->catalog.arena, format->meas_cond_list.items, plan->measurements.count))
        return false;

    const kpm_measurement_label *label = &order->labels.items[0].meas_label;
    if (!label->has_no_label || !order->conditions.count)
        matching.items[matching.count++].matching_cond_choice =
            (kpm_matching_cond_item_choice){KPM_MATCHING_COND_ITEM_CHOICE_MEAS_LABEL, .meas_label = *label};
    ASN_EACH (condition, order->conditions)
        matching.items[matching.count++] = (kpm_matching_cond_item){
            .matching_cond_choice = {KPM_MATCHING_COND_ITEM_CHOICE_TEST_COND_INFO,
                                     .test_cond_info = condition->test_cond_info},
            .has_logical_or = condition->has_logical_or,
        };
    ASN_EACH (measurement, plan->measurements)
        format->meas_cond_list.items[format->meas_cond_list.count++] =
            (kpm_measurement_cond_item){.meas_type = measurement->meas_type, .matching_cond = matching};
    return true;
}

lyric_status kpm_plan_encode(kpm_plan *plan)
{
    const kpm_order *order = plan->order;
    kpm_action_definition_format1 common = {
        .meas_info_list = plan->measurements,
        .granul_period = order->request.granularity_ms,
        .has_cell_global_id = order->request.cell,
        .cell_global_id = order->cell,
    };
    kpm_matching_ue_cond_per_sub_item fallback = default_condition(plan->like_oai);
    kpm_action_definition action = {.ric_style_type = plan->style};
    kpm_action_definition_formats *formats = &action.action_definition_formats;
    formats->choice = (kpm_action_definition_formats_alternative)plan->style;
    switch (plan->style) {
    case LYRIC_KPM_ONE_UE:
        formats->action_definition_format2 = (kpm_action_definition_format2){order->ues.items[0].ue_id, common};
        break;
    case LYRIC_KPM_UES_BY_METRIC:
        if (!write_format3(plan, &common, &formats->action_definition_format3))
            return kpm_no_memory();
        break;
    case LYRIC_KPM_MATCHING_UES:
        formats->action_definition_format4 = (kpm_action_definition_format4){
            order->conditions.count ? order->conditions : (kpm_matching_ue_cond_per_sub_list){&fallback, 1}, common};
        break;
    case LYRIC_KPM_LISTED_UES:
        formats->action_definition_format5 = (kpm_action_definition_format5){order->ues, common};
        break;
    default:
        formats->action_definition_format1 = common;
    }

    kpm_event_trigger_definition trigger = {
        {KPM_EVENT_TRIGGER_DEFINITION_FORMATS_FORMAT1, .event_definition_format1 = {order->request.period_ms}}};
    asn_error error;
    if (!asn_encode(&kpm_event_trigger_definition_type, &trigger, &plan->trigger, &error) ||
        !asn_encode(&kpm_action_definition_type, &action, &plan->action, &error))
        return xapp_fail(LYRIC_INVALID, "the KPM request cannot be encoded: %s", error.text);
    return LYRIC_OK;
}
