/* Sharing, and the decision when to ask a node again. */
#include <sys/param.h>

#include "asn1/value.h"
#include "common/ntp.h"
#include "submgr/submgr.h"

enum {
    NODE_WAIT_MS = 1000, /* an xApp may hear of a node a moment before we do */
    MOST_NODE_WAITS = 10,
    FIRST_RETRY_MS = 1000,
    LONGEST_RETRY_MS = 60000,
    CRASH_WINDOW_MS = 10000,
    FREE_CRASHES = 2, /* nodes restart for reasons of their own, too */
};

subscription *subscription_find(const submgr *manager, int64_t id)
{
    subscription *sub;
    HASH_FIND(hh, manager->subscriptions, &id, sizeof id, sub);
    return sub;
}

static subscription *find_shared(const submgr *manager, asn_octets key)
{
    subscription *sub;
    HASH_FIND(by_key, manager->shared, key.data, key.size, sub);
    return sub;
}

bool spec_only_reports(const bus_spec *spec)
{
    ASN_EACH (action, spec->details.ric_action_to_be_setup_list)
        if (action->ric_action_type != E2AP_RIC_ACTION_TYPE_REPORT)
            return false;
    return true;
}

const e2ap_ric_action_to_be_setup_item *spec_action(const bus_spec *spec, int64_t id)
{
    ASN_EACH (action, spec->details.ric_action_to_be_setup_list)
        if (action->ric_action_id == id)
            return action;
    return NULL;
}

void subscription_unshare(subscription *sub)
{
    if (sub->shared)
        HASH_DELETE(by_key, sub->node->manager->shared, sub);
    sub->shared = false;
    timer_stop(sub->node->manager->clock, &sub->merge);
}

void subscription_set_spec(subscription *sub, const bus_spec *spec)
{
    submgr *manager = sub->node->manager;
    subscription_unshare(sub);
    keep_value(&bus_spec_type, spec, &sub->spec_memory, &sub->spec);
    sub->key = encode_value(&bus_spec_type, &sub->spec, &manager->scratch);
    sub->key.data = must(asn_arena_copy(&sub->spec_memory, sub->key.data, sub->key.size));
    /* An INSERT is answered, and a POLICY withdrawn, by one xApp. */
    sub->shared = spec_only_reports(&sub->spec) && !find_shared(manager, sub->key);
    if (sub->shared)
        HASH_ADD_KEYPTR(by_key, manager->shared, sub->key.data, sub->key.size, sub);
    else if (spec_only_reports(&sub->spec))
        merge_schedule(sub);
}

/* 8.2.1.2 */
static void on_end_time(timer *end)
{
    subscription_end(CONTAINER_OF(end, subscription, end), OUTCOME(BUS_STATUS_OK, NULL, "its end time has come"));
}

subscription *subscription_add(submgr *manager, int64_t id, const bus_spec *spec)
{
    subscription *sub = NEW(subscription);
    sub->id = id;
    sub->node = node_get(manager, spec->node);
    subscription_set_spec(sub, spec);
    HASH_ADD(hh, manager->subscriptions, id, sizeof id, sub);
    DL_APPEND(sub->node->subscriptions, sub);
    if (spec->has_end_time)
        timer_start(manager->clock, &sub->end,
                    (uint64_t)MAX(0, (ntp_read(spec->end_time.data) - unix_microseconds()) / 1000 + 1), on_end_time);
    return sub;
}

subscription *subscription_find_shared(submgr *manager, const bus_spec *spec)
{
    return find_shared(manager, encode_value(&bus_spec_type, spec, &manager->scratch));
}

subscription *subscription_for(submgr *manager, const bus_spec *spec)
{
    subscription *sub = subscription_find_shared(manager, spec);
    if (!sub) {
        sub = subscription_add(manager, ++manager->last_subscription_id, spec);
        store_subscription(sub);
    }
    return sub;
}

