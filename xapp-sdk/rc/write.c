/* A user's tree of parameters, in each of its three roles: values, conditions, and a selection. */
#include <ctype.h>

#include "xapp-sdk/rc/private.h"

enum { MAX_MEMBERS = 65535 };

_Static_assert((int)LYRIC_RC_BOOLEAN == RC_RAN_PARAMETER_VALUE_VALUE_BOOLEAN &&
                   (int)LYRIC_RC_TEXT == RC_RAN_PARAMETER_VALUE_VALUE_PRINTABLE_STRING,
               "kinds are numbered as the alternatives are");

static lyric_status refuse(const lyric_rc_param *param, const char *fault)
{
    if (!param->id)
        return xapp_fail(LYRIC_INVALID, "a list's entry %s", fault);
    return xapp_fail(LYRIC_INVALID, "parameter %u %s", param->id, fault);
}

static bool is_container(const lyric_rc_param *param)
{
    return param->kind == LYRIC_RC_STRUCTURE || param->kind == LYRIC_RC_LIST;
}

static lyric_status check_level(lyric_rc_params params, bool entries, unsigned depth)
{
    if (params.count && depth > LYRIC_RC_MAX_DEPTH)
        return xapp_fail(LYRIC_INVALID, "the parameters nest more than %d levels deep", LYRIC_RC_MAX_DEPTH);
    if (params.count > MAX_MEMBERS || (params.count && !params.items))
        return xapp_fail(LYRIC_INVALID, "a set of parameters has a count and no items, or more than %d", MAX_MEMBERS);
    ASN_EACH (param, params) {
        lyric_status status = XAPP_CHECK_RESERVED(param, "lyric_rc_param");
        if (status)
            return status;
        if (entries && (param->id || param->kind != LYRIC_RC_STRUCTURE))
            return xapp_fail(LYRIC_INVALID, "parameter %u is right inside a list; put it in a LYRIC_RC_ENTRY",
                             param->id);
        if (!entries && !param->id)
            return xapp_fail(LYRIC_INVALID, "a parameter has the ID 0, which is for the entries of a list of values");
        if ((unsigned)param->kind > LYRIC_RC_LIST)
            return refuse(param, "is of no known kind");
        if (param->members.count && !is_container(param))
            return refuse(param, "has members; make it a structure or a list");
        if (param->kind == LYRIC_RC_LIST && !param->members.count)
            return refuse(param, "is an empty list, which RC does not allow; leave it out");
    }
    return LYRIC_OK;
}

static lyric_status write_element(const lyric_rc_param *param, rc_ran_parameter_value *value)
{
    if (param->bytes.size && !param->bytes.data)
        return refuse(param, "has a size and no data");
    value->choice = (rc_ran_parameter_value_alternative)param->kind;
    switch (param->kind) {
    case LYRIC_RC_BOOLEAN:
        value->value_boolean = param->integer;
        return LYRIC_OK;
    case LYRIC_RC_INTEGER:
        value->value_int = param->integer;
        return LYRIC_OK;
    case LYRIC_RC_REAL:
        value->value_real = param->real;
        return LYRIC_OK;
    case LYRIC_RC_BITS:
        if (param->integer < 0 || ((uint64_t)param->integer + 7) / 8 != param->bytes.size)
            return refuse(param, "has a number of bits, in `integer`, that does not fit the size of its bytes");
        value->value_bit_s = (asn_bits){param->bytes.data, (size_t)param->integer};
        return LYRIC_OK;
    case LYRIC_RC_OCTETS:
        value->value_oct_s = (asn_octets){param->bytes.data, param->bytes.size};
        return LYRIC_OK;
    case LYRIC_RC_TEXT:
        for (const char *at = param->text; at && *at; at++)
            if (!isascii(*at) || iscntrl(*at))
                return refuse(param, "has text that is not printable ASCII; send it as octets");
        value->value_printable_string = text_of(param->text ? param->text : "");
        return LYRIC_OK;
    default:
        return param->key ? refuse(param, "is a key, and so needs a value") : LYRIC_OK;
    }
}

/* ---- Values ---- */

static lyric_status write_structure(rc_job *job, lyric_rc_params params, unsigned depth,
                                    rc_ran_parameter_structure *out);

