/* E2 Setup (E2AP 8.3.1). */
#include "common/cause.h"
#include "common/log.h"
#include "common/memory.h"
#include "e2sim/connection.h"
#include "e2sim/function.h"
#include "e2sim/procedures.h"

void send_setup_request(sim_link *link)
{
    sim_node *node = link->node;
    asn_arena *scratch = &node->sim->scratch;
    e2ap_e2_node_component_config_addition_item component = identity_component(&node->identity, scratch);
    e2ap_pdu pdu = {.kind = E2AP_E2_SETUP_REQUEST,
                    .e2_setup_request = {.transaction_id = ++node->transaction_id,
                                         .global_e2_node_id = identity_global_id(&node->identity, scratch),
                                         .ran_functions_added = functions_describe(node),
                                         .e2_node_component_config_addition = {&component, 1}}};
    send_pdu(link, &pdu);
}

verdict on_setup_response(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_e2_setup_response *response = &pdu->e2_setup_response;
    sim_node *node = link->node;
    if (response->transaction_id != node->transaction_id)
        return CAUSE_PROTOCOL(SEMANTIC_ERROR);
    node->rejected_functions = 0;
    if (response->has_ran_functions_rejected)
        ASN_EACH (rejected, response->ran_functions_rejected)
            function_reject(node, rejected->ran_function_id);
    connection_accepted(node);
    return GRANTED;
}

static uint64_t wait_ms_of(const e2ap_e2_setup_failure *failure)
{
    static const uint64_t seconds[] = {1, 2, 5, 10, 20, 60};
    if (!failure->has_time_to_wait)
        return 0;
    size_t index = failure->time_to_wait;
    return 1000 * seconds[index < COUNT_OF(seconds) ? index : COUNT_OF(seconds) - 1];
}

verdict on_setup_failure(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_e2_setup_failure *failure = &pdu->e2_setup_failure;
    if (failure->transaction_id != link->node->transaction_id)
        return CAUSE_PROTOCOL(SEMANTIC_ERROR);
    log_warning(link->node->name, "the RIC refused E2 Setup: %s",
                failure->missing_cause ? "no cause given" : cause_name(&failure->cause));
    connection_refused(link->node, wait_ms_of(failure));
    return GRANTED;
}
