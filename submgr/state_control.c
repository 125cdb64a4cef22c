/*
 * RIC Subscription State Control, clause 8.2.10. e2term keeps from each xApp what it has suspended, so the node is
 * asked only for what all of them have.
 */
#include "submgr/submgr.h"

/* Fills in to_suspend and to_resume. False if there is nothing to do. */
static bool work_out(instance *entry)
{
    entry->to_suspend = entry->to_resume = (action_set){{0}};
    ASN_EACH (admission, entry->admissions) {
        bool wanted = true;
        EACH_LISTED (wish, entry->subscription->wants)
            wanted &= action_set_has(&wish->suspended, admission->action);
        bool is = action_set_has(&entry->suspended, admission->action);
        if (admission->admitted && wanted != is && !(wanted && entry->refuses_suspension))
            action_set_put(wanted ? &entry->to_suspend : &entry->to_resume, admission->action, true);
    }
    return !action_set_is_empty(&entry->to_suspend) || !action_set_is_empty(&entry->to_resume);
}

/* A failure undoes what each waiting xApp asked. */
static void answer_xapps(subscription *sub, const bus_outcome *outcome)
{
    bool undone = false;
    EACH_LISTED (wish, sub->wants) {
        if (!wish->suspender.request)
            continue;
        if (outcome->status) {
            wish->suspended = wish->suspended_before;
            store_want(wish);
            undone = true;
        }
        want_restate(wish);
        asker_answer(sub->node->manager, &wish->suspender, outcome);
    }
    if (undone)
        instance_send_route(sub->instance);
}

void suspension_drive(subscription *sub)
{
    instance *entry = sub->instance;
    if (!subscription_is_active(sub) || entry->running || sub->proposal)
        return;
    problem why;
    if (!profile_allows_kind(&sub->node->context.profile, E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST, sub->node->name,
                             &why))
        entry->refuses_suspension = true;
    if (work_out(entry)) {
        instance_enqueue(entry, &state_control);
        instances_pump(sub->node);
    } else {
        answer_xapps(sub, OUTCOME_OK);
    }
}

/* Without a list of actions, it means the whole subscription. */
static e2ap_ric_subscription_list_item name_actions(const instance *entry, const action_set *set,
                                                    e2ap_ric_action_list_item items[MAX_ACTIONS])
{
    e2ap_ric_subscription_list_item named = {.ric_request_id = entry->id, .ric_action_list.items = items};
    ASN_EACH (admission, entry->admissions) {
        if (action_set_has(set, admission->action))
            items[named.ric_action_list.count++].ric_action_id = admission->action;
        else
            named.has_ric_action_list |= admission->admitted;
    }
    return named;
}

static void mark(instance *entry, const action_set *set, bool suspended)
{
    ASN_EACH (admission, entry->admissions)
        if (action_set_has(set, admission->action))
            action_set_put(&entry->suspended, admission->action, suspended);
    store_instance(entry);
}

static void send_request(instance *entry)
{
    e2ap_ric_action_list_item to_suspend[MAX_ACTIONS];
    e2ap_ric_action_list_item to_resume[MAX_ACTIONS];
    e2ap_ric_subscription_list_item suspended = name_actions(entry, &entry->to_suspend, to_suspend);
    e2ap_ric_subscription_list_item resumed = name_actions(entry, &entry->to_resume, to_resume);
    e2ap_ran_function_state_control_item function = {
        .ran_function_id = entry->function,
        .ric_subscription_to_be_suspended_list = {&suspended, 1},
        .has_ric_subscription_to_be_suspended_list = suspended.ric_action_list.count > 0,
        .ric_subscription_to_be_resumed_list = {&resumed, 1},
        .has_ric_subscription_to_be_resumed_list = resumed.ric_action_list.count > 0,
    };
    entry->has_open_state = true;
    mark(entry, &entry->to_suspend, true);
    node_send(entry->node,
              &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST,
                          .ric_subscription_state_control_request = {
                              .ric_request_id = entry->id, .ran_function_state_control_list = {&function, 1}}});
}