void subscription_free(subscription *sub)
{
    submgr *manager = sub->node->manager;
    timer_stop(manager->clock, &sub->retry);
    timer_stop(manager->clock, &sub->node_wait);
    timer_stop(manager->clock, &sub->end);
    timer_stop(manager->clock, &sub->doubt);
    proposal_drop(sub);
    if (sub->instance)
        sub->instance->subscription = NULL;
    subscription_unshare(sub);
    HASH_DEL(manager->subscriptions, sub);
    DL_DELETE(sub->node->subscriptions, sub);
    asn_arena_free(&sub->spec_memory);
    asn_arena_free(&sub->next_spec_memory);
    asn_arena_free(&sub->failure_memory);
    free(sub);
}

void subscription_wants_changed(subscription *sub, const asker *leaver)
{
    node *host = sub->node;
    instance *entry = sub->instance;
    asker waiting = leaver ? *leaver : (asker){0};
    if (sub->wants) {
        if (entry) {
            instance_update_route(entry);
            suspension_drive(sub);
        }
    } else {
        proposal_drop(sub);
        if (entry) {
            instance_detach(entry);
            /* A node that is out of reach is told when it is back, and nobody waits for that. */
            if (host->term) {
                entry->leaver = waiting;
                waiting.request = 0;
            }
            delete_start(entry);
            instances_pump(host);
        }
        event_publish("subscription.ended", host->name, "subscription %lld has ended", (long long)sub->id);
        erase_subscription(sub);
        subscription_free(sub);
        node_tidy(host);
    }
    asker_answer(host->manager, &waiting, OUTCOME_OK);
}

void subscription_end(subscription *sub, const bus_outcome *outcome)
{
    /* The last takes the subscription with it. A stand-in is never in the same one as its want. */
    EACH_LISTED (wish, sub->wants) {
        want_tell(wish, BUS_PHASE_ENDED,
                  outcome->status || wish->established
                      ? outcome
                      : OUTCOME(BUS_STATUS_CANCELLED, NULL, "%.*s", TEXT_ARGS(outcome->text)));
        want_remove(wish, NULL);
    }
}

/* False if no want is left, and so no subscription. */
static bool end_unestablished(subscription *sub, const bus_outcome *outcome)
{
    EACH_LISTED (wish, sub->wants)
        if (!wish->established) {
            want_tell(wish, BUS_PHASE_ENDED, outcome);
            erase_want(wish);
            want_free(wish);
        }
    bool survives = sub->wants != NULL;
    subscription_wants_changed(sub, NULL);
    return survives;
}

void subscription_interrupt(subscription *sub, const bus_outcome *outcome)
{
    if (!asn_equal(&bus_outcome_type, outcome, &sub->failure) || subscription_is_active(sub))
        event_publish("subscription.interrupted", sub->node->name, "subscription %lld: %.*s", (long long)sub->id,
                      TEXT_ARGS(outcome->text));
    keep_value(&bus_outcome_type, outcome, &sub->failure_memory, &sub->failure);
    proposal_drop(sub);
    EACH_LISTED (wish, sub->wants) {
        if (wish->established)
            want_tell(wish, BUS_PHASE_INTERRUPTED, &sub->failure);
        /* A suspension holds for the next instance. */
        if (wish->suspender.request)
            want_restate(wish);
        asker_answer(sub->node->manager, &wish->suspender, OUTCOME_OK);
    }
}

static void give_instance_up(subscription *sub)
{
    instance *entry = sub->instance;
    if (entry->state == INSTANCE_MODIFYING) {
        asker_answer(sub->node->manager, &sub->wants->modifier, &sub->failure);
        subscription_set_spec(sub, &sub->spec);
    }
    instance_detach(entry);
    delete_start(entry);
}

void subscription_renew(subscription *sub, const bus_outcome *why)
{
    subscription_interrupt(sub, why);
    give_instance_up(sub);
    subscription_drive(sub);
}

static void on_retry(timer *retry)
{
    subscription_drive(CONTAINER_OF(retry, subscription, retry));
}

