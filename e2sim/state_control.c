/* RIC Subscription State Control (E2AP 8.2.10). The response lists what was found; if that is nothing, it fails. */
#include "e2sim/procedures.h"

/* False if the item names nothing that the node holds. */
static bool set_state(sim_node *node, int64_t function_id, const e2ap_ric_subscription_list_item *item, bool suspended,
                      e2ap_ric_subscription_list_item *done)
{
    sim_subscription *subscription;
    if (!granted(subscription_named(node, item->ric_request_id, function_id, &subscription)))
        return false;
    *done = (e2ap_ric_subscription_list_item){.ric_request_id = item->ric_request_id};
    if (!item->has_ric_action_list) {
        subscription->suspended = suspended;
        ASN_EACH (action, subscription->actions)
            action->suspended = suspended;
        return true;
    }
    ASN_EACH (named, item->ric_action_list) {
        sim_action *action = action_find(subscription->actions, named->ric_action_id);
        if (action) {
            action->suspended = suspended;
            subscription->suspended &= suspended;
            *APPEND_OPTIONAL(&node->sim->scratch, *done, ric_action_list) = *named;
        }
    }
    return done->has_ric_action_list;
}

verdict on_state_control_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_state_control_request *request = &pdu->ric_subscription_state_control_request;
    sim_node *node = link->node;
    asn_arena *scratch = &node->sim->scratch;
    e2ap_ran_function_state_confirm_list confirmed = {0};
    verdict refusal = CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
    ASN_EACH (function, request->ran_function_state_control_list) {
        e2ap_ran_function_state_confirm_item confirm = {.ran_function_id = function->ran_function_id};
        e2ap_ric_subscription_list_item done;
        if (function_find(node, function->ran_function_id))
            refusal = CAUSE_REQUEST(REQUEST_ID_UNKNOWN);
        EACH_OPTIONAL (item, *function, ric_subscription_to_be_suspended_list)
            if (set_state(node, function->ran_function_id, item, true, &done))
                *APPEND_OPTIONAL(scratch, confirm, ric_subscription_suspended_list) = done;
        EACH_OPTIONAL (item, *function, ric_subscription_to_be_resumed_list)
            if (set_state(node, function->ran_function_id, item, false, &done))
                *APPEND_OPTIONAL(scratch, confirm, ric_subscription_resumed_list) = done;
        if (confirm.has_ric_subscription_suspended_list || confirm.has_ric_subscription_resumed_list)
            *APPEND(scratch, confirmed) = confirm;
    }
    if (!confirmed.count)
        return refusal;
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_RESPONSE,
                               .ric_subscription_state_control_response = {request->ric_request_id, confirmed}});
    return GRANTED;
}
