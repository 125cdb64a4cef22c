/* RIC Subscription Delete (E2AP 8.2.2). */
#include "e2sim/procedures.h"
#include "e2sim/subscription.h"

verdict on_subscription_delete_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_delete_request *request = &pdu->ric_subscription_delete_request;
    sim_subscription *subscription;
    verdict answer = subscription_named(link->node, request->ric_request_id, request->ran_function_id, &subscription);
    if (!granted(answer))
        return answer;
    subscription_free(subscription);
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE,
                               .ric_subscription_delete_response = {.ric_request_id = request->ric_request_id,
                                                                    .ran_function_id = request->ran_function_id}});
    return GRANTED;
}
