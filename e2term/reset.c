/* e2term's part of Reset, clause 8.3.2: RIC services stop at once, and start again with e2mgr's new epoch. */
#include "asn1/per.h"
#include "e2term/e2term.h"

static void begin(node *known)
{
    known->resetting = true;
    node_abort_services(known, "was reset");
    node_announce_all(known);
}

void reset_end(node *known)
{
    known->resetting = false;
    timer_stop(known->term->clock, &known->reset_deadline);
}

/* From here on the node is known to have forgotten its subscriptions, so only the new epoch ends the wait. */
static void await_epoch(const inbound *in)
{
    node *known = in->from->node;
    if (manager_forward(&known->term->e2mgr, in)) {
        timer_stop(known->term->clock, &known->reset_deadline);
        begin(known);
    }
}

void reset_on_request(const inbound *in)
{
    await_epoch(in);
}

/* Some nodes ignore a reset. Their subscriptions then go on. */
static void on_unanswered(timer *deadline)
{
    node *known = CONTAINER_OF(deadline, node, reset_deadline);
    reset_end(known);
    node_announce_all(known);
}

void reset_on_request_sent(node *known, asn_octets encoded)
{
    e2ap_pdu sent;
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    if (asn_decode(&e2ap_pdu_type, encoded, &arena, &sent, &(asn_error){0}))
        known->reset_transaction_id = sent.reset_request.transaction_id;
    asn_arena_free(&arena);
    known->reset_unanswered = true;
    if (known->resetting)
        return;
    timer_start(known->term->clock, &known->reset_deadline, (uint64_t)known->term->config->timers.global_ms,
                on_unanswered);
    begin(known);
}

void reset_on_response(const inbound *in)
{
    node *known = in->from->node;
    const int64_t *id = e2ap_find_ie(&in->pdu, E2AP_IE_TRANSACTION_ID);
    if (!known->reset_unanswered || (id && *id != known->reset_transaction_id)) {
        log_info(known->name, "%s is not awaited", pdu_name(&in->pdu));
        return;
    }
    known->reset_unanswered = false;
    await_epoch(in);
}