static void back_off(subscription *sub, unsigned strikes)
{
    uint64_t delay_ms = MIN((uint64_t)FIRST_RETRY_MS << MIN(strikes - 1, 16), LONGEST_RETRY_MS);
    timer_start(sub->node->manager->clock, &sub->retry, delay_ms, on_retry);
}

void subscription_on_failure(subscription *sub, const bus_outcome *outcome)
{
    log_warning(sub->node->name, "subscription %lld has failed: %.*s", (long long)sub->id, TEXT_ARGS(outcome->text));
    subscription_interrupt(sub, outcome);
    if (end_unestablished(sub, outcome))
        back_off(sub, ++sub->failures);
}

void subscription_on_active(subscription *sub)
{
    event_publish("subscription.active", sub->node->name, "subscription %lld is active", (long long)sub->id);
    sub->failures = 0;
    timer_stop(sub->node->manager->clock, &sub->node_wait);
    EACH_LISTED (wish, sub->wants)
        want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
    suspension_drive(sub);
}

void subscription_on_loss(subscription *sub, const bus_outcome *outcome)
{
    timers *clock = sub->node->manager->clock;
    const instance *entry = sub->instance;
    /* What a node refused before it restarted, it may well take now. */
    if (sub->failures)
        timer_stop(clock, &sub->retry);
    sub->failures = 0;
    bool is_down = !sub->node->epoch;
    if (is_down && entry && entry->sent_ms)
        sub->crashes = clock->now_ms() - entry->sent_ms < CRASH_WINDOW_MS ? sub->crashes + 1 : 0;
    if (!is_down || !entry || sub->crashes <= FREE_CRASHES) {
        subscription_interrupt(sub, outcome);
        return;
    }
    log_warning(sub->node->name, "subscription %lld may be crashing the node, and is held back", (long long)sub->id);
    subscription_interrupt(sub, OUTCOME(BUS_STATUS_NODE_DOWN, NULL,
                                        "%s went down soon after this subscription, %u times in a row", sub->node->name,
                                        sub->crashes));
    back_off(sub, sub->crashes - FREE_CRASHES);
}

static void on_node_wait_over(timer *node_wait)
{
    subscription *sub = CONTAINER_OF(node_wait, subscription, node_wait);
    submgr *manager = sub->node->manager;
    if (sub->node->term)
        return;
    /* In a storm of setups, the word of this node may still be in our queue. */
    if (sub->nodes_heard != manager->nodes_heard && ++sub->node_waits < MOST_NODE_WAITS) {
        sub->nodes_heard = manager->nodes_heard;
        timer_start(manager->clock, node_wait, NODE_WAIT_MS, on_node_wait_over);
        return;
    }
    end_unestablished(sub, OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s is not connected", sub->node->name));
}

static bool has_unestablished(const subscription *sub)
{
    EACH_LISTED (wish, sub->wants)
        if (!wish->established)
            return true;
    return false;
}

void subscription_drive(subscription *sub)
{
    node *host = sub->node;
    if (!host->term) {
        if (has_unestablished(sub) && !timer_running(&sub->node_wait)) {
            sub->node_waits = 0;
            sub->nodes_heard = host->manager->nodes_heard;
            timer_start(host->manager->clock, &sub->node_wait, NODE_WAIT_MS, on_node_wait_over);
        }
        return;
    }
    if (sub->instance && node_has_function(host, sub->spec.function)) {
        suspension_drive(sub);
        return;
    }
    problem wording;
    bus_outcome obstacle = create_check(&wording, host, &sub->spec);
    if (obstacle.status) {
        subscription_interrupt(sub, &obstacle);
        if (sub->instance)
            give_instance_up(sub);
        end_unestablished(sub, &obstacle);
    } else if (timer_running(&sub->retry)) {
        end_unestablished(sub, &sub->failure);
    } else if (!create_must_wait(sub) && !create_start(sub)) {
        subscription_on_failure(sub, OUTCOME(BUS_STATUS_BUSY, NULL, "%s has no RIC Request ID left", host->name));
    }
    instances_pump(host);
}
