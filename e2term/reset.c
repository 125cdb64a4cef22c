/* e2term's part of Reset, clause 8.3.2: RIC services stop at once, and start again with e2mgr's new epoch. */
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

void reset_on_request_sent(node *known)
{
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
    if (!known->reset_unanswered) {
        log_info(known->name, "%s is not awaited", pdu_name(&in->pdu));
        return;
    }
    known->reset_unanswered = false;
    await_epoch(in);
}
