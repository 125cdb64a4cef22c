/* Operators' subscriptions. They are the wants of one xApp that never leaves, so they last until they are deleted. */
#include "common/ntp.h"
#include "common/view.h"
#include "submgr/submgr.h"

typedef e2ap_ric_action_to_be_setup_item action;

want *operator_want(const subscription *sub)
{
    EACH_LISTED (wish, sub->wants)
        if (wish->owner->is_operator && !wish->stands_for)
            return wish;
    return NULL;
}

void operator_answer(admin_request *request, const want *wish, const bus_outcome *outcome, unsigned success)
{
    if (outcome->status || !wish)
        admin_conclude(request, outcome, outcome->status ? NULL : json_pack("{sb}", "remains", request->number != 0));
    else
        admin_answer(request, success, view_subscription(wish->subscription));
}

static asker asker_for(admin_request *request, int64_t handle)
{
    return (asker){.request = 1, .operator= request, .handle = handle};
}

static bool read_subsequent(const char *name, json_int_t wait_ms, action *read, problem *why)
{
    if (!name)
        return !wait_ms || fail(why, "time_to_wait_ms needs subsequent");
    int step = wait_ms < 0 ? -1 : time_to_wait_step((uint64_t)wait_ms);
    bool halts = strcmp(name, "halt") == 0;
    if (step < 0 || (!halts && strcmp(name, "continue") != 0))
        return fail(why, "subsequent takes continue or halt, and time_to_wait_ms 0 to 60000");
    read->ric_subsequent_action = (e2ap_ric_subsequent_action){halts ? E2AP_RIC_SUBSEQUENT_ACTION_TYPE_WAIT
                                                                     : E2AP_RIC_SUBSEQUENT_ACTION_TYPE_CONTINUE,
                                                               (e2ap_ric_time_to_wait)step};
    read->has_ric_subsequent_action = true;
    return true;
}

static bool read_action(json_t *given, asn_arena *arena, action *read, problem *why)
{
    json_error_t error;
    json_int_t id;
    json_int_t wait_ms = 0;
    json_int_t order = 0;
    const char *type;
    const char *definition = "";
    const char *subsequent = NULL;
    if (json_unpack_ex(given, &error, 0, "{sI ss s?s s?s s?I s?I !}", "id", &id, "type", &type, "definition",
                       &definition, "subsequent", &subsequent, "time_to_wait_ms", &wait_ms, "execution_order", &order))
        return fail(why, "%s", error.text);
    if (id < 0 || id >= ACTION_IDS || order < 0 || order > UINT8_MAX)
        return fail(why, "id and execution_order take 0 to 255");
    int type_value = view_read_enum(&e2ap_ric_action_type_type, "type", type, why);
    *read = (action){.ric_action_id = id,
                     .ric_action_type = (e2ap_ric_action_type)type_value,
                     .ric_action_execution_order = order,
                     .has_ric_action_execution_order = order > 0};
    if (type_value < 0 || !view_read_hex("definition", definition, arena, &read->ric_action_definition, why))
        return false;
    read->has_ric_action_definition = read->ric_action_definition.size > 0;
    return read_subsequent(subsequent, wait_ms, read, why);
}

/* What is not given stays as it is. */
static bool read_details(const char *trigger, const json_t *actions, asn_arena *arena,
                         e2ap_ric_subscription_details *details, problem *why)
{
    if (trigger && !view_read_hex("trigger", trigger, arena, &details->ric_event_trigger_definition, why))
        return false;
    if (!actions)
        return true;
    if (json_array_size(actions) < 1 || json_array_size(actions) > MAX_ACTIONS)
        return fail(why, "actions must be an array of 1 to %d", MAX_ACTIONS);
    e2ap_ric_actions_to_be_setup_list *list = &details->ric_action_to_be_setup_list;
    ARENA_LIST(arena, *list, MAX_ACTIONS);
    for (list->count = 0; list->count < json_array_size(actions); list->count++)
        if (!read_action(json_array_get(actions, list->count), arena, &list->items[list->count], why))
            return fail(why, "actions[%zu]: %s", list->count, why->text);
    return true;
}

static bool read_times(json_int_t start_us, json_int_t end_us, asn_arena *arena, bus_spec *spec, problem *why)
{
    if (!ntp_window_is_valid(start_us, end_us, unix_microseconds()))
        return fail(why, NTP_WINDOW_RULE);
    uint8_t *stamps = arena_array(arena, 2, NTP_SIZE);
    ntp_write(start_us, stamps);
    ntp_write(end_us, stamps + NTP_SIZE);
    spec->start_time = (asn_octets){stamps, NTP_SIZE};
    spec->end_time = (asn_octets){stamps + NTP_SIZE, NTP_SIZE};
    spec->has_start_time = start_us != 0;
    spec->has_end_time = end_us != 0;
    return true;
}

