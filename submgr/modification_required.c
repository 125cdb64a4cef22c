/* RIC Subscription Modification Required, clause 8.2.6: the node proposes, and the xApps decide. */
#include "common/cause.h"
#include "submgr/submgr.h"

enum { MAX_CHANGES = 2 * MAX_ACTIONS };

struct proposal {
    subscription *subscription;
    int64_t id, epoch;
    e2ap_ric_request_id request_id;
    bus_change changes[MAX_CHANGES]; /* `accept` stays set until someone refuses */
    size_t count;
    timer deadline;
};

static void refuse(const proposal *open, e2ap_cause cause)
{
    const subscription *sub = open->subscription;
    e2ap_ric_subscription_modification_refuse answer = {
        .ric_request_id = open->request_id, .ran_function_id = sub->spec.function, .cause = cause};
    if (sub->node->term && sub->node->epoch == open->epoch)
        node_send(sub->node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REFUSE,
                                         .ric_subscription_modification_refuse = answer});
}

static void destroy(proposal *open)
{
    subscription *sub = open->subscription;
    EACH_LISTED (wish, sub->wants)
        wish->is_deciding = false;
    timer_stop(sub->node->manager->clock, &open->deadline);
    sub->proposal = NULL;
    free(open);
}

void proposal_drop(subscription *sub)
{
    if (sub->proposal) {
        refuse(sub->proposal, CAUSE_REQUEST(REQUEST_ID_UNKNOWN));
        destroy(sub->proposal);
    }
}

static void confirm(const proposal *open)
{
    const subscription *sub = open->subscription;
    e2ap_ric_action_confirmed_for_modification_item modified[MAX_ACTIONS];
    e2ap_ric_action_refused_to_be_modified_item unmodified[MAX_ACTIONS];
    e2ap_ric_action_confirmed_for_removal_item removed[MAX_ACTIONS];
    e2ap_ric_action_refused_to_be_removed_item kept[MAX_ACTIONS];
    size_t counts[2][2] = {{0}};
    for (const bus_change *change = open->changes; change < open->changes + open->count; change++) {
        size_t index = counts[change->has_time_to_wait][change->accept]++;
        e2ap_cause cause = instance_has_admitted(sub->instance, change->action) ? CAUSE_REQUEST(UNSPECIFIED)
                                                                                : CAUSE_REQUEST(ACTION_NOT_SUPPORTED);
        if (change->has_time_to_wait && change->accept)
            modified[index].ric_action_id = change->action;
        else if (change->has_time_to_wait)
            unmodified[index] = (e2ap_ric_action_refused_to_be_modified_item){change->action, cause};
        else if (change->accept)
            removed[index].ric_action_id = change->action;
        else
            kept[index] = (e2ap_ric_action_refused_to_be_removed_item){change->action, cause};
    }
    e2ap_ric_subscription_modification_confirm answer = {
        .ric_request_id = open->request_id,
        .ran_function_id = sub->spec.function,
        .ric_actions_confirmed_for_modification_list = {modified, counts[1][1]},
        .has_ric_actions_confirmed_for_modification_list = counts[1][1] > 0,
        .ric_actions_refused_to_be_modified_list = {unmodified, counts[1][0]},
        .has_ric_actions_refused_to_be_modified_list = counts[1][0] > 0,
        .ric_actions_confirmed_for_removal_list = {removed, counts[0][1]},
        .has_ric_actions_confirmed_for_removal_list = counts[0][1] > 0,
        .ric_actions_refused_to_be_removed_list = {kept, counts[0][0]},
        .has_ric_actions_refused_to_be_removed_list = counts[0][0] > 0,
    };
    node_send(sub->node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_CONFIRM,
                                     .ric_subscription_modification_confirm = answer});
}

/* False if the action is removed. */
static bool apply_to(const proposal *open, e2ap_ric_action_to_be_setup_item *action)
{
    for (const bus_change *change = open->changes; change < open->changes + open->count; change++) {
        if (!change->accept || change->action != action->ric_action_id)
            continue;
        if (!change->has_time_to_wait)
            return false;
        action->ric_subsequent_action.ric_time_to_wait = change->time_to_wait;
    }
    return true;
}

static bool leaves_an_action(const proposal *open)
{
    const subscription *sub = open->subscription;
    ASN_EACH (held, sub->spec.details.ric_action_to_be_setup_list) {
        e2ap_ric_action_to_be_setup_item action = *held;
        if (instance_has_admitted(sub->instance, action.ric_action_id) && apply_to(open, &action))
            return true;
    }
    return false;
}

static void apply(const proposal *open)
{
    subscription *sub = open->subscription;
    e2ap_ric_action_to_be_setup_item actions[MAX_ACTIONS];
    bus_admission admissions[MAX_ACTIONS];
    size_t count = 0;
    size_t admission_count = 0;
    ASN_EACH (held, sub->spec.details.ric_action_to_be_setup_list) {
        actions[count] = *held;
        count += apply_to(open, &actions[count]);
    }
    bus_spec spec = sub->spec;
    spec.details.ric_action_to_be_setup_list = (e2ap_ric_actions_to_be_setup_list){actions, count};
    subscription_set_spec(sub, &spec);
    store_subscription(sub);
    ASN_EACH (admission, sub->instance->admissions)
        if (spec_action(&sub->spec, admission->action))
            admissions[admission_count++] = *admission;
    instance_set_admissions(sub->instance, &(bus_admissions){admissions, admission_count});
    EACH_LISTED (wish, sub->wants) {
        want_restate(wish);
        want_tell(wish, BUS_PHASE_MODIFIED,
                  OUTCOME(BUS_STATUS_OK, NULL, "%s has changed the subscription", sub->node->name));
    }
}

