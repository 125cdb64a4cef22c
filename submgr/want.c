/* What each xApp has asked for. Removing a want never ends another, but for its stand-in. */
#include "asn1/value.h"
#include "submgr/submgr.h"

/* What a Subscription Request takes beyond its spec's encoding, at most. */
enum { ENVELOPE_SIZE = 64 };
/* Each costs e2term work for every indication, and lengthens the route. */
enum { MAX_EQUAL_WANTS = 1024 };

struct obituary {
    bus_want_state state;
    asn_arena memory;
    obituary *next;
};

void obituaries_free(xapp *app)
{
    EACH_LISTED (note, app->obituaries) {
        asn_arena_free(&note->memory);
        free(note);
    }
    app->obituaries = NULL;
}

want *want_find(const xapp *app, int64_t handle)
{
    want *wish;
    HASH_FIND(hh, app->wants, &handle, sizeof handle, wish);
    return wish;
}

void want_charge(want *wish, size_t spec_size)
{
    if (spec_size > wish->charged) {
        wish->owner->charged += spec_size - wish->charged;
        wish->charged = spec_size;
    }
}

want *want_add(xapp *app, int64_t handle, subscription *joined)
{
    want *wish = NEW(want);
    *wish = (want){.owner = app, .handle = handle, .subscription = joined};
    HASH_ADD(hh, app->wants, handle, sizeof handle, wish);
    DL_APPEND(joined->wants, wish);
    want_charge(wish, joined->key.size);
    return wish;
}

void want_free(want *wish)
{
    joining_end(wish);
    const bus_outcome *cancelled = OUTCOME(BUS_STATUS_CANCELLED, NULL, "the subscription has ended");
    asker_answer(wish->owner->manager, &wish->creator, cancelled);
    asker_answer(wish->owner->manager, &wish->modifier, cancelled);
    asker_answer(wish->owner->manager, &wish->suspender, cancelled);
    if (wish->stand_in)
        want_free(wish->stand_in);
    if (wish->stands_for)
        wish->stands_for->stand_in = NULL;
    else
        HASH_DEL(wish->owner->wants, wish);
    DL_DELETE(wish->subscription->wants, wish);
    wish->owner->charged -= wish->charged;
    free(wish);
}

void want_remove(want *wish, const asker *leaver)
{
    subscription *sub = wish->subscription;
    if (wish->stand_in)
        want_remove(wish->stand_in, NULL);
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
    if (phase != BUS_PHASE_MODIFIED)
        joining_end(wish);
    if (wish->stands_for) {
        if (phase == BUS_PHASE_ACTIVE)
            replacement_finish(wish);
        else if (phase == BUS_PHASE_ENDED)
            replacement_fail(wish, outcome->status
                                       ? outcome
                                       : OUTCOME(BUS_STATUS_CANCELLED, NULL, "the new subscription has ended"));
        return;
    }
    bus_want_state state = {.handle = wish->handle, .phase = phase, .outcome = *outcome};
    if (phase == BUS_PHASE_ACTIVE || phase == BUS_PHASE_MODIFIED) {
        /* Its statement is on the way, and gets this answer. Told now, it would say that it is not established. */
        if (wish->owner->link && !wish->restated)
            return;
        state.admissions = wish->subscription->instance->admissions;
        wish->established = true;
    }
    if (wish->creator.request) {
        operator_answer(wish->creator.operator, wish, outcome, ADMIN_CREATED);
        wish->creator.request = 0;
    }
    if (phase == BUS_PHASE_ENDED && !wish->owner->link && !wish->owner->is_operator) {
        obituary *note = NEW(obituary);
        keep_value(&bus_want_state_type, &state, &note->memory, &note->state);
        LL_PREPEND(wish->owner->obituaries, note);
    }
    send_state(wish->owner, &state);
}

void want_restate(want *wish)
{
    /* An action that has gone must not come back suspended. */
    action_set before = wish->suspended;
    for (int id = 0; id < ACTION_IDS; id++)
        if (action_set_has(&before, id) && !spec_action(&wish->subscription->spec, id))
            action_set_put(&wish->suspended, id, false);
    if (!action_set_equal(&before, &wish->suspended)) {
        if (!wish->stands_for)
            store_want(wish);
        if (wish->subscription->instance)
            instance_update_route(wish->subscription->instance);
    }
    bus_want now = {wish->handle, wish->subscription->spec, wish->established, action_set_octets(&wish->suspended)};
    /* Before the xApp has stated it on this link, the two words would cross, and each side would take the other's. */
    if (wish->restated)
        link_send(wish->owner->link, &(bus_message){.choice = BUS_MESSAGE_WANT, .want = now});
}

want *want_to_change(xapp *app, int64_t handle, asker *waiting)
{
    want *wish = want_find(app, handle);
    if (!wish || !wish->established)
        asker_answer(app->manager, waiting,
                     OUTCOME(BUS_STATUS_INVALID, NULL, "the subscription has ended, or has no result yet"));
    else if (wish->modifier.request || wish->suspender.request || wish->stand_in)
        asker_answer(app->manager, waiting,
                     OUTCOME(BUS_STATUS_BUSY, NULL, "another change to the subscription is open"));
    else
        return wish;
    return NULL;
}

/* An INSERT holds up the node's calls, and a POLICY steers it. */
static right right_for(const bus_spec *spec)
{
    return spec_only_reports(spec) ? MAY_SUBSCRIBE : MAY_CONTROL;
}

