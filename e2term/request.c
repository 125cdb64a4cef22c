/* What Control and Query share: a RIC Request ID, a timer, and exactly one result. */
#include <sys/param.h>

#include "common/audit_log.h"
#include "e2term/e2term.h"

/* How long the ID of a request that timed out stays unused, so that a late answer meets no other request. */
enum { QUARANTINE_MS = 60000 };

/* An xApp may have this many requests open, and IDs held, even on a node that others have filled. */
enum { ASSURED_REQUESTS = 32, IDS_FOR_ANYONE = 24576, IDS = LAST_E2TERM_ID - FIRST_E2TERM_ID + 1 };

struct request {
    uint16_t id;
    node *node;
    const request_kind *kind;
    int64_t function, timeout_ms;
    uint64_t sent_us;
    channel *xapp;
    bool has_result;
    int64_t claim;  /* the ID of one that it has taken or renewed, or 0 */
    int64_t number; /* the xApp's own */
    timer deadline;
    UT_hash_handle hh;
};

static request *find(const node *known, uint16_t id)
{
    request *open;
    HASH_FIND(hh, known->requests, &id, sizeof id, open);
    return open;
}

/* An Error Indication with only a procedure's code is about the oldest request of that procedure. */
static request *named_by(const inbound *in)
{
    const e2ap_error_indication *error = &in->pdu.error_indication;
    uint16_t id = pdu_request_number(&in->pdu);
    if (id || in->pdu.kind != E2AP_ERROR_INDICATION || error->has_ric_request_id ||
        !error->has_criticality_diagnostics || !error->criticality_diagnostics.has_procedure_code)
        return find(in->from->node, id);
    EACH_HASHED (open, in->from->node->requests)
        if (!open->has_result && open->kind->procedure == error->criticality_diagnostics.procedure_code)
            return open;
    return NULL;
}

bool request_is_named(const inbound *in)
{
    return named_by(in) != NULL;
}

static void conclude(request *open, bus_result result)
{
    if (open->has_result)
        return;
    result.request = open->number;
    open->node->term->counts.results[open->kind->counter][result.outcome.status]++;
    channel_send_result(open->xapp, &result);
    open->xapp->awaited--;
    open->has_result = true;
    open->node->awaited--;
}

static void destroy(request *open)
{
    timer_stop(open->node->term->clock, &open->deadline);
    HASH_DEL(open->node->requests, open);
    open->xapp->ids_held--;
    channel_release(open->xapp);
    free(open);
}

static void on_quarantine_over(timer *deadline)
{
    destroy(CONTAINER_OF(deadline, request, deadline));
}

static void on_timeout(timer *deadline)
{
    request *open = CONTAINER_OF(deadline, request, deadline);
    node *known = open->node;
    log_warning(known->name, "did not answer %s of %s", open->kind->title, open->xapp->name);
    conclude(open, (bus_result){.outcome = *OUTCOME(BUS_STATUS_TIMEOUT, NULL, "%s did not answer %s within %lld ms",
                                                    known->name, open->kind->title, (long long)open->timeout_ms)});
    timer_start(known->term->clock, deadline, QUARANTINE_MS, on_quarantine_over);
    if (open->kind->on_timeout)
        open->kind->on_timeout(known, open->id, open->function);
}

void requests_abort(node *known, const char *event)
{
    EACH_HASHED (open, known->requests) {
        conclude(open, (bus_result){.outcome = *OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s %s before it answered %s",
                                                        known->name, event, open->kind->title)});
        destroy(open);
    }
}

static uint16_t next_id(node *known)
{
    do
        known->last_request_id = known->last_request_id < FIRST_E2TERM_ID || known->last_request_id == LAST_E2TERM_ID
                                     ? FIRST_E2TERM_ID
                                     : known->last_request_id + 1;
    while (find(known, known->last_request_id));
    return known->last_request_id;
}

static bool has_room(const node *known, const channel *xapp)
{
    size_t limit = (size_t)known->term->config->e2.max_pending;
    return (known->awaited < limit || xapp->awaited < MIN(limit, ASSURED_REQUESTS)) &&
           HASH_COUNT(known->requests) < (xapp->ids_held < ASSURED_REQUESTS ? IDS : IDS_FOR_ANYONE);
}

