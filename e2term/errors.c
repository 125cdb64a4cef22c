/* Unknown, unforeseen and erroneous protocol data. E2AP's clause 10 refers to TS 36.413, whose clauses are cited here.
 */
#include <sys/param.h>

#include "common/cause.h"
#include "e2term/e2term.h"

enum { ERROR_COST_MS = 100, ERROR_BURST = 20 };

void errors_send(peer *remote, const e2ap_pdu *report)
{
    if (report->kind == E2AP_ERROR_INDICATION) {
        uint64_t now = remote->term->clock->now_ms();
        uint64_t paid_until = MAX(remote->errors_paid_until_ms, now) + ERROR_COST_MS;
        if (paid_until > now + (uint64_t)ERROR_BURST * ERROR_COST_MS)
            return;
        remote->errors_paid_until_ms = paid_until;
    }
    peer_send_pdu(remote, report);
}

/* By its envelope, since the rest may not have been read. */
static bool is_error_indication(const e2ap_pdu *pdu)
{
    return pdu->has_envelope && pdu->procedure_code == E2AP_PROCEDURE_ERROR_INDICATION;
}

static bool is_answer(const e2ap_pdu *pdu)
{
    return pdu->kind && pdu->outcome != ASN_INITIATING;
}

static bool is_reported(const asn_finding *finding)
{
    return (finding->problem == ASN_NOT_UNDERSTOOD || finding->problem == ASN_MISSING) &&
           finding->criticality != ASN_IGNORE;
}

static void send_with_diagnostics(const inbound *in, e2ap_pdu *report)
{
    const e2ap_pdu *pdu = &in->pdu;
    if (is_error_indication(pdu)) /* 10.5 */
        return;
    e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS];
    size_t count = 0;
    for (const asn_finding *finding = pdu->findings.items; finding < pdu->findings.items + pdu->findings.count;
         finding++)
        if (is_reported(finding))
            items[count++] = (e2ap_criticality_diagnostics_ie_item){
                (e2ap_criticality)finding->criticality, finding->id,
                finding->problem == ASN_MISSING ? E2AP_TYPE_OF_ERROR_MISSING : E2AP_TYPE_OF_ERROR_NOT_UNDERSTOOD};

    /* A failure message shows the procedure by itself. */
    bool names_procedure = report->kind == E2AP_ERROR_INDICATION && pdu->has_envelope;
    e2ap_criticality_diagnostics *diagnostics =
        names_procedure || count ? asn_pdu_set_ie(&e2ap_pdu_type, report, E2AP_IE_CRITICALITY_DIAGNOSTICS) : NULL;
    if (diagnostics)
        *diagnostics = (e2ap_criticality_diagnostics){
            .procedure_code = pdu->procedure_code,
            .triggering_message = (e2ap_triggering_message)pdu->outcome,
            .procedure_criticality = (e2ap_criticality)pdu->criticality,
            .has_procedure_code = names_procedure,
            .has_triggering_message = names_procedure,
            .has_procedure_criticality = names_procedure,
            .ies_criticality_diagnostics = {items, count},
            .has_ies_criticality_diagnostics = count > 0,
        };
    errors_send(in->from, report);
}

static void indicate(const inbound *in, e2ap_cause cause)
{
    e2ap_pdu report;
    pdu_error_indication(&in->pdu, cause, &report);
    send_with_diagnostics(in, &report);
}

void errors_refuse(const inbound *in, e2ap_cause cause, const char *reason)
{
    log_warning(peer_name(in->from), "%s is refused: %s", pdu_name(&in->pdu), reason);
    e2ap_pdu report;
    pdu_refusal(&in->pdu, cause, &report);
    send_with_diagnostics(in, &report);
}

/* An answer that cannot be used still ends its procedure, and so does an Error Indication. */
static bool pass_as_faulty(inbound *in, const problem *fault)
{
    in->fault = fault->text;
    return in->from->node && (is_answer(&in->pdu) || in->pdu.kind == E2AP_ERROR_INDICATION);
}

/* 10.2 */
static bool admit_undecodable(inbound *in, const char *reason, problem *fault)
{
    log_warning(peer_name(in->from), "a message of %zu bytes does not decode: %s", in->bytes.size, reason);
    in->pdu.findings.count = 0;
    indicate(in, CAUSE_PROTOCOL(TRANSFER_SYNTAX_ERROR));
    fail(fault, "%.300s", reason);
    return pass_as_faulty(in, fault);
}

/* 10.3.4.1 and 10.3.4.1A */
static void reject_unknown(const inbound *in)
{
    const e2ap_pdu *pdu = &in->pdu;
    asn_criticality criticality = pdu->has_envelope ? pdu->criticality : ASN_REJECT;
    log_warning(peer_name(in->from), "a message of an unknown kind (procedure %d, criticality %s) is skipped",
                pdu->has_envelope ? pdu->procedure_code : -1, asn_criticality_name(criticality));
    if (criticality == ASN_REJECT)
        indicate(in, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT));
    else if (criticality == ASN_NOTIFY)
        indicate(in, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
}

static bool is_fatal(const asn_finding *finding)
{
    switch (finding->problem) {
    case ASN_NOT_UNDERSTOOD:
    case ASN_MISSING:
        return finding->criticality == ASN_REJECT;
    case ASN_REPEATED:
        return true;
    default:
        return false;
    }
}

/* 10.3.4.2, 10.3.5 and 10.3.6 */
static bool admit_findings(inbound *in, problem *fault)
{
    const asn_findings *findings = &in->pdu.findings;
    bool notify = false;
    for (const asn_finding *finding = findings->items; finding < findings->items + findings->count; finding++) {
        if (!is_fatal(finding)) {
            notify |= is_reported(finding) && finding->criticality == ASN_NOTIFY;
            continue;
        }
        fail(fault, "IE %u is %s", finding->id, asn_problem_name(finding->problem));
        if (is_answer(&in->pdu))
            log_warning(peer_name(in->from), "%s is malformed: %s", pdu_name(&in->pdu), fault->text);
        else
            errors_refuse(in,
                          is_reported(finding) ? CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT)
                                               : CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_FALSELY_CONSTRUCTED_MESSAGE),
                          fault->text);
        return pass_as_faulty(in, fault);
    }
    if (notify)
        indicate(in, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
    return true;
}

bool errors_admit(inbound *in, const char *undecodable, problem *fault)
{
    if (undecodable)
        return admit_undecodable(in, undecodable, fault);
    if (in->pdu.kind)
        return admit_findings(in, fault);
    reject_unknown(in);
    return false;
}
