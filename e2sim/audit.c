/* RIC Subscription Audit (E2AP 8.2.2B). */
#include "e2sim/procedures.h"

static e2ap_ric_subscription_audit_action_item describe(const sim_subscription *subscription, asn_arena *arena)
{
    e2ap_ric_subscription_audit_action_item item = {.ric_request_id = subscription->request_id,
                                                    .ran_function_id = subscription->function->id};
    ASN_EACH (action, subscription->actions)
        APPEND(arena, item.ric_action_admitted_list)->ric_action_id = action->request.ric_action_id;
    return item;
}

static bool is_confirmed(const e2ap_ric_subscription_audit_response *response, e2ap_ric_request_id id)
{
    ASN_EACH (item, response->ric_subscription_audit_confirmed_list)
        if (item->ric_request_id.ric_instance_id == id.ric_instance_id &&
            item->ric_request_id.ric_requestor_id == id.ric_requestor_id)
            return true;
    return false;
}

verdict on_audit_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_audit_request *request = &pdu->ric_subscription_audit_request;
    sim_node *node = link->node;
    asn_arena *scratch = &node->sim->scratch;
    e2ap_pdu reply = {.kind = E2AP_RIC_SUBSCRIPTION_AUDIT_RESPONSE,
                      .ric_subscription_audit_response.ric_request_id = request->ric_request_id};
    e2ap_ric_subscription_audit_response *response = &reply.ric_subscription_audit_response;
    EACH_OPTIONAL (item, *request, ric_subscription_audit_list) {
        sim_subscription *subscription;
        if (!function_find(node, item->ran_function_id))
            return CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
        if (granted(subscription_named(node, item->ric_request_id, item->ran_function_id, &subscription)))
            *APPEND(scratch, response->ric_subscription_audit_confirmed_list) = describe(subscription, scratch);
        else
            *APPEND_OPTIONAL(scratch, *response, ric_subscription_audit_unkown_list) = *item;
    }
    bool listed_only = request->has_ric_subscription_audit_list && request->has_ric_subscription_audit_flag &&
                       request->ric_subscription_audit_flag.has_listed_records_only;
    EACH_HASHED (subscription, node->subscriptions)
        if (!listed_only && !is_confirmed(response, subscription->request_id))
            *APPEND_OPTIONAL(scratch, *response, ric_subscription_audit_missing_list) = describe(subscription, scratch);
    if (!request->has_ric_subscription_audit_list && !node->subscriptions)
        return CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE);
    /* The ASN.1 makes this list mandatory and not empty, yet clause 8.2.2B.2 has responses that confirm nothing. */
    response->missing_ric_subscription_audit_confirmed_list = !response->ric_subscription_audit_confirmed_list.count;
    send_pdu(link, &reply);
    return GRANTED;
}