static lyric_status write_list(rc_job *job, lyric_rc_params entries, unsigned depth, rc_ran_parameter_list *out)
{
    lyric_status status = check_level(entries, true, depth);
    if (!status && !RC_NEW_LIST(&job->arena, out->list_of_ran_parameter, entries.count))
        return rc_no_memory();
    for (size_t i = 0; !status && i < entries.count; i++)
        status = write_structure(job, entries.items[i].members, depth + 1, &out->list_of_ran_parameter.items[i]);
    return status;
}

static lyric_status write_value(rc_job *job, const lyric_rc_param *param, unsigned depth,
                                rc_ran_parameter_value_type *out)
{
    if (param->kind == LYRIC_RC_STRUCTURE) {
        out->choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_STRUCTURE;
        return write_structure(job, param->members, depth + 1, &out->ran_p_choice_structure.ran_parameter_structure);
    }
    if (param->kind == LYRIC_RC_LIST) {
        out->choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_LIST;
        return write_list(job, param->members, depth + 1, &out->ran_p_choice_list.ran_parameter_list);
    }
    if (param->key) {
        out->choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_TRUE;
        return write_element(param, &out->ran_p_choice_element_true.ran_parameter_value);
    }
    out->choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_FALSE;
    out->ran_p_choice_element_false.has_ran_parameter_value = param->kind != LYRIC_RC_NO_VALUE;
    return write_element(param, &out->ran_p_choice_element_false.ran_parameter_value);
}

static lyric_status write_structure(rc_job *job, lyric_rc_params params, unsigned depth,
                                    rc_ran_parameter_structure *out)
{
    lyric_status status = check_level(params, false, depth);
    if (!status && !RC_NEW_LIST(&job->arena, out->sequence_of_ran_parameters, params.count))
        return rc_no_memory();
    out->has_sequence_of_ran_parameters = params.count;
    for (size_t i = 0; !status && i < params.count; i++) {
        rc_ran_parameter_structure_item *item = &out->sequence_of_ran_parameters.items[i];
        item->ran_parameter_id = params.items[i].id;
        status = write_value(job, &params.items[i], depth, &item->ran_parameter_value_type);
    }
    return status;
}

static bool any_is_empty(lyric_rc_params params)
{
    ASN_EACH (param, params)
        if (is_container(param) ? !param->members.count || any_is_empty(param->members) : !param->kind)
            return true;
    return false;
}

lyric_status rc_write_values(rc_job *job, lyric_rc_params params, rc_ran_parameter_structure_item **items)
{
    rc_ran_parameter_structure all = {0};
    lyric_status status = write_structure(job, params, 1, &all);
    *items = all.sequence_of_ran_parameters.items;
    if (status || (status = rc_job_check(job, params, job->offer.params)))
        return status;
    return rc_job_spare_oai(job, any_is_empty(params) ? "a parameter with no value or no members" : NULL);
}

/* ---- Conditions ---- */

static lyric_status write_test(const lyric_rc_param *param, rc_ran_parameter_testing_item_choice_element_false *out)
{
    if ((unsigned)param->test > LYRIC_RC_NON_ZERO)
        return refuse(param, "has no known test");
    rc_ran_parameter_testing_condition *test = &out->ran_parameter_test_condition;
    if (param->test >= LYRIC_RC_PRESENT) {
        test->choice = RC_RAN_PARAMETER_TESTING_CONDITION_RAN_P_CHOICE_PRESENCE;
        test->ran_p_choice_presence = param->test - LYRIC_RC_PRESENT;
    } else if (param->kind == LYRIC_RC_NO_VALUE) {
        return refuse(param, "is compared with no value; give one, or use a test such as LYRIC_RC_PRESENT");
    } else {
        test->choice = RC_RAN_PARAMETER_TESTING_CONDITION_RAN_P_CHOICE_COMPARISON;
        test->ran_p_choice_comparison = (rc_ran_parameter_testing_condition_ran_p_choice_comparison)param->test;
    }
    out->has_ran_parameter_value = param->kind != LYRIC_RC_NO_VALUE;
    out->has_logical_or = param->or_next;
    out->logical_or = RC_LOGICAL_OR_TRUE;
    return write_element(param, &out->ran_parameter_value);
}

