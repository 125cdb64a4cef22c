/* RIC Indication (E2AP 8.2.3). */
#include <sys/param.h>

#include "e2sim/call_process.h"
#include "e2sim/procedures.h"

/* A simulator that was held up makes good this many periods, and skips the older ones. */
enum { MAX_LATE_PERIODS = 32 };

/* An INSERT that has a subsequent action joins `hold`, which it makes if there is none. */
static void indicate(const occurrence *current, sim_action *action, call_hold **hold)
{
    sim_subscription *subscription = current->subscription;
    sim_node *node = subscription->link->node;
    const action_request *request = &action->request;
    const ran_function *function = subscription->function;
    if (action->suspended)
        return;
    sim_begin_event(node->sim);
    if (request->ric_action_type == E2AP_RIC_ACTION_TYPE_POLICY) {
        if (function->enforce)
            function->enforce(node, request);
        return;
    }
    indication_payload payload = {0};
    if (!function->indicate(node, request, subscription->event.period_ms, current->due_ms, &payload))
        return;
    bool is_insert = request->ric_action_type == E2AP_RIC_ACTION_TYPE_INSERT;
    uint32_t call = is_insert ? call_process_open(subscription, request, payload.subject, hold) : 0;
    e2ap_pdu pdu = {
        .kind = E2AP_RIC_INDICATION,
        .ric_indication = {
            .ric_request_id = subscription->request_id,
            .ran_function_id = function->id,
            .ric_action_id = request->ric_action_id,
            .has_ric_indication_sn = true,
            .ric_indication_sn = action->next_sn++,
            .ric_indication_type = is_insert ? E2AP_RIC_INDICATION_TYPE_INSERT : E2AP_RIC_INDICATION_TYPE_REPORT,
            .ric_indication_header = payload.header,
            .ric_indication_message = payload.message,
            .has_ric_call_process_id = is_insert,
            .ric_call_process_id = is_insert ? function->write_call_id(node, call) : (asn_octets){0},
        }};
    if (send_pdu(subscription->link, &pdu))
        node->sim->indications_sent++;
    else
        node->sim->indications_dropped++;
}

void occurrence_run(const occurrence *pending)
{
    occurrence rest = {.subscription = pending->subscription, .due_ms = pending->due_ms};
    call_hold *hold = NULL;
    int64_t order = 0;
    for (size_t i = 0; i < pending->count; i++) {
        sim_action *action = action_find(pending->subscription->actions, pending->action_ids[i]);
        if (!action)
            continue;
        /* E2AP 8.2.1.2: actions of one order run in parallel, so none of them waits for another. */
        if (hold && (!order || action_order(&action->request) != order)) {
            rest.action_ids[rest.count++] = pending->action_ids[i];
            continue;
        }
        order = action_order(&action->request);
        indicate(pending, action, &hold);
    }
    if (hold)
        call_hold_keep(hold, &rest);
}

static void on_end(timer *trigger)
{
    sim_subscription *subscription = CONTAINER_OF(trigger, sim_subscription, trigger);
    subscription->ended = true;
    require_deletion(subscription, CAUSE_REQUEST(RIC_SUBSCRIPTION_END_TIME_EXPIRED));
}

static void on_trigger(timer *trigger);

/* Never for at once, so that a simulator that cannot keep up still gets to its other events. */
static void arm(sim_subscription *subscription)
{
    simulation *sim = subscription->link->node->sim;
    uint64_t now_ms = sim_now(sim), due_ms = subscription->due_ms;
    if (due_ms <= subscription->end_ms)
        timer_start(sim->clock, &subscription->trigger, due_ms > now_ms ? due_ms - now_ms : 1, on_trigger);
    else if (!subscription->ended)
        timer_start(sim->clock, &subscription->trigger, MAX(subscription->end_ms, now_ms) - now_ms, on_end);
}

/* Periods are counted from the start, not from each other, so they do not drift. */
static void on_trigger(timer *trigger)
{
    sim_subscription *subscription = CONTAINER_OF(trigger, sim_subscription, trigger);
    uint64_t now_ms = sim_now(subscription->link->node->sim);
    uint64_t late_periods = (now_ms - subscription->due_ms) / subscription->event.period_ms;
    if (late_periods > MAX_LATE_PERIODS)
        subscription->due_ms += (late_periods - MAX_LATE_PERIODS) * subscription->event.period_ms;
    while (subscription->due_ms <= now_ms && subscription->due_ms <= subscription->end_ms) {
        occurrence whole = {.subscription = subscription, .due_ms = subscription->due_ms};
        ASN_EACH (action, subscription->actions)
            whole.action_ids[whole.count++] = (uint8_t)action->request.ric_action_id;
        occurrence_run(&whole);
        subscription->due_ms += subscription->event.period_ms;
    }
    arm(subscription);
}

void indications_start(sim_subscription *subscription, uint64_t start_ms)
{
    subscription->due_ms = start_ms + subscription->event.period_ms;
    arm(subscription);
}
