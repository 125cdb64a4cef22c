/* RIC Subscription Delete Required (E2AP 8.2.2A). The subscription stays until the RIC deletes it. */
#include "e2sim/procedures.h"

bool require_deletion(sim_subscription *subscription, e2ap_cause cause)
{
    e2ap_ric_subscription_with_cause_item item = {subscription->request_id, subscription->function->id, cause};
    e2ap_pdu pdu = {.kind = E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED,
                    .ric_subscription_delete_required.ric_subscription_to_be_removed = {&item, 1}};
    return send_on_stream(subscription->link, stream_of_request(subscription->request_id), &pdu);
}
