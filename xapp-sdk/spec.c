/* A subscription request, checked and put in E2AP's terms. */
#include "asn1/value.h"
#include "common/ntp.h"
#include "xapp-sdk/core.h"

enum { LARGEST_ACTION_ID = 255, LARGEST_ORDER = 255 };

static lyric_status check_times(const lyric_subscription *given)
{
    return ntp_window_is_valid(given->start_us, given->end_us, unix_microseconds())
               ? LYRIC_OK
               : xapp_fail(LYRIC_INVALID, NTP_WINDOW_RULE);
}

static lyric_status convert_action(const lyric_action *given, e2ap_ric_action_to_be_setup_item *action, size_t *size)
{
    if (XAPP_CHECK_RESERVED(given, "lyric_action") || check_bytes(given->definition, "an action's definition", size))
        return LYRIC_INVALID;
    if (given->id > LARGEST_ACTION_ID || given->execution_order > LARGEST_ORDER)
        return xapp_fail(LYRIC_INVALID, "action %u: the ID and the execution order are at most 255", given->id);
    if ((unsigned)given->type > LYRIC_POLICY || (unsigned)given->subsequent > LYRIC_SUBSEQUENT_HALT)
        return xapp_fail(LYRIC_INVALID, "action %u has an unknown type or subsequent action", given->id);
    int step = time_to_wait_step(given->time_to_wait_ms);
    if (step < 0 || (given->time_to_wait_ms && !given->subsequent))
        return xapp_fail(LYRIC_INVALID, "action %u: time_to_wait_ms is at most 60000, and needs `subsequent`",
                         given->id);

    bool halts = given->subsequent == LYRIC_SUBSEQUENT_HALT;
    *action = (e2ap_ric_action_to_be_setup_item){
        .ric_action_id = given->id,
        .ric_action_type = (e2ap_ric_action_type)given->type,
        .ric_action_definition = bytes_in(given->definition),
        .has_ric_action_definition = given->definition.size > 0,
        .ric_subsequent_action = {halts ? E2AP_RIC_SUBSEQUENT_ACTION_TYPE_WAIT
                                        : E2AP_RIC_SUBSEQUENT_ACTION_TYPE_CONTINUE,
                                  (e2ap_ric_time_to_wait)step},
        .has_ric_subsequent_action = given->subsequent != LYRIC_SUBSEQUENT_NONE,
        .ric_action_execution_order = given->execution_order,
        .has_ric_action_execution_order = given->execution_order > 0,
    };
    return LYRIC_OK;
}

static lyric_status convert_actions(const lyric_subscription *given, e2ap_ric_action_to_be_setup_item *actions,
                                    size_t *size)
{
    if (!given->actions || given->action_count < 1 || given->action_count > LYRIC_MAX_ACTIONS)
        return xapp_fail(LYRIC_INVALID, "a subscription has 1 to %d actions", LYRIC_MAX_ACTIONS);
    for (size_t i = 0; i < given->action_count; i++) {
        if (convert_action(&given->actions[i], &actions[i], size))
            return LYRIC_INVALID;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (given->actions[earlier].id == given->actions[i].id)
                return xapp_fail(LYRIC_INVALID, "two actions have the ID %u", given->actions[i].id);
    }
    return LYRIC_OK;
}

lyric_status spec_from_request(const lyric_xapp *app, const lyric_subscription *given, asn_arena *arena, bus_spec *spec)
{
    e2ap_ric_action_to_be_setup_item actions[LYRIC_MAX_ACTIONS];
    size_t size = 0;
    lyric_status status;
    if ((status = XAPP_CHECK_RESERVED(given, "lyric_subscription")) ||
        (status = check_bytes(given->trigger, "trigger", &size)) || (status = convert_actions(given, actions, &size)) ||
        (status = check_times(given)) || (status = nodes_check_target(app, given->node, given->function_id)) ||
        (status = check_size(app, size)))
        return status;
    uint8_t start[NTP_SIZE];
    uint8_t end[NTP_SIZE];
    ntp_write(given->start_us, start);
    ntp_write(given->end_us, end);
    bus_spec borrowed = {.node = text_of(given->node),
                         .function = given->function_id,
                         .details = {bytes_in(given->trigger), {actions, given->action_count}},
                         .start_time = {start, NTP_SIZE},
                         .has_start_time = given->start_us != 0,
                         .end_time = {end, NTP_SIZE},
                         .has_end_time = given->end_us != 0};
    return asn_copy(&bus_spec_type, &borrowed, arena, spec) ? LYRIC_OK : xapp_fail(LYRIC_NO_MEMORY, "out of memory");
}
