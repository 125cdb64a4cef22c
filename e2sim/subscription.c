/* RIC Subscription (E2AP 8.2.1). */
#include "e2sim/subscription.h"

#include <stdlib.h>

#include "asn1/value.h"
#include "e2sim/call_process.h"
#include "e2sim/procedures.h"

static uint32_t key_of(e2ap_ric_request_id id)
{
    return (uint32_t)(id.ric_requestor_id << 16 | id.ric_instance_id);
}

sim_subscription *subscription_find(const sim_node *node, e2ap_ric_request_id id)
{
    uint32_t key = key_of(id);
    sim_subscription *found;
    HASH_FIND(hh, node->subscriptions, &key, sizeof key, found);
    return found;
}

verdict subscription_named(const sim_node *node, e2ap_ric_request_id id, int64_t function_id, sim_subscription **found)
{
    const ran_function *function = function_find(node, function_id);
    if (!function)
        return CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
    *found = subscription_find(node, id);
    return *found && (*found)->function == function ? GRANTED : CAUSE_REQUEST(REQUEST_ID_UNKNOWN);
}

sim_subscription *subscription_new(sim_link *link, e2ap_ric_request_id id, const ran_function *function)
{
    sim_subscription *subscription = NEW(sim_subscription);
    *subscription = (sim_subscription){
        .key = key_of(id), .request_id = id, .link = link, .function = function, .end_ms = UINT64_MAX};
    HASH_ADD(hh, link->node->subscriptions, key, sizeof subscription->key, subscription);
    return subscription;
}

void subscription_free(sim_subscription *subscription)
{
    sim_node *node = subscription->link->node;
    call_processes_forget(subscription);
    HASH_DEL(node->subscriptions, subscription);
    timer_stop(node->sim->clock, &subscription->trigger);
    asn_arena_free(&subscription->memory);
    free(subscription);
}

sim_action *action_find(action_list actions, int64_t id)
{
    ASN_EACH (action, actions)
        if (action->request.ric_action_id == id)
            return action;
    return NULL;
}

void action_remove(action_list *actions, sim_action *action)
{
    memmove(action, action + 1, (size_t)(actions->items + --actions->count - action) * sizeof *action);
}

void subscription_set_actions(sim_subscription *subscription, action_list actions)
{
    asn_arena memory;
    asn_arena_init(&memory, SIZE_MAX);
    action_list sorted = {0};
    ARENA_LIST(&memory, sorted, actions.count);
    ASN_EACH (action, actions) {
        sim_action *place = &sorted.items[sorted.count++];
        for (; place != sorted.items && action_order(&place[-1].request) > action_order(&action->request); place--)
            *place = place[-1];
        *place = *action;
        if (!asn_copy(&e2ap_ric_action_to_be_setup_item_type, &action->request, &memory, &place->request))
            out_of_memory();
    }
    asn_arena_free(&subscription->memory);
    subscription->memory = memory;
    subscription->actions = sorted;
}

static verdict check_request(const sim_node *node, const e2ap_ric_subscription_request *request)
{
    if (subscription_find(node, request->ric_request_id))
        return CAUSE_REQUEST(DUPLICATE_RIC_REQUEST_ID);
    if (HASH_COUNT(node->subscriptions) >= MAX_SUBSCRIPTIONS_PER_NODE)
        return CAUSE_REQUEST(FUNCTION_RESOURCE_LIMIT);
    const e2ap_ric_actions_to_be_setup_list *actions = &request->ric_subscription_details.ric_action_to_be_setup_list;
    ASN_EACH (action, *actions)
        for (const action_request *earlier = actions->items; earlier != action; earlier++)
            if (earlier->ric_action_id == action->ric_action_id)
                return CAUSE_REQUEST(DUPLICATE_ACTION);
    return actions->count ? GRANTED : CAUSE_REQUEST(ACTION_NOT_SUPPORTED);
}

/* A start time that has passed is ignored. */
static verdict read_times(const simulation *sim, const e2ap_ric_subscription_request *request, uint64_t *start_ms,
                          uint64_t *end_ms)
{
    int64_t now = (int64_t)sim_now(sim);
    int64_t start =
        request->has_ric_subscription_start_time ? sim_time_of_stamp(sim, request->ric_subscription_start_time) : now;
    *start_ms = (uint64_t)(start > now ? start : now);
    *end_ms = UINT64_MAX;
    if (!request->has_ric_subscription_end_time)
        return GRANTED;
    int64_t end = sim_time_of_stamp(sim, request->ric_subscription_end_time);
    *end_ms = (uint64_t)end;
    if (end <= now)
        return CAUSE_REQUEST(RIC_SUBSCRIPTION_END_TIME_EXPIRED);
    return end > start ? GRANTED : CAUSE_REQUEST(RIC_SUBSCRIPTION_END_TIME_INVALID);
}

static void admit_actions(sim_subscription *subscription, const e2ap_ric_actions_to_be_setup_list *actions,
                          e2ap_ric_subscription_response *response)
{
    sim_node *node = subscription->link->node;
    asn_arena *scratch = &node->sim->scratch;
    action_list admitted = {0};
    ASN_EACH (action, *actions) {
        verdict answer = subscription->function->admit(node, action, subscription->event);
        if (granted(answer)) {
            APPEND(scratch, admitted)->request = *action;
            APPEND(scratch, response->ric_actions_admitted)->ric_action_id = action->ric_action_id;
        } else {
            *APPEND_OPTIONAL(scratch, *response, ric_actions_not_admitted) =
                (e2ap_ric_action_not_admitted_item){action->ric_action_id, answer};
        }
    }
    subscription_set_actions(subscription, admitted);
}

verdict on_subscription_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_request *request = &pdu->ric_subscription_request;
    const e2ap_ric_subscription_details *details = &request->ric_subscription_details;
    sim_node *node = link->node;
    const ran_function *function = function_find(node, request->ran_function_id);
    if (!function)
        return CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
    uint64_t start_ms, end_ms;
    verdict answer = check_request(node, request);
    if (!granted(answer) || !granted(answer = read_times(node->sim, request, &start_ms, &end_ms)))
        return answer;
    event_trigger event = function->read_trigger(node, details->ric_event_trigger_definition);
    if (!event.period_ms)
        return CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED);

    sim_subscription *subscription = subscription_new(link, request->ric_request_id, function);
    subscription->event = event;
    subscription->end_ms = end_ms;

    e2ap_pdu reply = {
        .kind = E2AP_RIC_SUBSCRIPTION_RESPONSE,
        .ric_subscription_response = {.ric_request_id = request->ric_request_id, .ran_function_id = function->id}};
    admit_actions(subscription, &details->ric_action_to_be_setup_list, &reply.ric_subscription_response);
    if (!subscription->actions.count) {
        subscription_free(subscription);
        return reply.ric_subscription_response.ric_actions_not_admitted.items[0].cause;
    }
    send_pdu(link, &reply);
    indications_start(subscription, start_ms);
    return GRANTED;
}
