/* Finds a node's RC function, and reads its definition into one flat list of offers. */
#include <stdlib.h>

#include "asn1/per.h"
#include "xapp-sdk/rc/private.h"

typedef struct {
    lyric_rc_function public;
    asn_arena arena;
} owned_function;

typedef struct {
    asn_arena *arena;
    asn_buffer offers;
    lyric_rc_offer offer; /* the one being read */
    bool failed;          /* memory ran out */
} reader;

const lyric_function *lyric_rc_find(const lyric_node *node)
{
    return model_function(node, O_RAN_OID "1.[1-9].2.3", "ORAN-E2SM-RC");
}

static const char *read_text(reader *in, asn_text text)
{
    const char *string = model_string(in->arena, text);
    in->failed |= !string;
    return string;
}

static lyric_rc_param *new_params(reader *in, size_t count, lyric_rc_params *params)
{
    lyric_rc_param *items;
    in->failed |= !RC_NEW(in->arena, items, count);
    *params = (lyric_rc_params){items, items ? count : 0};
    return items;
}

static lyric_rc_param read_param(reader *in, int64_t id, asn_text name, const rc_ran_parameter_definition *definition);

/* The schema has two layouts for a named parameter, with the same members. */
#define READ_PARAMS(in, list, params)                                                                                  \
    do {                                                                                                               \
        lyric_rc_param *next = new_params(in, (list).count, params);                                                   \
        ASN_EACH (named, list)                                                                                         \
            if (!(in)->failed)                                                                                         \
                *next++ = read_param(in, named->ran_parameter_id, named->ran_parameter_name,                           \
                                     &named->ran_parameter_definition);                                                \
    } while (0)

static lyric_rc_param read_param(reader *in, int64_t id, asn_text name, const rc_ran_parameter_definition *definition)
{
    lyric_rc_param param = {.id = rc_param_id(id), .name = read_text(in, name), .text = ""};
    const rc_ran_parameter_definition_choice *shape = &definition->ran_parameter_definition_choice;
    if (shape->choice == RC_RAN_PARAMETER_DEFINITION_CHOICE_CHOICE_LIST) {
        param.kind = LYRIC_RC_LIST;
        READ_PARAMS(in, shape->choice_list.ran_parameter_list, &param.members);
    } else if (shape->choice == RC_RAN_PARAMETER_DEFINITION_CHOICE_CHOICE_STRUCTURE) {
        param.kind = LYRIC_RC_STRUCTURE;
        READ_PARAMS(in, shape->choice_structure.ran_parameter_structure, &param.members);
    }
    return param;
}

static void start_style(reader *in, lyric_rc_service service, int64_t style, asn_text name)
{
    in->offer = (lyric_rc_offer){
        .service = service, .style = rc_number(style), .style_name = read_text(in, name), .action_name = ""};
}

static void add_offer(reader *in)
{
    in->failed |= in->offers.size > RC_MEMORY_LIMIT || !asn_buffer_append(&in->offers, &in->offer, sizeof in->offer);
}

static void add_action(reader *in, int64_t action, asn_text name)
{
    in->offer.action = rc_number(action);
    in->offer.action_name = read_text(in, name);
    add_offer(in);
}

static void read_triggers(reader *in, const rc_ran_function_definition_event_trigger *triggers)
{
    ASN_EACH (style, triggers->ric_event_trigger_style_list) {
        start_style(in, LYRIC_RC_TRIGGER, style->ric_event_trigger_style_type, style->ric_event_trigger_style_name);
        add_offer(in);
    }
    ASN_EACH (process, triggers->ran_call_process_types_list) {
        start_style(in, LYRIC_RC_BREAKPOINT, process->call_process_type_id, process->call_process_type_name);
        ASN_EACH (point, process->call_process_breakpoints_list) {
            READ_PARAMS(in, point->ran_call_process_breakpoint_parameters_list, &in->offer.params);
            add_action(in, point->call_process_breakpoint_id, point->call_process_breakpoint_name);
        }
    }
}

static void read_report(reader *in, const rc_ran_function_definition_report_item *style)
{
    start_style(in, LYRIC_RC_REPORT, style->ric_report_style_type, style->ric_report_style_name);
    READ_PARAMS(in, style->ran_report_parameters_list, &in->offer.params);
    add_offer(in);
}

static void read_insert(reader *in, const rc_ran_function_definition_insert_item *style)
{
    start_style(in, LYRIC_RC_INSERT, style->ric_insert_style_type, style->ric_insert_style_name);
    if (!style->ric_insert_indication_list.count)
        add_offer(in);
    ASN_EACH (action, style->ric_insert_indication_list) {
        READ_PARAMS(in, action->ran_insert_indication_parameters_list, &in->offer.params);
        add_action(in, action->ric_insert_indication_id, action->ric_insert_indication_name);
    }
}

