/* Reset (E2AP 8.3.2), from either side. */
#include "e2sim/call_process.h"
#include "e2sim/exchange.h"
#include "e2sim/postponed.h"

void services_abort(sim_node *node)
{
    postponed_drop(node, NULL);
    exchanges_abort(node, NULL);
    assistance_drop(node);
    measurements_drop(node);
    call_processes_drop(node);
    EACH_HASHED (subscription, node->subscriptions)
        subscription_free(subscription);
}

verdict on_reset_request(sim_link *link, const e2ap_pdu *pdu)
{
    services_abort(link->node);
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_RESET_RESPONSE,
                               .reset_response.transaction_id = pdu->reset_request.transaction_id});
    return GRANTED;
}

bool start_reset(sim_node *node, e2ap_cause cause, problem *why)
{
    e2ap_pdu request = {.kind = E2AP_RESET_REQUEST, .reset_request = {++node->transaction_id, cause}};
    if (!exchange_start(link_for(node, E2AP_TNL_USAGE_SUPPORT_FUNCTION), &request, NULL, why))
        return false;
    services_abort(node);
    return true;
}
