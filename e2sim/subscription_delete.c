/* RIC Subscription Delete (E2AP 8.2.2). */
#include "e2sim/procedures.h"
#include "e2sim/subscription.h"

verdict on_subscription_delete_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_delete_request *request = &pdu->ric_subscription_delete_request;
    const ran_function *function = function_find(link->node, request->ran_function_id);
    if (!function)
        return CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
    sim_subscription *subscription = subscription_find(link->node, request->ric_request_id);
    if (!subscription || subscription->function != function)
        return CAUSE_REQUEST(REQUEST_ID_UNKNOWN);
    subscription_free(subscription);
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE,
                               .ric_subscription_delete_response = {.ric_request_id = request->ric_request_id,
                                                                    .ran_function_id = function->id}});
    return GRANTED;
}