/* `is_certain`: the node has said what it did. */
static void fail_control(instance *entry, const bus_outcome *outcome, bool is_certain)
{
    subscription *sub = entry->subscription;
    log_warning(entry->node->name, "subscription %lld: %.*s", (long long)sub->id, TEXT_ARGS(outcome->text));
    bool was_resuming = !action_set_is_empty(&entry->to_resume);
    answer_xapps(sub, outcome);
    entry->refuses_suspension = true;
    /* An xApp must not be left without what it wants. */
    if (was_resuming && (!is_certain || work_out(entry)))
        subscription_renew(sub, outcome);
    else
        suspension_drive(sub);
}

static void on_timeout(instance *entry)
{
    fail_control(entry,
                 OUTCOME(BUS_STATUS_TIMEOUT, NULL, "%s did not answer the State Control within timers.modify_ms",
                         entry->node->name),
                 false);
}

/* Takes what the node confirms out of what was asked, and returns it. */
static action_set take_confirmed(const instance *entry, const e2ap_ric_subscription_list_item *items, size_t count,
                                 action_set *asked)
{
    action_set confirmed = {{0}};
    for (size_t i = 0; i < count; i++) {
        if (memcmp(&items[i].ric_request_id, &entry->id, sizeof entry->id) != 0)
            continue;
        ASN_EACH (admission, entry->admissions) {
            bool named = !items[i].has_ric_action_list;
            ASN_EACH (action, items[i].ric_action_list)
                named |= action->ric_action_id == admission->action;
            if (named && action_set_has(asked, admission->action)) {
                action_set_put(asked, admission->action, false);
                action_set_put(&confirmed, admission->action, true);
            }
        }
    }
    return confirmed;
}

static void on_answer(instance *entry, const arrival *in)
{
    problem wording;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, entry->node->name, "the State Control");
    if (outcome.status == BUS_STATUS_BAD_ANSWER) {
        fail_control(entry, &outcome, false);
        return;
    }
    /* After a timeout, this may be the answer to the earlier request. */
    entry->has_open_state = entry->timed_out;
    if (!outcome.status)
        ASN_EACH (function, in->pdu.ric_subscription_state_control_response.ran_function_state_confirm_list) {
            take_confirmed(entry, function->ric_subscription_suspended_list.items,
                           function->ric_subscription_suspended_list.count, &entry->to_suspend);
            action_set resumed = take_confirmed(entry, function->ric_subscription_resumed_list.items,
                                                function->ric_subscription_resumed_list.count, &entry->to_resume);
            mark(entry, &resumed, false);
        }
    if (!entry->has_open_state)
        mark(entry, &entry->to_suspend, false);
    if (action_set_is_empty(&entry->to_suspend) && action_set_is_empty(&entry->to_resume))
        suspension_drive(entry->subscription);
    else
        fail_control(entry,
                     outcome.status ? &outcome
                                    : OUTCOME(BUS_STATUS_REJECTED, NULL, "%s did not confirm all of the State Control",
                                              entry->node->name),
                     true);
}

const procedure state_control = {E2AP_PROCEDURE_RIC_SUBSCRIPTION_STATE_CONTROL, offsetof(settings, timers.modify_ms),
                                 send_request, on_timeout, on_answer};

void suspension_on_asked(xapp *app, const bus_suspend *asked, asker waiting)
{
    want *wish = want_to_change(app, asked->handle, &waiting);
    if (!wish)
        return;
    subscription *sub = wish->subscription;
    problem why;
    action_set suspended = action_set_read(asked->suspended);
    if (!action_set_is_empty(&suspended) &&
        !profile_allows_kind(&sub->node->context.profile, E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST, sub->node->name,
                             &why)) {
        asker_answer(app->manager, &waiting, OUTCOME(BUS_STATUS_REFUSED, NULL, "%s", why.text));
        return;
    }
    wish->suspended_before = wish->suspended;
    wish->suspended = suspended;
    wish->suspender = waiting;
    store_want(wish);
    if (sub->instance)
        sub->instance->refuses_suspension = false;
    subscription_wants_changed(sub, NULL);
    if (!subscription_is_active(sub))
        answer_xapps(sub, OUTCOME_OK);
}
