/* Error Indication (E2AP 8.3.3), and the failure message of every procedure. */
#include "common/cause.h"
#include "common/log.h"
#include "common/memory.h"
#include "e2sim/procedures.h"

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

/* Repeats the IEs that name the request. False if the answer needs one that the request lacks. */
static bool name_request(e2ap_pdu *answer, const e2ap_pdu *received)
{
    static const int64_t naming_ies[] = {E2AP_IE_TRANSACTION_ID, E2AP_IE_RIC_REQUEST_ID, E2AP_IE_RAN_FUNCTION_ID,
                                         E2AP_IE_RIC_CALL_PROCESS_ID};
    for (size_t i = 0; i < COUNT_OF(naming_ies); i++) {
        const asn_ie *ie = asn_ie_by_id(e2ap_messages[answer->kind].type, naming_ies[i]);
        const void *value = e2ap_find_ie(received, naming_ies[i]);
        if (ie && value)
            memcpy(asn_pdu_set_ie(&e2ap_pdu_type, answer, ie->id), value, ie->type->size);
        else if (ie && ie->presence == ASN_MANDATORY)
            return false;
    }
    return true;
}

void send_error_indication(sim_link *link, const e2ap_pdu *received, e2ap_cause cause)
{
    /* Two peers must not trade them for ever. */
    if (received->has_envelope && received->procedure_code == E2AP_PROCEDURE_ERROR_INDICATION)
        return;
    e2ap_pdu pdu = {.kind = E2AP_ERROR_INDICATION, .error_indication = {.has_cause = true, .cause = cause}};
    name_request(&pdu, received);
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
    send_pdu(link, &pdu);
}

void send_refusal(sim_link *link, const e2ap_pdu *received, e2ap_cause cause)
{
    log_info(link->node->name, "refused a %s: %s", e2ap_messages[received->kind].name, cause_name(&cause));
    /* Clause 10: a faulty answer is handled locally. */
    if (received->outcome != ASN_INITIATING)
        return;
    e2ap_pdu failure;
    memset(&failure, 0, sizeof failure);
    failure.kind = e2ap_kind_of(received->procedure_code, ASN_UNSUCCESSFUL);
    if (!failure.kind || !name_request(&failure, received)) {
        send_error_indication(link, received, cause);
        return;
    }
    *(e2ap_cause *)asn_pdu_set_ie(&e2ap_pdu_type, &failure, E2AP_IE_CAUSE) = cause;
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
    return GRANTED;
}
