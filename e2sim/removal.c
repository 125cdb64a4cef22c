/* E2 Removal (E2AP 8.3.7), from either side. */
#include "e2sim/connection.h"
#include "e2sim/exchange.h"

verdict on_removal_request(sim_link *link, const e2ap_pdu *pdu)
{
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_E2_REMOVAL_RESPONSE,
                               .e2_removal_response.transaction_id = pdu->e2_removal_request.transaction_id});
    connection_removed(link->node);
    return GRANTED;
}

static void conclude(const exchange_end *end)
{
    if (end->succeeded)
        connection_removed(end->link->node);
}

bool start_removal(sim_node *node, problem *why)
{
    e2ap_pdu request = {.kind = E2AP_E2_REMOVAL_REQUEST, .e2_removal_request.transaction_id = ++node->transaction_id};
    return exchange_start(link_for(node, E2AP_TNL_USAGE_SUPPORT_FUNCTION), &request, conclude, why);
}
