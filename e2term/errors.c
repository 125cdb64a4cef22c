/* Unknown, unforeseen and erroneous protocol data. Clauses are TS 36.413's, to which E2AP's clause 10 refers. */
#include <sys/param.h>

#include "common/cause.h"
#include "e2term/e2term.h"

enum { ERROR_COST_MS = 100, ERROR_BURST = 20 };

void errors_send(peer *remote, const e2ap_pdu *report)
{
    if (report->kind == E2AP_ERROR_INDICATION) {
        if (peer_is_fragile(remote))
            return;
        uint64_t now = remote->term->clock->now_ms();
        uint64_t paid_until = MAX(remote->errors_paid_until_ms, now) + ERROR_COST_MS;
        if (paid_until > now + (uint64_t)ERROR_BURST * ERROR_COST_MS) {
            remote->term->counts.dropped[DROP_ERROR_RATE]++;
            return;
        }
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

static void send_with_diagnostics(const inbound *in, e2ap_pdu *report)
{
    const e2ap_pdu *pdu = &in->pdu;
    if (is_error_indication(pdu)) /* 10.5 */
        return;
    e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS];
    pdu_add_diagnostics(pdu, report, items);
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

static bool is_fatal(const inbound *in, const asn_finding *finding)
{
    switch (finding->problem) {
    case ASN_MISSING:
        /* The ASN.1 makes this list mandatory, which leaves a node with nothing to confirm no valid response. */
        return finding->criticality == ASN_REJECT && finding->id != E2AP_IE_RIC_SUBSCRIPTION_AUDIT_CONFIRMED_LIST;
    case ASN_NOT_UNDERSTOOD:
        return finding->criticality == ASN_REJECT;
    case ASN_REPEATED:
        return true;
    default:
        return in->from->term->config->e2.strict;
    }
}

/* Then the manager that answers reports the IEs of criticality notify. */
static bool response_has_diagnostics(const e2ap_pdu *pdu)
{
    e2ap_message_kind response = is_answer(pdu) ? 0 : e2ap_kind_of(pdu->procedure_code, ASN_SUCCESSFUL);
    return response && asn_ie_by_id(e2ap_messages[response].type, E2AP_IE_CRITICALITY_DIAGNOSTICS);
}

static bool reject(inbound *in, e2ap_cause cause, const problem *fault)
{
    if (is_answer(&in->pdu))
        log_warning(peer_name(in->from), "%s is malformed: %s", pdu_name(&in->pdu), fault->text);
    else
        errors_refuse(in, cause, fault->text);
    return pass_as_faulty(in, fault);
}

/* 10.3.4.2, 10.3.5 and 10.3.6 */
static bool admit_findings(inbound *in, problem *fault)
{
    const asn_findings *findings = &in->pdu.findings;
    bool notify = false;
    for (const asn_finding *finding = findings->items; finding < findings->items + findings->count; finding++) {
        if (!is_fatal(in, finding)) {
            notify |= finding_is_reported(finding) && finding->criticality == ASN_NOTIFY;
            continue;
        }
        fail(fault, "IE %u is %s", finding->id, asn_problem_name(finding->problem));
        return reject(in,
                      finding_is_reported(finding) ? CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT)
                                                   : CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_FALSELY_CONSTRUCTED_MESSAGE),
                      fault);
    }
    if (notify && !response_has_diagnostics(&in->pdu))
        indicate(in, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
    return true;
}

bool errors_admit(inbound *in, const char *undecodable, problem *fault)
{
    if (undecodable)
        return admit_undecodable(in, undecodable, fault);
    if (in->pdu.kind && in->from->term->config->e2.strict &&
        in->pdu.criticality != e2ap_messages[in->pdu.kind].criticality) {
        fail(fault, "the procedure has the wrong criticality");
        return reject(in, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_FALSELY_CONSTRUCTED_MESSAGE), fault);
    }
    if (in->pdu.kind)
        return admit_findings(in, fault);
    reject_unknown(in);
    return false;
}