static void create(admin_request *request, submgr *manager, const bus_spec *spec)
{
    problem wording;
    xapp *operators = xapp_of_operators(manager);
    bus_outcome outcome = want_check_spec(&wording, operators, spec);
    if (HASH_COUNT(operators->wants) >= (size_t)manager->config->xapp.max_subscriptions)
        outcome = outcome_of(&wording, BUS_STATUS_BUSY, NULL,
                             "operators have as many subscriptions as xapp.max_subscriptions allows");
    subscription *sub = outcome.status ? NULL : subscription_for(manager, spec);
    if (!sub || operator_want(sub)) {
        operator_answer(request, sub ? operator_want(sub) : NULL, &outcome, ADMIN_OK);
        return;
    }

    int64_t handle = manager->last_subscription_id;
    while (want_find(operators, handle))
        handle++;
    want *wish = want_add(operators, handle, sub);
    wish->creator = asker_for(request, handle);
    store_want(wish);
    subscription_wants_changed(sub, NULL);
    if (subscription_is_active(sub))
        want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
    else
        subscription_drive(sub);
}

void operator_subscribe(admin_request *request, void *user)
{
    const char *name;
    const char *trigger;
    json_t *actions;
    json_int_t function;
    json_int_t start_us = 0;
    json_int_t end_us = 0;
    if (!admin_read(request, "{ss sI ss so s?I s?I !}", "node", &name, "function", &function, "trigger", &trigger,
                    "actions", &actions, "start_us", &start_us, "end_us", &end_us))
        return;
    problem why;
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    bus_spec spec = {.node = text_of(name), .function = function};
    if (function < 0 || function > LAST_FUNCTION_ID)
        admin_refuse(request, ADMIN_BAD_REQUEST, "function takes 0 to %d", LAST_FUNCTION_ID);
    else if (!read_details(trigger, actions, &arena, &spec.details, &why) ||
             !read_times(start_us, end_us, &arena, &spec, &why))
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
    else if (connected_node(request, user, name))
        create(request, user, &spec);
    asn_arena_free(&arena);
}

/* NULL if it has refused the request. */
static want *target_want(admin_request *request, const submgr *manager)
{
    const subscription *sub = target_subscription(request, manager);
    want *wish = sub ? operator_want(sub) : NULL;
    if (sub && !wish)
        admin_refuse(request, ADMIN_CONFLICT, "subscription %lld belongs to %s, and only its xApps can change it",
                     (long long)sub->id, sub->wants->owner->name);
    return wish;
}

void operator_modify(admin_request *request, void *user)
{
    const char *trigger = NULL;
    json_t *actions = NULL;
    const want *wish = admin_read(request, "{s?s s?o !}", "trigger", &trigger, "actions", &actions)
                           ? target_want(request, user)
                           : NULL;
    if (!wish)
        return;
    problem why;
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    bus_modify asked = {.handle = wish->handle, .spec = wish->subscription->spec};
    if (read_details(trigger, actions, &arena, &asked.spec.details, &why))
        modification_on_asked(wish->owner, &asked, asker_for(request, wish->handle));
    else
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
    asn_arena_free(&arena);
}

static void set_suspended(admin_request *request, const submgr *manager, bool suspends)
{
    json_t *ids = NULL;
    const want *wish = admin_read(request, "{s?o !}", "actions", &ids) ? target_want(request, manager) : NULL;
    if (!wish)
        return;
    const bus_spec *spec = &wish->subscription->spec;
    action_set suspended = wish->suspended;
    bool fits = !ids || json_array_size(ids) > 0;
    if (!ids)
        ASN_EACH (each, spec->details.ric_action_to_be_setup_list)
            action_set_put(&suspended, each->ric_action_id, suspends);
    for (size_t i = 0; fits && i < json_array_size(ids); i++) {
        const json_t *id = json_array_get(ids, i);
        if ((fits = json_is_integer(id) && spec_action(spec, json_integer_value(id))))
            action_set_put(&suspended, json_integer_value(id), suspends);
    }
    if (fits)
        suspension_on_asked(wish->owner,
                            &(bus_suspend){.handle = wish->handle, .suspended = action_set_octets(&suspended)},
                            asker_for(request, wish->handle));
    else
        admin_refuse(request, ADMIN_BAD_REQUEST, "actions must list IDs of the subscription's actions");
}

void operator_suspend(admin_request *request, void *user)
{
    set_suspended(request, user, true);
}

void operator_resume(admin_request *request, void *user)
{
    set_suspended(request, user, false);
}

void operator_unsubscribe(admin_request *request, void *user)
{
    subscription *sub = admin_read(request, "{!}") ? target_subscription(request, user) : NULL;
    if (!sub)
        return;
    want *wish = operator_want(sub);
    if (wish) {
        request->number = sub->wants->next != NULL; /* whether it remains */
        asker leaver = asker_for(request, 0);
        want_remove(wish, &leaver);
    } else {
        subscription_end(sub, OUTCOME(BUS_STATUS_REFUSED, NULL, "an operator has deleted the subscription"));
        operator_answer(request, NULL, OUTCOME_OK, ADMIN_OK);
    }
}
