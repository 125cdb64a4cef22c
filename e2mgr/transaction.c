/* A procedure that the RIC has started with a node: one of each kind at a time, each with a timer. */
#include "e2mgr/e2mgr.h"

static int procedure_of(const transaction *open)
{
    return e2ap_messages[open->request.kind].procedure_code;
}

static const int64_t *transaction_id_of(const e2ap_pdu *pdu)
{
    return e2ap_find_ie(pdu, E2AP_IE_TRANSACTION_ID);
}

transaction *transaction_find(const node *known, int64_t procedure)
{
    EACH_LISTED (open, known->transactions)
        if (procedure_of(open) == procedure)
            return open;
    return NULL;
}

static void report(const node *known, const e2ap_pdu *request, admin_request *asker, const bus_outcome *outcome,
                   json_t *more)
{
    if (outcome->status)
        log_warning(known->name, "%s has failed: %.*s", pdu_name(request), TEXT_ARGS(outcome->text));
    if (asker)
        admin_conclude(asker, outcome, more);
    else
        json_decref(more);
}

void transaction_end(transaction *open, const bus_outcome *outcome, json_t *more)
{
    report(open->node, &open->request, open->asker, outcome, more);
    timer_stop(open->node->manager->clock, &open->deadline);
    DL_DELETE(open->node->transactions, open);
    asn_arena_free(&open->memory);
    free(open);
}

static void on_timeout(timer *deadline)
{
    transaction *open = CONTAINER_OF(deadline, transaction, deadline);
    transaction_end(open,
                    OUTCOME(BUS_STATUS_TIMEOUT, NULL, "%s did not answer %s within timers.global_ms", open->node->name,
                            pdu_name(&open->request)),
                    NULL);
}

static bus_outcome check(problem *wording, const node *known, const e2ap_pdu *request)
{
    problem why;
    bus_profile profile = node_profile(known);
    if (!known->term)
        return outcome_of(wording, BUS_STATUS_NODE_DOWN, NULL, "%s is not connected", known->name);
    if (!profile_allows(&profile, request, known->name, &why))
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "%s", why.text);
    if (transaction_find(known, e2ap_messages[request->kind].procedure_code))
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "%s has yet to answer an earlier %s", known->name,
                          pdu_name(request));
    return (bus_outcome){.status = BUS_STATUS_OK};
}

void transaction_start(node *known, e2ap_pdu *request, admin_request *asker)
{
    problem wording;
    bus_outcome outcome = check(&wording, known, request);
    if (outcome.status) {
        report(known, request, asker, &outcome, NULL);
        return;
    }
    int64_t *id = asn_pdu_set_ie(&e2ap_pdu_type, request, E2AP_IE_TRANSACTION_ID);
    if (id)
        *id = ++known->last_transaction_id;
    transaction *open = NEW(transaction);
    *open = (transaction){.node = known, .asker = asker};
    keep_value(&e2ap_pdu_type, request, &open->memory, &open->request);
    DL_APPEND(known->transactions, open);
    timer_start(known->manager->clock, &open->deadline, (uint64_t)known->manager->config->timers.global_ms, on_timeout);
    term_send_pdu(known->term, known->name, known->epoch, request);
}

static void end_as_answered(transaction *open, const arrival *in)
{
    problem wording;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, open->node->name, pdu_name(&open->request));
    transaction_end(open, &outcome, NULL);
}

/* Load Status has a measurement ID for a Transaction ID. E2AP v01 has neither, and nor may a malformed answer. */
static bool has_same_id(const transaction *open, const e2ap_pdu *answer)
{
    int64_t ie = transaction_id_of(&open->request) ? E2AP_IE_TRANSACTION_ID : E2AP_IE_RIC_LOAD_MEASUREMENT_ID;
    const int64_t *ours = e2ap_find_ie(&open->request, ie);
    const int64_t *theirs = e2ap_find_ie(answer, ie);
    return !ours || !theirs || *ours == *theirs;
}

transaction *transaction_take_answer(node *known, const arrival *in)
{
    transaction *open = transaction_find(known, in->pdu.procedure_code);
    if (!open || !has_same_id(open, &in->pdu)) {
        log_info(known->name, "%s is not awaited", pdu_name(&in->pdu));
        return NULL;
    }
    if (!in->fault && in->pdu.outcome == ASN_SUCCESSFUL)
        return open;
    end_as_answered(open, in);
    return NULL;
}

void transaction_on_error(node *known, arrival *in)
{
    const e2ap_error_indication *error = &in->pdu.error_indication;
    const e2ap_criticality_diagnostics *diagnostics = &error->criticality_diagnostics;
    bool names_procedure = error->has_criticality_diagnostics && diagnostics->has_procedure_code;
    EACH_LISTED (open, known->transactions) {
        const int64_t *id = transaction_id_of(&open->request);
        if (names_procedure ? diagnostics->procedure_code == procedure_of(open) && has_same_id(open, &in->pdu)
                            : id && error->has_transaction_id && error->transaction_id == *id)
            end_as_answered(open, in);
    }
}

void transactions_abort(node *known, const char *event, bool services_only)
{
    EACH_LISTED (open, known->transactions)
        if (!services_only || !pdu_is_global(open->request.kind))
            transaction_end(open, OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s %s before it answered", known->name, event),
                            NULL);
}