static lyric_status write_tests(rc_job *job, lyric_rc_params params, unsigned depth,
                                rc_ran_parameter_testing_structure *out)
{
    lyric_status status = check_level(params, false, depth);
    if (!status && !RC_NEW_LIST(&job->arena, *out, params.count))
        return rc_no_memory();
    for (size_t i = 0; !status && i < params.count; i++) {
        const lyric_rc_param *param = &params.items[i];
        rc_ran_parameter_testing_item_type *type = &out->items[i].ran_parameter_type;
        out->items[i].ran_parameter_id = param->id;
        if ((is_container(param) || param->key) && (param->test || param->or_next))
            return refuse(param, "is a key, a structure or a list, and so takes neither a test nor or_next");
        if (param->kind == LYRIC_RC_LIST) {
            type->choice = RC_RAN_PARAMETER_TESTING_ITEM_TYPE_RAN_P_CHOICE_LIST;
            status = write_tests(job, param->members, depth + 1, &type->ran_p_choice_list.ran_parameter_list);
        } else if (param->kind == LYRIC_RC_STRUCTURE) {
            type->choice = RC_RAN_PARAMETER_TESTING_ITEM_TYPE_RAN_P_CHOICE_STRUCTURE;
            status = write_tests(job, param->members, depth + 1, &type->ran_p_choice_structure.ran_parameter_structure);
        } else if (param->key) {
            type->choice = RC_RAN_PARAMETER_TESTING_ITEM_TYPE_RAN_P_CHOICE_ELEMENT_TRUE;
            status = write_element(param, &type->ran_p_choice_element_true.ran_parameter_value);
        } else {
            type->choice = RC_RAN_PARAMETER_TESTING_ITEM_TYPE_RAN_P_CHOICE_ELEMENT_FALSE;
            status = write_test(param, &type->ran_p_choice_element_false);
        }
    }
    return status;
}

lyric_status rc_write_conditions(rc_job *job, lyric_rc_params params, rc_ran_parameter_testing *tests)
{
    rc_ran_parameter_testing_structure all = {0};
    lyric_status status = write_tests(job, params, 1, &all);
    *tests = (rc_ran_parameter_testing){all.items, all.count};
    return status;
}

/* ---- Selections ---- */

/* RC wants the names of the members that are selected. */
static lyric_status write_members(rc_job *job, const lyric_rc_param *parent, unsigned depth,
                                  rc_ran_parameter_definition *out)
{
    lyric_rc_params params = parent->members;
    rc_ran_parameter_definition_choice_structure_item *items = NULL;
    lyric_status status = check_level(params, false, depth);
    if (!status && !RC_NEW(&job->arena, items, params.count))
        return rc_no_memory();
    for (size_t i = 0; !status && i < params.count; i++) {
        const lyric_rc_param *param = &params.items[i];
        const lyric_rc_param *named = param->name && *param->name ? param : lyric_rc_get(job->offer.params, param->id);
        if (!named)
            return refuse(param, "is not in the node's definition, and so needs a name");
        items[i].ran_parameter_id = param->id;
        items[i].ran_parameter_name = text_of(named->name);
        if ((items[i].has_ran_parameter_definition = param->members.count))
            status = write_members(job, param, depth + 1, &items[i].ran_parameter_definition);
    }
    rc_ran_parameter_definition_choice *shape = &out->ran_parameter_definition_choice;
    if (parent->kind == LYRIC_RC_LIST)
        *shape = (rc_ran_parameter_definition_choice){RC_RAN_PARAMETER_DEFINITION_CHOICE_CHOICE_LIST,
                                                      .choice_list = {{items, params.count}}};
    else
        *shape = (rc_ran_parameter_definition_choice){RC_RAN_PARAMETER_DEFINITION_CHOICE_CHOICE_STRUCTURE,
                                                      .choice_structure = {{items, params.count}}};
    return status;
}

lyric_status rc_write_selection(rc_job *job, lyric_rc_params params, rc_action_definition_format1_item **items,
                                size_t *count)
{
    lyric_rc_params chosen = params.count ? params : job->offer.params;
    lyric_status status = check_level(params, false, 1);
    if (status)
        return status;
    if (!chosen.count)
        return xapp_fail(LYRIC_INVALID, "%s lists no parameters for this style; name some in `params`",
                         job->node->name);
    if (!RC_NEW(&job->arena, *items, chosen.count))
        return rc_no_memory();
    *count = chosen.count;
    for (size_t i = 0; !status && i < chosen.count; i++) {
        rc_action_definition_format1_item *item = &(*items)[i];
        item->ran_parameter_id = chosen.items[i].id;
        if ((item->has_ran_parameter_definition = params.count && params.items[i].members.count))
            status = write_members(job, &params.items[i], 2, &item->ran_parameter_definition);
    }
    return status ?: rc_job_check(job, params, job->offer.params);
}
