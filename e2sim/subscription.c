/* RIC Subscription (E2AP 8.2.1). */
#include "e2sim/subscription.h"

#include <stdlib.h>

#include "asn1/value.h"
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

void subscription_free(sim_subscription *subscription)
{
    sim_node *node = subscription->link->node;
    HASH_DEL(node->subscriptions, subscription);
    timer_stop(node->sim->clock, &subscription->trigger);
    asn_arena_free(&subscription->memory);
    free(subscription);
}

void subscriptions_drop(sim_node *node)
{
    sim_subscription *subscription, *next;
    HASH_ITER (hh, node->subscriptions, subscription, next)
        subscription_free(subscription);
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

static int64_t order_of(const action_request *action)
{
    return action->has_ric_action_execution_order ? action->ric_action_execution_order : 0;
}

static void add_action(sim_subscription *subscription, const action_request *request)
{
    size_t place = subscription->action_count++;
    for (; place > 0 && order_of(&subscription->actions[place - 1].request) > order_of(request); place--)
        subscription->actions[place] = subscription->actions[place - 1];
    sim_action *action = &subscription->actions[place];
    *action = (sim_action){0};
    if (!asn_copy(&e2ap_ric_action_to_be_setup_item_type, request, &subscription->memory, &action->request))
        out_of_memory();
}

static void admit_actions(sim_subscription *subscription, const e2ap_ric_actions_to_be_setup_list *actions,
                          e2ap_ric_subscription_response *response)
{
    sim_node *node = subscription->link->node;
    e2ap_ric_action_admitted_list *admitted = &response->ric_actions_admitted;
    e2ap_ric_action_not_admitted_list *refused = &response->ric_actions_not_admitted;
    ARENA_LIST(&node->sim->scratch, *admitted, actions->count);
    ARENA_LIST(&node->sim->scratch, *refused, actions->count);
    subscription->actions = arena_array(&subscription->memory, actions->count, sizeof *subscription->actions);
    ASN_EACH (action, *actions) {
        verdict answer = subscription->function->admit(node, action, subscription->period_ms);
        if (granted(answer)) {
            add_action(subscription, action);
            admitted->items[admitted->count++].ric_action_id = action->ric_action_id;
        } else {
            refused->items[refused->count++] = (e2ap_ric_action_not_admitted_item){action->ric_action_id, answer};
        }
    }
    response->has_ric_actions_not_admitted = refused->count > 0;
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
    uint64_t period_ms = function->period_of(node, details->ric_event_trigger_definition);
    if (!period_ms)
        return CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED);

    sim_subscription *subscription = NEW(sim_subscription);
    *subscription = (sim_subscription){.key = key_of(request->ric_request_id),
                                       .request_id = request->ric_request_id,
                                       .link = link,
                                       .function = function,
                                       .period_ms = period_ms,
                                       .end_ms = end_ms};
    asn_arena_init(&subscription->memory, SIZE_MAX);
    HASH_ADD(hh, node->subscriptions, key, sizeof subscription->key, subscription);

    e2ap_pdu reply = {
        .kind = E2AP_RIC_SUBSCRIPTION_RESPONSE,
        .ric_subscription_response = {.ric_request_id = request->ric_request_id, .ran_function_id = function->id}};
    admit_actions(subscription, &details->ric_action_to_be_setup_list, &reply.ric_subscription_response);
    if (!subscription->action_count) {
        subscription_free(subscription);
        return reply.ric_subscription_response.ric_actions_not_admitted.items[0].cause;
    }
    send_pdu(link, &reply);
    indications_start(subscription, start_ms);
    return GRANTED;
}
