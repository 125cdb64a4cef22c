/* What a subscription's callbacks are told, and in which order. */
#include "asn1/value.h"
#include "xapp-sdk/core.h"

struct early_indication {
    bus_indication indication;
    early_indication *prev, *next;
};

static void tell(const subscription *sub, lyric_event_kind kind, const bus_outcome *outcome,
                 const bus_admissions *admissions, uint64_t dropped)
{
    if (!sub->on_event)
        return;
    full_result full;
    char node[NAME_SIZE]; /* the callback may unsubscribe */
    lyric_result *detail = result_fill(&full, outcome, admissions);
    detail->subscription = sub->handle;
    sub->on_event(&(lyric_event){kind, sub->handle, memcpy(node, sub->node, sizeof node), detail, dropped}, sub->user);
}

static void tell_dropped(const subscription *sub, uint64_t count)
{
    tell(sub, LYRIC_DROPPED,
         OUTCOME(BUS_STATUS_BUSY, NULL, "%llu indications were dropped: the xApp did not keep up",
                 (unsigned long long)count),
         NULL, count);
}

static void hand_over(const subscription *sub, const bus_indication *given)
{
    if (!sub->on_indication)
        return;
    char node[NAME_SIZE];
    lyric_indication indication = {
        .subscription = sub->handle,
        .node = memcpy(node, sub->node, sizeof node),
        .function_id = (uint32_t)sub->spec.function,
        .action_id = (uint32_t)given->action,
        .type = given->is_insert ? LYRIC_INSERT : LYRIC_REPORT,
        .sequence_number = given->has_sequence_number ? (int32_t)given->sequence_number : -1,
        .header = bytes_out(given->header),
        .message = bytes_out(given->message),
        .call_process_id = given->has_call_process ? bytes_out(given->call_process) : (lyric_bytes){0},
        .received_us = given->received_us,
    };
    sub->on_indication(&indication, sub->user);
}

void deliver_indication(lyric_xapp *app, daemon_id term, const bus_indication *indication)
{
    subscription *sub = subscription_find(app, indication->handle);
    if (sub && node_has_left(app, sub->node, term, indication->epoch))
        return;
    if (sub && !sub->request) {
        hand_over(sub, indication);
    } else if (sub) {
        early_indication *early = asn_arena_alloc(&sub->early_memory, sizeof *early);
        if (early && asn_copy(&bus_indication_type, indication, &sub->early_memory, &early->indication))
            DL_APPEND(sub->early, early);
        else
            sub->early_dropped++;
    }
}

void deliver_dropped(lyric_xapp *app, const bus_dropped *dropped)
{
    subscription *sub = subscription_find(app, dropped->handle);
    if (sub && sub->request)
        sub->early_dropped += (uint64_t)dropped->count;
    else if (sub)
        tell_dropped(sub, (uint64_t)dropped->count);
}

static void confirm(subscription *sub, const bus_want_state *state)
{
    lyric_xapp *app = sub->app;
    request *open = request_find(app, sub->request);
    early_indication *early = sub->early;
    asn_arena early_memory = sub->early_memory;
    sub->request = 0;
    sub->early = NULL;
    sub->early_memory = (asn_arena){0};

    full_result full;
    request_end(open, result_fill(&full, &state->outcome, &state->admissions));
    for (; (sub = subscription_find(app, state->handle)) && early; early = early->next)
        hand_over(sub, &early->indication);
    if (sub && sub->early_dropped)
        tell_dropped(sub, sub->early_dropped);
    asn_arena_free(&early_memory);
}

static void end(subscription *sub, const bus_outcome *outcome)
{
    subscription last = *sub;
    subscription_free(sub);
    full_result full;
    /* A result that is OK promises a subscription. */
    bus_outcome failure = *outcome;
    failure.status = failure.status ?: BUS_STATUS_CANCELLED;
    if (last.request)
        request_end(request_find(last.app, last.request), result_fill(&full, &failure, NULL));
    else
        tell(&last, LYRIC_ENDED, outcome, NULL, 0);
}

/* Told once, and again only for a new kind of failure. */
static void interrupt(subscription *sub, const bus_outcome *outcome)
{
    lyric_status status = (lyric_status)outcome->status;
    bool is_news =
        !sub->last_break || (status != sub->last_break && status != LYRIC_NODE_DOWN && status != LYRIC_UNREACHABLE);
    if (sub->request || !is_news)
        return;
    sub->last_break = status;
    tell(sub, LYRIC_INTERRUPTED, outcome, NULL, 0);
}

void deliver_state(lyric_xapp *app, const bus_want_state *state)
{
    subscription *sub = subscription_find(app, state->handle);
    if (!sub) {
        /* It was stated again while its end was on the way here. */
        if (state->phase != BUS_PHASE_ENDED)
            link_send(app->daemons[SUBMGR].link,
                      &(bus_message){.choice = BUS_MESSAGE_UNWANT, .unwant.handle = state->handle});
    } else if (state->phase == BUS_PHASE_ENDED) {
        end(sub, &state->outcome);
    } else if (state->phase == BUS_PHASE_INTERRUPTED) {
        interrupt(sub, &state->outcome);
    } else if (state->phase == BUS_PHASE_MODIFIED && !sub->request) {
        tell(sub, LYRIC_MODIFIED, &state->outcome, &state->admissions, 0);
    } else if (state->phase == BUS_PHASE_ACTIVE && sub->request && !state->outcome.status) {
        confirm(sub, state);
    } else if (state->phase == BUS_PHASE_ACTIVE && sub->last_break) {
        sub->last_break = LYRIC_OK;
        tell(sub, LYRIC_RESTORED, &state->outcome, &state->admissions, 0);
    }
}

/* For a loop whose callbacks may remove any subscription. They are in the order of their handles. */
static subscription *next_after(const lyric_xapp *app, lyric_handle handle)
{
    subscription *sub = subscription_find(app, (int64_t)handle);
    for (sub = sub ? sub : app->subscriptions; sub && sub->handle <= handle;)
        sub = sub->hh.next;
    return sub;
}

void deliver_term_lost(lyric_xapp *app, daemon_id term)
{
    const bus_outcome *outcome = OUTCOME(BUS_STATUS_UNREACHABLE, NULL, "the RIC's e2term is out of reach");
    lyric_handle last = 0;
    for (subscription *sub; (sub = next_after(app, last));) {
        last = sub->handle;
        if (node_term(app, sub->node) == term)
            interrupt(sub, outcome);
    }
}

void deliver_function_changed(lyric_xapp *app, const char *node, uint32_t function_id)
{
    const bus_outcome *outcome = OUTCOME(BUS_STATUS_OK, NULL, "%s has revised RAN function %u", node, function_id);
    lyric_handle last = 0;
    for (subscription *sub; (sub = next_after(app, last));) {
        last = sub->handle;
        if (!sub->request && sub->spec.function == function_id && strcmp(sub->node, node) == 0)
            tell(sub, LYRIC_FUNCTION_CHANGED, outcome, NULL, 0);
    }
}

void deliver_eviction(lyric_xapp *app)
{
    while (app->subscriptions)
        end(app->subscriptions, OUTCOME(BUS_STATUS_REFUSED, NULL, "an operator has evicted the xApp"));
}
