/* Error Indication (E2AP 8.3.3), and the failure message of every procedure. */
#include "common/cause.h"
#include "common/log.h"
#include "common/pdu.h"
#include "common/view.h"
#include "e2sim/exchange.h"

void send_error_indication(sim_link *link, const e2ap_pdu *received, e2ap_cause cause)
{
    /* Two peers must not trade them for ever. */
    if (received->has_envelope && received->procedure_code == E2AP_PROCEDURE_ERROR_INDICATION)
        return;
    e2ap_pdu pdu;
    pdu_error_indication(received, cause, &pdu);
    e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS];
    pdu_add_diagnostics(received, &pdu, items);
    send_on_stream(link, stream_of(received), &pdu);
}

void send_refusal(sim_link *link, const e2ap_pdu *received, e2ap_cause cause)
{
    log_info(link->node->name, "refused a %s: %s", pdu_name(received), cause_name(&cause));
    /* Clause 10: a faulty answer is handled locally. */
    if (received->outcome != ASN_INITIATING)
        return;
    e2ap_pdu request = *received, failure;
    /* This failure must name a measurement of the node's, though a refused start has none. */
    if (request.kind == E2AP_RIC_SERVICE_LOAD_STATUS_REQUEST &&
        !e2ap_find_ie(&request, E2AP_IE_E2_NODE_LOAD_MEASUREMENT_ID))
        *(int64_t *)asn_pdu_set_ie(&e2ap_pdu_type, &request, E2AP_IE_E2_NODE_LOAD_MEASUREMENT_ID) =
            unused_measurement_id(link->node);
    pdu_refusal(&request, cause, &failure);
    if (failure.kind == E2AP_ERROR_INDICATION) {
        send_error_indication(link, received, cause);
        return;
    }
    e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS];
    pdu_add_diagnostics(received, &failure, items);
    send_pdu(link, &failure);
}

verdict on_error_indication(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_error_indication *error = &pdu->error_indication;
    log_warning(link->node->name, "the RIC reports an error: %s",
                error->has_cause ? cause_name(&error->cause) : "no cause given");
    sim_tell(link->node, "error-indication",
             json_pack("{so*}", "cause", error->has_cause ? view_cause(&error->cause) : NULL));
    exchange_take_error(link->node, pdu);
    return GRANTED;
}
