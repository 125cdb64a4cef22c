/* e2term's part of Reset, clause 8.3.2: RIC services stop at once, and start again with e2mgr's new epoch. */
#include <sys/param.h>

#include "asn1/per.h"
#include "e2term/e2term.h"

/* A subscription that followed a reset whose timer had run out. If the node resets after all, it still takes this. */
typedef struct {
    uint64_t resets_before;
    e2ap_ric_subscription_delete_request deletion;
} straggler;

enum { MAX_STRAGGLERS = 4096 };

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
    known->resets_sent++;
    if (asn_decode(&e2ap_pdu_type, encoded, &arena, &sent, &(asn_error){0}))
        known->reset_transaction_ids[known->resets_sent % REMEMBERED_RESETS] =
            (uint8_t)sent.reset_request.transaction_id;
    asn_arena_free(&arena);
    if (known->resetting)
        return;
    timer_start(known->term->clock, &known->reset_deadline, (uint64_t)known->term->config->timers.global_ms,
                on_unanswered);
    begin(known);
}

void reset_on_subscription_sent(node *known, asn_octets encoded)
{
    if (known->resets_sent == known->last_reset_answered ||
        known->stragglers.size == MAX_STRAGGLERS * sizeof(straggler))
        return;
    e2ap_pdu sent;
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    if (asn_decode(&e2ap_pdu_type, encoded, &arena, &sent, NULL)) {
        const e2ap_ric_subscription_request *asked = &sent.ric_subscription_request;
        straggler late = {known->resets_sent,
                          {.ric_request_id = asked->ric_request_id, .ran_function_id = asked->ran_function_id}};
        if (!asn_buffer_append(&known->stragglers, &late, sizeof late))
            out_of_memory();
    }
    asn_arena_free(&arena);
}

/* The new epoch will know nothing of them. */
static void delete_stragglers(node *known)
{
    const straggler *late = (const void *)known->stragglers.data;
    for (size_t i = 0; i < known->stragglers.size / sizeof *late; i++)
        if (late[i].resets_before >= known->last_reset_answered)
            node_send_pdu(known, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST,
                                             .ric_subscription_delete_request = late[i].deletion});
    asn_buffer_free(&known->stragglers);
}

/* The oldest that fits, since a node answers in order. 0 if there is none. */
static uint64_t find_unanswered(const node *known, const int64_t *id)
{
    uint64_t forgotten = known->resets_sent - MIN(known->resets_sent, REMEMBERED_RESETS);
    for (uint64_t reset = MAX(known->last_reset_answered, forgotten) + 1; reset <= known->resets_sent; reset++)
        if (!id || *id == known->reset_transaction_ids[reset % REMEMBERED_RESETS])
            return reset;
    return 0;
}

void reset_on_response(const inbound *in)
{
    node *known = in->from->node;
    uint64_t answered = find_unanswered(known, e2ap_find_ie(&in->pdu, E2AP_IE_TRANSACTION_ID));
    if (!answered) {
        log_info(known->name, "%s is not awaited", pdu_name(&in->pdu));
        return;
    }
    known->last_reset_answered = answered;
    delete_stragglers(known);
    await_epoch(in);
}