static bus_outcome transmit(problem *wording, node *known, const channel *xapp, const request_kind *kind,
                            const bus_target *target, e2ap_pdu *pdu)
{
    if (!known)
        return outcome_of(wording, BUS_STATUS_NODE_DOWN, NULL, "%.*s is not connected", TEXT_ARGS(target->node));
    const settings *config = known->term->config;
    if (known->resetting)
        return outcome_of(wording, BUS_STATUS_NODE_DOWN, NULL, "%s is being reset", known->name);
    problem why;
    if (!profile_allows(&known->context.profile, pdu, known->name, &why))
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "%s", why.text);
    if (!node_has_function(known, target->function))
        return outcome_of(wording, BUS_STATUS_UNKNOWN_FUNCTION, NULL, "%s has no RAN function %d", known->name,
                          (int)target->function);
    if (!has_room(known, xapp))
        return outcome_of(wording, BUS_STATUS_BUSY, NULL, "%s has too many requests unanswered (e2.max_pending)",
                          known->name);

    *(e2ap_ric_request_id *)asn_pdu_set_ie(&e2ap_pdu_type, pdu, E2AP_IE_RIC_REQUEST_ID) = request_id_of(next_id(known));
    *(int64_t *)asn_pdu_set_ie(&e2ap_pdu_type, pdu, E2AP_IE_RAN_FUNCTION_ID) = target->function;
    asn_octets encoded = encode_value(&e2ap_pdu_type, pdu, &known->term->scratch);
    if (!encoded.size || encoded.size > (size_t)config->e2.max_message)
        return outcome_of(wording, BUS_STATUS_INVALID, NULL, "%s is longer than e2.max_message, %lld bytes",
                          kind->title, (long long)config->e2.max_message);
    switch (share_send(known, xapp, encoded)) {
    case TRANSPORT_FULL:
        return outcome_of(wording, BUS_STATUS_BUSY, NULL, "%s does not read, and e2.send_queue is full", known->name);
    case TRANSPORT_CLOSED:
        return outcome_of(wording, BUS_STATUS_NODE_DOWN, NULL, "%s is going down", known->name);
    default:
        return (bus_outcome){.status = BUS_STATUS_OK};
    }
}

/* `refusal` is NULL if the request was sent. */
static void record(channel *xapp, const request_kind *kind, const bus_target *target, const char *refusal)
{
    if (refusal)
        log_warning(xapp->name, "%s is not sent: %s", kind->title, refusal);
    if (kind->needs != MAY_CONTROL)
        return;
    if (refusal) {
        audit_refusal(&xapp->rights.refusals, xapp->name, "control", target->node, refusal);
    } else if (grant_is_operators(&xapp->rights, xapp->name)) {
        char subject[NAME_SIZE + sizeof ":4095"];
        snprintf(subject, sizeof subject, "%.*s:%d", TEXT_ARGS(target->node), (int)target->function);
        audit_action(xapp->name, "control", subject, 0, NULL);
    }
}

void request_start(e2term *term, channel *xapp, const request_kind *kind, const bus_target *target, e2ap_pdu *pdu,
                   int64_t timeout_ms, const bus_claim *wanted)
{
    problem wording;
    bool is_allowed = grant_permits(&xapp->rights, xapp->name, kind->needs, target->node, target->function, &wording);
    if (is_allowed && wanted && !claim_permits(xapp, target, wanted)) {
        term->counts.results[kind->counter][BUS_STATUS_CONFLICT]++;
        return;
    }
    node *known = node_find(term, target->node);
    bus_outcome outcome = is_allowed ? transmit(&wording, known, xapp, kind, target, pdu)
                                     : (bus_outcome){.status = BUS_STATUS_REFUSED, .text = text_of(wording.text)};
    if (is_allowed)
        record(xapp, kind, target, outcome.status ? wording.text : NULL);
    int64_t claim_id = wanted && !outcome.status ? claim_take(xapp, target, wanted) : 0;
    if (!outcome.status)
        known->counts.requests[kind->counter]++;
    if (outcome.status || !timeout_ms) {
        term->counts.results[kind->counter][outcome.status]++;
        channel_send_result(xapp, &(bus_result){.request = target->request, .outcome = outcome});
        return;
    }
    request *open = NEW(request);
    *open = (request){.id = known->last_request_id,
                      .node = known,
                      .kind = kind,
                      .function = target->function,
                      .timeout_ms = timeout_ms,
                      .sent_us = monotonic_us(),
                      .xapp = xapp,
                      .claim = claim_id,
                      .number = target->request};
    channel_retain(xapp);
    xapp->awaited++;
    xapp->ids_held++;
    known->awaited++;
    HASH_ADD(hh, known->requests, id, sizeof open->id, open);
    timer_start(term->clock, &open->deadline, (uint64_t)timeout_ms, on_timeout);
}

void request_take_answer(const inbound *in)
{
    node *known = in->from->node;
    const e2ap_pdu *pdu = &in->pdu;
    problem wording;
    request *open = named_by(in);
    if (!open || open->has_result ||
        (pdu->kind != E2AP_ERROR_INDICATION && pdu->procedure_code != open->kind->procedure)) {
        /* The failure of a NoAck control ends here too. */
        bus_outcome outcome = pdu_outcome(&wording, pdu, in->fault, "it", "a request");
        log_info(known->name, "%s is not awaited%s%.*s", pdu_name(pdu), outcome.status ? ": " : "",
                 TEXT_ARGS(outcome.text));
        return;
    }
    bus_result result = {.outcome = pdu_outcome(&wording, pdu, in->fault, known->name, open->kind->title)};
    histogram_add(&known->term->counts.durations[open->kind->counter], open->sent_us);
    claim_settle(known->term, open->claim, result.outcome.status == BUS_STATUS_REJECTED);
    const asn_octets *payload = e2ap_find_ie(pdu, open->kind->payload_ie);
    const asn_octets *call_process = e2ap_find_ie(pdu, E2AP_IE_RIC_CALL_PROCESS_ID);
    if ((result.has_payload = payload != NULL))
        result.payload = *payload;
    if ((result.has_call_process = call_process != NULL))
        result.call_process = *call_process;
    conclude(open, result);
    destroy(open);
}
