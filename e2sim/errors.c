/* Error Indication (E2AP 8.3.3), and the failure message of every procedure. */
#include "common/cause.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/pdu.h"
#include "common/view.h"
#include "e2sim/exchange.h"

static e2ap_criticality_diagnostics diagnose(const e2ap_pdu *received, asn_arena *arena)
{
    e2ap_criticality_diagnostics diagnostics = {0};
    e2ap_criticality_diagnostics_ie_list *ies = &diagnostics.ies_criticality_diagnostics;
    ARENA_LIST(arena, *ies, received->findings.count);
    for (size_t i = 0; i < received->findings.count; i++) {
        asn_finding finding = received->findings.items[i];
        if (is_diagnosable(finding) && finding.criticality != ASN_IGNORE)
            ies->items[ies->count++] = (e2ap_criticality_diagnostics_ie_item){
                (e2ap_criticality)finding.criticality, finding.id,
                finding.problem == ASN_MISSING ? E2AP_TYPE_OF_ERROR_MISSING : E2AP_TYPE_OF_ERROR_NOT_UNDERSTOOD};
    }
    diagnostics.has_ies_criticality_diagnostics = ies->count > 0;
    return diagnostics;
}

void send_error_indication(sim_link *link, const e2ap_pdu *received, e2ap_cause cause)
{
    /* Two peers must not trade them for ever. */
    if (received->has_envelope && received->procedure_code == E2AP_PROCEDURE_ERROR_INDICATION)
        return;
    e2ap_pdu pdu;
    pdu_error_indication(received, cause, &pdu);
    if (received->has_envelope) {
        e2ap_criticality_diagnostics *diagnostics = &pdu.error_indication.criticality_diagnostics;
        pdu.error_indication.has_criticality_diagnostics = true;
        *diagnostics = diagnose(received, &link->node->sim->scratch);
        diagnostics->has_procedure_code = diagnostics->has_triggering_message = true;
        diagnostics->has_procedure_criticality = true;
        diagnostics->procedure_code = received->procedure_code;
        diagnostics->triggering_message = (e2ap_triggering_message)received->outcome;
        diagnostics->procedure_criticality = (e2ap_criticality)received->criticality;
    }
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
    e2ap_criticality_diagnostics diagnostics = diagnose(received, &link->node->sim->scratch), *field;
    if (diagnostics.has_ies_criticality_diagnostics &&
        (field = asn_pdu_set_ie(&e2ap_pdu_type, &failure, E2AP_IE_CRITICALITY_DIAGNOSTICS)))
        *field = diagnostics;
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
