#include "common/pdu.h"

#include <string.h>

e2ap_message_kind pdu_peek_kind(asn_octets encoded)
{
    enum { OUTCOME_SHIFT = 5 };
    if (encoded.size < 2 || encoded.data[0] >> OUTCOME_SHIFT >= ASN_OUTCOMES)
        return E2AP_UNKNOWN_MESSAGE;
    return e2ap_kind_of(encoded.data[1], (asn_outcome)(encoded.data[0] >> OUTCOME_SHIFT));
}

bool pdu_is_global(e2ap_message_kind kind)
{
    return kind && asn_ie_by_id(e2ap_messages[kind].type, E2AP_IE_TRANSACTION_ID);
}

uint16_t pdu_request_number(const e2ap_pdu *pdu)
{
    const e2ap_ric_request_id *id = e2ap_find_ie(pdu, E2AP_IE_RIC_REQUEST_ID);
    const e2ap_criticality_diagnostics *diagnostics = e2ap_find_ie(pdu, E2AP_IE_CRITICALITY_DIAGNOSTICS);
    if (!id && diagnostics && diagnostics->has_ric_requestor_id)
        id = &diagnostics->ric_requestor_id;
    return request_id_number(id);
}

/* Gives the answer its cause, and the request's value for each IE of both. False if a mandatory one is absent. */
static bool fill_answer(const e2ap_pdu *request, e2ap_cause cause, e2ap_message_kind kind, e2ap_pdu *answer)
{
    *answer = (e2ap_pdu){.kind = kind};
    const asn_message *message = &e2ap_messages[kind];
    for (const asn_ie *ie = message->ies; ie < message->ies + message->ie_count; ie++) {
        const void *value = ie->id == E2AP_IE_CAUSE ? &cause : e2ap_find_ie(request, ie->id);
        if (value && ie->id != E2AP_IE_CRITICALITY_DIAGNOSTICS)
            memcpy(asn_pdu_set_ie(&e2ap_pdu_type, answer, ie->id), value, ie->type->size);
        else if (ie->presence == ASN_MANDATORY)
            return false;
    }
    return true;
}

void pdu_error_indication(const e2ap_pdu *offending, e2ap_cause cause, e2ap_pdu *answer)
{
    fill_answer(offending, cause, E2AP_ERROR_INDICATION, answer);
}

void pdu_refusal(const e2ap_pdu *request, e2ap_cause cause, e2ap_pdu *answer)
{
    const asn_message *message = &e2ap_messages[request->kind];
    bool is_request = request->kind && message->outcome == ASN_INITIATING;
    e2ap_message_kind failure = is_request ? e2ap_kind_of(message->procedure_code, ASN_UNSUCCESSFUL) : 0;
    if (!failure || !fill_answer(request, cause, failure, answer))
        pdu_error_indication(request, cause, answer);
}

bus_outcome pdu_outcome(problem *wording, const e2ap_pdu *answer, const char *fault, const char *node,
                        const char *request)
{
    const e2ap_cause *cause = e2ap_find_ie(answer, E2AP_IE_CAUSE);
    if (fault)
        return outcome_of(wording, BUS_STATUS_BAD_ANSWER, cause, "%s answered %s with a malformed %s (%s)", node,
                          request, pdu_name(answer), fault);
    if (answer->kind == E2AP_ERROR_INDICATION)
        return outcome_of(wording, BUS_STATUS_REJECTED, cause, "%s answered %s with an Error Indication", node,
                          request);
    if (e2ap_messages[answer->kind].outcome == ASN_UNSUCCESSFUL)
        return outcome_of(wording, BUS_STATUS_REJECTED, cause, "%s refused %s", node, request);
    return (bus_outcome){.status = BUS_STATUS_OK};
}

bool finding_is_reported(const asn_finding *finding)
{
    return (finding->problem == ASN_NOT_UNDERSTOOD || finding->problem == ASN_MISSING) &&
           finding->criticality != ASN_IGNORE;
}

void pdu_add_diagnostics(const e2ap_pdu *offending, e2ap_pdu *report,
                         e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS])
{
    size_t count = 0;
    for (const asn_finding *finding = offending->findings.items;
         finding < offending->findings.items + offending->findings.count; finding++)
        if (finding_is_reported(finding))
            items[count++] = (e2ap_criticality_diagnostics_ie_item){
                (e2ap_criticality)finding->criticality, finding->id,
                finding->problem == ASN_MISSING ? E2AP_TYPE_OF_ERROR_MISSING : E2AP_TYPE_OF_ERROR_NOT_UNDERSTOOD};

    /* A procedure's own answer shows the procedure by itself. */
    bool names_procedure = report->kind == E2AP_ERROR_INDICATION && offending->has_envelope;
    e2ap_criticality_diagnostics *diagnostics =
        names_procedure || count ? asn_pdu_set_ie(&e2ap_pdu_type, report, E2AP_IE_CRITICALITY_DIAGNOSTICS) : NULL;
    if (diagnostics)
        *diagnostics = (e2ap_criticality_diagnostics){
            .procedure_code = offending->procedure_code,
            .triggering_message = (e2ap_triggering_message)offending->outcome,
            .procedure_criticality = (e2ap_criticality)offending->criticality,
            .has_procedure_code = names_procedure,
            .has_triggering_message = names_procedure,
            .has_procedure_criticality = names_procedure,
            .ies_criticality_diagnostics = {items, count},
            .has_ies_criticality_diagnostics = count > 0,
        };
}

static const uint32_t wait_steps_ms[] = {1,   2,   5,    10,   20,   30,    40,    50,   100,
                                         200, 500, 1000, 2000, 5000, 10000, 20000, 60000};

int time_to_wait_step(uint64_t ms)
{
    for (size_t step = 0; step < COUNT_OF(wait_steps_ms); step++)
        if (wait_steps_ms[step] >= ms)
            return (int)step;
    return -1;
}

uint32_t time_to_wait_ms(e2ap_ric_time_to_wait step)
{
    return wait_steps_ms[step < COUNT_OF(wait_steps_ms) ? step : COUNT_OF(wait_steps_ms) - 1];
}