static bool is_covered(const grant *rights, const want *wish)
{
    const bus_spec *spec = &wish->subscription->spec;
    return grant_covers(rights, MAY_SUBSCRIBE, spec->node, spec->function) &&
           grant_covers(rights, right_for(spec), spec->node, spec->function);
}

void wants_confine(xapp *app)
{
    const grant *rights = &app->rights;
    if (rights->is_unlimited)
        return;
    /* An open modification was checked under the earlier rights. */
    EACH_HASHED (wish, app->wants)
        if (!is_covered(rights, wish) ||
            (wish->stand_in ? !is_covered(rights, wish->stand_in) : wish->modifier.request))
            want_remove(wish, NULL);
}

static size_t count_equal_wants(const xapp *app, const bus_spec *spec)
{
    const subscription *sub = subscription_find_shared(app->manager, spec);
    size_t count = 0;
    EACH_LISTED (wish, sub ? sub->wants : NULL)
        count += wish->owner == app;
    return count;
}

bus_outcome want_check_spec(problem *wording, xapp *app, const bus_spec *spec)
{
    submgr *manager = app->manager;
    if (!grant_permits(&app->rights, app->name, MAY_SUBSCRIBE, spec->node, spec->function, wording) ||
        !grant_permits(&app->rights, app->name, right_for(spec), spec->node, spec->function, wording))
        return (bus_outcome){.status = BUS_STATUS_REFUSED, .text = text_of(wording->text)};
    if (!text_is_name(spec->node))
        return outcome_of(wording, BUS_STATUS_UNKNOWN_NODE, NULL, "there is no node %.*s", TEXT_ARGS(spec->node));
    size_t size = encode_value(&bus_spec_type, spec, &manager->scratch).size;
    if (!size || size + ENVELOPE_SIZE > (size_t)manager->config->e2.max_message)
        return outcome_of(wording, BUS_STATUS_INVALID, NULL, "the subscription is longer than e2.max_message");
    if (app->charged + size > (size_t)manager->config->xapp.subscription_bytes)
        return outcome_of(wording, BUS_STATUS_BUSY, NULL,
                          "the subscriptions of %s would be larger than xapp.subscription_bytes allows", app->name);
    if (HASH_COUNT(app->wants) >= MAX_EQUAL_WANTS && count_equal_wants(app, spec) >= MAX_EQUAL_WANTS)
        return outcome_of(wording, BUS_STATUS_BUSY, NULL, "%s has this same subscription %d times already", app->name,
                          MAX_EQUAL_WANTS);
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
        bool is_outdated = twin->owner == wish->owner
                               ? !twin->restated && twin->handle < wish->handle
                               : !twin->owner->link && strcmp(twin->owner->name, wish->owner->name) == 0;
        if (is_outdated && !twin->stands_for && !twin->owner->is_operator) {
            want_remove(twin, NULL);
            return;
        }
    }
}

static want *admit(xapp *app, const bus_want *stated)
{
    problem wording;
    bus_outcome outcome = want_check_spec(&wording, app, &stated->spec);
    if (HASH_COUNT(app->wants) >= (size_t)app->manager->config->xapp.max_subscriptions)
        outcome = outcome_of(&wording, BUS_STATUS_BUSY, NULL,
                             "%s has as many subscriptions as xapp.max_subscriptions allows", app->name);
    if (outcome.status) {
        log_warning(app->name, "a subscription is refused: %s", wording.text);
        send_state(app, &(bus_want_state){.handle = stated->handle, .phase = BUS_PHASE_ENDED, .outcome = outcome});
        return NULL;
    }
    want *wish = want_add(app, stated->handle, subscription_for(app->manager, &stated->spec));
    if (!wish->subscription->shared)
        remove_predecessors(wish);
    return wish;
}

void want_on_stated(xapp *app, const bus_want *stated)
{
    const obituary *note;
    LL_SEARCH_SCALAR(app->obituaries, note, state.handle, stated->handle);
    if (note) {
        send_state(app, &note->state);
        return;
    }
    want *wish = want_find(app, stated->handle);
    /* Once it has been stated on this link, a difference means that our word of a change is on its way. */
    bool is_news = !wish || !wish->restated;
    /* A modification that is still open has failed for the xApp, when its link broke. */
    if (is_news && wish && wish->stand_in) {
        replacement_fail(wish->stand_in, OUTCOME(BUS_STATUS_CANCELLED, NULL, "the xApp's link has ended"));
        want_remove(wish->stand_in, NULL);
    }
    if (is_news && wish &&
        (wish->modifier.request || !asn_equal(&bus_spec_type, &wish->subscription->spec, &stated->spec))) {
        want_remove(wish, NULL);
        wish = NULL;
    }
    bool is_new = !wish;
    if (is_new && !(wish = admit(app, stated)))
        return;
    action_set suspended = action_set_read(stated->suspended);
    if (is_new || (is_news && !action_set_equal(&wish->suspended, &suspended))) {
        wish->suspended = suspended;
        store_want(wish);
        subscription_wants_changed(wish->subscription, NULL);
    }
    if (is_news)
        wish->established = stated->established;
    wish->restated = true;

    subscription *sub = wish->subscription;
    bool missed_loss = wish->missed_loss && wish->established;
    wish->missed_loss = false;
    if (subscription_is_active(sub)) {
        if (missed_loss)
            want_tell(wish, BUS_PHASE_INTERRUPTED,
                      OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s was without it for a while", sub->node->name));
        if (wish->established)
            want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
        else
            joining_begin(wish);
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
    want *wish = want_find(app, withdrawn->handle);
    if (wish)
        want_remove(wish, &leaver);
    else
        asker_answer(app->manager, &leaver, OUTCOME_OK);
}