static void read_control(reader *in, const rc_ran_function_definition_control_item *style)
{
    start_style(in, LYRIC_RC_CONTROL, style->ric_control_style_type, style->ric_control_style_name);
    READ_PARAMS(in, style->ran_control_outcome_parameters_list, &in->offer.outcome);
    if (!style->ric_control_action_list.count)
        add_offer(in);
    ASN_EACH (action, style->ric_control_action_list) {
        READ_PARAMS(in, action->ran_control_action_parameters_list, &in->offer.params);
        add_action(in, action->ric_control_action_id, action->ric_control_action_name);
    }
}

static void read_policy(reader *in, const rc_ran_function_definition_policy_item *style)
{
    start_style(in, LYRIC_RC_POLICY, style->ric_policy_style_type, style->ric_policy_style_name);
    if (!style->ric_policy_action_list.count)
        add_offer(in);
    ASN_EACH (action, style->ric_policy_action_list) {
        READ_PARAMS(in, action->ran_policy_action_parameters_list, &in->offer.params);
        READ_PARAMS(in, action->ran_policy_condition_parameters_list, &in->offer.conditions);
        add_action(in, action->ric_policy_action_id, action->ric_policy_action_name);
    }
}

static void read_query(reader *in, const rc5_ran_function_definition_query_item *style)
{
    start_style(in, LYRIC_RC_QUERY, style->ric_query_style_type, style->ric_query_style_name);
    READ_PARAMS(in, style->ran_query_parameters_list, &in->offer.params);
    add_offer(in);
}

lyric_status rc_function_read(asn_arena *arena, lyric_bytes definition, const char *owner, lyric_rc_function *function)
{
    rc5_ran_function_definition decoded;
    asn_error error;
    if (!asn_decode(&rc5_ran_function_definition_type, (asn_octets){definition.data, definition.size}, arena, &decoded,
                    &error))
        return xapp_fail(
            LYRIC_BAD_ANSWER,
            "%s has an RC definition that does not decode (%s); set `unchecked`, or use the calls of xapp.h", owner,
            error.text);
    reader in = {.arena = arena};
    read_triggers(&in, &decoded.ran_function_definition_event_trigger);
    ASN_EACH (style, decoded.ran_function_definition_report.ric_report_style_list)
        read_report(&in, style);
    ASN_EACH (style, decoded.ran_function_definition_insert.ric_insert_style_list)
        read_insert(&in, style);
    ASN_EACH (style, decoded.ran_function_definition_control.ric_control_style_list)
        read_control(&in, style);
    ASN_EACH (style, decoded.ran_function_definition_policy.ric_policy_style_list)
        read_policy(&in, style);
    ASN_EACH (style, decoded.ran_function_definition_query.ric_query_style_list)
        read_query(&in, style);

    lyric_rc_function read = {
        .name = read_text(&in, decoded.ran_function_name.ran_function_short_name),
        .description = read_text(&in, decoded.ran_function_name.ran_function_description),
        .offers = in.offers.size ? asn_arena_copy(arena, in.offers.data, in.offers.size) : NULL,
        .offer_count = in.offers.size / sizeof in.offer,
    };
    asn_buffer_free(&in.offers);
    if (in.failed || (read.offer_count && !read.offers))
        return rc_no_memory();
    *function = read;
    return LYRIC_OK;
}

const lyric_rc_offer *rc_offer_find(const lyric_rc_function *function, lyric_rc_service service, uint32_t style,
                                    uint32_t action)
{
    for (size_t i = 0; i < function->offer_count; i++) {
        const lyric_rc_offer *offer = &function->offers[i];
        if (offer->service == service && offer->style == style && (!action || offer->action == action))
            return offer;
    }
    return NULL;
}

bool lyric_rc_offers(const lyric_node *node, lyric_rc_service service, uint32_t style, uint32_t action)
{
    const lyric_function *found = lyric_rc_find(node);
    lyric_rc_function *function = NULL;
    bool offered = found && !lyric_rc_function_read(found->definition, &function) &&
                   rc_offer_find(function, service, style, action);
    lyric_rc_function_free(function);
    return offered;
}

lyric_status lyric_rc_function_read(lyric_bytes definition, lyric_rc_function **function)
{
    if (!function || (definition.size && !definition.data))
        return xapp_fail(LYRIC_INVALID, "lyric_rc_function_read needs a definition and a place for the function");
    *function = NULL;
    owned_function *owned = calloc(1, sizeof *owned);
    if (!owned)
        return rc_no_memory();
    asn_arena_init(&owned->arena, RC_MEMORY_LIMIT);
    lyric_status status = rc_function_read(&owned->arena, definition, "the function", &owned->public);
    if (status)
        lyric_rc_function_free(&owned->public);
    else
        *function = &owned->public;
    return status;
}

void lyric_rc_function_free(lyric_rc_function *function)
{
    if (!function)
        return;
    owned_function *owned = CONTAINER_OF(function, owned_function, public);
    asn_arena_free(&owned->arena);
    free(owned);
}
