/* E2 Setup (E2AP 8.3.1). */
#include "common/cause.h"
#include "common/log.h"
#include "e2sim/connection.h"
#include "e2sim/exchange.h"
#include "e2sim/function.h"
#include "e2sim/procedures.h"

void send_setup_request(sim_link *link)
{
    sim_node *node = link->node;
    asn_arena *scratch = &node->sim->scratch;
    e2ap_pdu pdu = {.kind = E2AP_E2_SETUP_REQUEST,
                    .e2_setup_request = {.transaction_id = ++node->transaction_id,
                                         .global_e2_node_id = identity_global_id(&node->identity, scratch),
                                         .ran_functions_added = functions_describe(node),
                                         .e2_node_component_config_addition = components_describe(node)}};
    send_pdu(link, &pdu);
}

verdict on_setup_response(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_e2_setup_response *response = &pdu->e2_setup_response;
    sim_node *node = link->node;
    if (response->transaction_id != node->transaction_id)
        return CAUSE_PROTOCOL(SEMANTIC_ERROR);
    EACH_LISTED (function, node->functions)
        function->rejected = false;
    if (response->has_ran_functions_rejected)
        ASN_EACH (rejected, response->ran_functions_rejected)
            function_reject(node, rejected->ran_function_id);
    connection_accepted(node);
    sim_tell(node, "outcome", outcome_fields(E2AP_PROCEDURE_E2_SETUP, "success", pdu));
    return GRANTED;
}

verdict on_setup_failure(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_e2_setup_failure *failure = &pdu->e2_setup_failure;
    if (failure->transaction_id != link->node->transaction_id)
        return CAUSE_PROTOCOL(SEMANTIC_ERROR);
    log_warning(link->node->name, "the RIC refused E2 Setup: %s",
                failure->missing_cause ? "no cause given" : cause_name(&failure->cause));
    sim_node *node = link->node;
    sim_endpoint alternative = {0};
    if (failure->has_tnl_information)
        alternative = endpoint_of_tnl(&failure->tnl_information, link->ric.port);
    connection_refused(node, sim_end_of_wait(node->sim, pdu), alternative);
    sim_tell(node, "outcome", outcome_fields(E2AP_PROCEDURE_E2_SETUP, "failure", pdu));
    return GRANTED;
}
