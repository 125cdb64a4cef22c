/* What each xApp has asked for. Removing a want never ends another. */
#include "asn1/value.h"
#include "submgr/submgr.h"

/* What a Subscription Request takes beyond its spec's encoding, at most. */
enum { ENVELOPE_SIZE = 64, ACTION_IDS = 256 };

static want *find(const xapp *app, int64_t handle)
{
    want *wish;
    HASH_FIND(hh, app->wants, &handle, sizeof handle, wish);
    return wish;
}

want *want_add(xapp *app, int64_t handle, subscription *joined)
{
    want *wish = NEW(want);
    *wish = (want){.owner = app, .handle = handle, .subscription = joined};
    HASH_ADD(hh, app->wants, handle, sizeof handle, wish);
    DL_APPEND(joined->wants, wish);
    return wish;
}

void want_free(want *wish)
{
    HASH_DEL(wish->owner->wants, wish);
    DL_DELETE(wish->subscription->wants, wish);
    free(wish);
}

void want_remove(want *wish, const asker *leaver)
{
    subscription *sub = wish->subscription;
    erase_want(wish);
    want_free(wish);
    subscription_wants_changed(sub, leaver);
}

static void send_state(const xapp *app, const bus_want_state *state)
{
    link_send(app->link, &(bus_message){.choice = BUS_MESSAGE_WANT_STATE, .want_state = *state});
}

void want_tell(want *wish, bus_phase phase, const bus_outcome *outcome)
{
    bus_want_state state = {.handle = wish->handle, .phase = phase, .outcome = *outcome};
    if (phase == BUS_PHASE_ACTIVE) {
        state.admissions = wish->subscription->instance->admissions;
        wish->established = true;
    }
    send_state(wish->owner, &state);
}

static bus_outcome check(problem *wording, const xapp *app, const bus_spec *spec)
{
    submgr *manager = app->manager;
    if (!text_is_name(spec->node))
        return outcome_of(wording, BUS_STATUS_UNKNOWN_NODE, NULL, "there is no node %.*s", TEXT_ARGS(spec->node));
    if (HASH_COUNT(app->wants) >= (size_t)manager->config->xapp.max_subscriptions)
        return outcome_of(wording, BUS_STATUS_BUSY, NULL,
                          "%s has as many subscriptions as xapp.max_subscriptions allows", app->name);
    size_t size = encode_value(&bus_spec_type, spec, &manager->scratch).size;
    if (!size || size + ENVELOPE_SIZE > (size_t)manager->config->e2.max_message)
        return outcome_of(wording, BUS_STATUS_INVALID, NULL, "the subscription is longer than e2.max_message");
    bool seen[ACTION_IDS] = {false};
    ASN_EACH (action, spec->details.ric_action_to_be_setup_list) {
        if (seen[action->ric_action_id])
            return outcome_of(wording, BUS_STATUS_INVALID, NULL, "two actions have the ID %d",
                              (int)action->ric_action_id);
        seen[action->ric_action_id] = true;
    }
    if (!spec->details.ric_action_to_be_setup_list.count)
        return outcome_of(wording, BUS_STATUS_INVALID, NULL, "the subscription has no action");
    return (bus_outcome){.status = BUS_STATUS_OK};
}

/*
 * An xApp that restarts, or that replaced a subscription while submgr was away, states a want whose predecessor is
 * still here. Unless the two are shared, the node would refuse the second. Wants are restated in the order of their
 * handles.
 */
static void remove_predecessors(const want *wish)
{
    const subscription *sub = wish->subscription;
    EACH_LISTED (other, sub->node->subscriptions) {
        if (other == sub || other->key.size != sub->key.size ||
            memcmp(other->key.data, sub->key.data, sub->key.size) != 0)
            continue;
        want *twin = other->wants;
        if (twin->owner == wish->owner ? !twin->restated && twin->handle < wish->handle
                                       : !twin->owner->link && strcmp(twin->owner->name, wish->owner->name) == 0)
            want_remove(twin, NULL);
    }
}

static want *admit(xapp *app, const bus_want *stated)
{
    problem wording;
    bus_outcome outcome = check(&wording, app, &stated->spec);
    if (outcome.status) {
        log_warning(app->name, "a subscription is refused: %s", wording.text);
        send_state(app, &(bus_want_state){.handle = stated->handle, .phase = BUS_PHASE_ENDED, .outcome = outcome});
        return NULL;
    }
    want *wish = want_add(app, stated->handle, subscription_for(app->manager, &stated->spec));
    store_want(wish);
    if (!wish->subscription->shared)
        remove_predecessors(wish);
    subscription_wants_changed(wish->subscription, NULL);
    return wish;
}

void want_on_stated(xapp *app, const bus_want *stated)
{
    want *wish = find(app, stated->handle);
    if (wish && !asn_equal(&bus_spec_type, &wish->subscription->spec, &stated->spec)) {
        want_remove(wish, NULL);
        wish = NULL;
    }
    if (!wish && !(wish = admit(app, stated)))
        return;
    wish->restated = true;
    wish->established = stated->established;

    subscription *sub = wish->subscription;
    bool missed_loss = wish->missed_loss && wish->established;
    wish->missed_loss = false;
    if (subscription_is_active(sub)) {
        if (missed_loss)
            want_tell(wish, BUS_PHASE_INTERRUPTED,
                      OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s was without it for a while", sub->node->name));
        want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
        return;
    }
    if (wish->established)
        want_tell(wish, BUS_PHASE_INTERRUPTED,
                  sub->failure.status
                      ? &sub->failure
                      : OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s does not hold it yet", sub->node->name));
    subscription_drive(sub);
}

void want_on_withdrawn(xapp *app, const bus_unwant *withdrawn)
{
    asker leaver = asker_of(app, withdrawn->request);
    want *wish = find(app, withdrawn->handle);
    if (wish)
        want_remove(wish, &leaver);
    else
        asker_answer(app->manager, &leaver, OUTCOME_OK);
}