static void take_votes(proposal *open, uint64_t accepted)
{
    for (size_t i = 0; i < open->count; i++)
        open->changes[i].accept &= accepted >> i & 1;
}

static uint64_t default_votes(const subscription *sub)
{
    return sub->node->manager->config->xapp.proposals ? 0 : UINT32_MAX;
}

static void conclude(proposal *open)
{
    subscription *sub = open->subscription;
    EACH_LISTED (wish, sub->wants)
        if (wish->is_deciding)
            take_votes(open, default_votes(sub));
    bool any = false;
    for (size_t i = 0; i < open->count; i++)
        any |= open->changes[i].accept;
    if (any) {
        confirm(open);
        sub->instance->awaited_sync = term_sync(sub->node->term);
        sub->node->manager->awaits_confirms = true;
        apply(open);
    } else {
        log_info(sub->node->name, "its changes to subscription %lld are refused", (long long)sub->id);
        refuse(open, CAUSE_REQUEST(UNSPECIFIED));
    }
    destroy(open);
    suspension_drive(sub);
}

void proposals_on_synced(submgr *manager, const term_link *term)
{
    /* The first follows e2term's statement of its nodes. */
    if (term->syncs_heard == 1 || !manager->awaits_confirms)
        return;
    manager->awaits_confirms = false;
    EACH_HASHED (sub, manager->subscriptions) {
        instance *entry = sub->instance;
        if (sub->node->term == term && entry && entry->awaited_sync && entry->awaited_sync < term->syncs_heard) {
            entry->awaited_sync = 0;
            store_instance(entry);
        }
        manager->awaits_confirms |= entry && entry->awaited_sync;
    }
}

static void on_deadline(timer *deadline)
{
    conclude(CONTAINER_OF(deadline, proposal, deadline));
}

static void conclude_if_decided(proposal *open)
{
    EACH_LISTED (wish, open->subscription->wants)
        if (wish->is_deciding && wish->owner->link)
            return;
    conclude(open);
}

void proposal_on_decision(xapp *app, const bus_decision *decision)
{
    want *wish = want_find(app, decision->handle);
    proposal *open = wish && wish->is_deciding ? wish->subscription->proposal : NULL;
    if (!open || open->id != decision->id)
        return;
    wish->is_deciding = false;
    take_votes(open, (uint64_t)decision->accepted);
    conclude_if_decided(open);
}

static void ask_xapps(proposal *open)
{
    subscription *sub = open->subscription;
    submgr *manager = sub->node->manager;
    bus_change shown[MAX_CHANGES];
    for (size_t i = 0; i < open->count; i++) {
        shown[i] = open->changes[i];
        shown[i].accept &= default_votes(sub) & 1;
    }
    EACH_LISTED (wish, sub->wants) {
        wish->is_deciding = true;
        link_send(wish->owner->link, &(bus_message){.choice = BUS_MESSAGE_PROPOSAL,
                                                    .proposal = {open->id, wish->handle, {shown, open->count}}});
    }
    timer_start(manager->clock, &open->deadline, (uint64_t)manager->config->timers.decide_ms, on_deadline);
    conclude_if_decided(open);
}

static proposal *read_proposal(subscription *sub, const e2ap_ric_subscription_modification_required *required)
{
    proposal *open = sub->proposal = NEW(proposal);
    *open = (proposal){.subscription = sub,
                       .id = ++sub->node->manager->last_proposal_id,
                       .epoch = sub->node->epoch,
                       .request_id = required->ric_request_id};
    ASN_EACH (item, required->ric_actions_required_to_be_modified_list)
        open->changes[open->count++] = (bus_change){
            .action = item->ric_action_id, .time_to_wait = item->ric_time_to_wait, .has_time_to_wait = true};
    /* A cause points into the PDU, and is not read after the xApps have been asked. */
    ASN_EACH (item, required->ric_actions_required_to_be_removed_list)
        open->changes[open->count++] =
            (bus_change){.action = item->ric_action_id, .cause = item->cause, .has_cause = item->cause.choice != 0};
    for (size_t i = 0; i < open->count; i++)
        open->changes[i].accept = instance_has_admitted(sub->instance, open->changes[i].action);
    return open;
}

void proposal_on_required(node *host, arrival *in)
{
    const e2ap_ric_subscription_modification_required *required = &in->pdu.ric_subscription_modification_required;
    const instance *entry = instance_find(host, &required->ric_request_id);
    subscription *sub = entry ? entry->subscription : NULL;
    if (!node_has_function(host, required->ran_function_id) || (sub && entry->function != required->ran_function_id)) {
        arrival_refuse(in, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID), "it names the wrong RAN function");
    } else if (!sub) {
        arrival_refuse(in, CAUSE_REQUEST(REQUEST_ID_UNKNOWN), "it names no subscription");
    } else if (entry->running || sub->proposal) {
        arrival_refuse(in, CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE),
                       "another procedure of the subscription is open");
    } else if (leaves_an_action(read_proposal(sub, required))) {
        ask_xapps(sub->proposal);
    } else {
        destroy(sub->proposal);
        arrival_refuse(in, CAUSE_PROTOCOL(SEMANTIC_ERROR), "it would remove every action");
    }
}
