/* RIC Subscription Modification, clause 8.2.5. */
#include "asn1/value.h"
#include "submgr/submgr.h"

typedef e2ap_ric_action_to_be_setup_item action;

#define ACTIONS(spec) ((spec).details.ric_action_to_be_setup_list)

/* The action as the node has it, or NULL. */
static const action *held_action(const subscription *sub, int64_t id)
{
    return instance_has_admitted(sub->instance, id) ? spec_action(&sub->spec, id) : NULL;
}

/* The request cannot change an action's type or take a part of it away, and must leave one action in place. */
static bool is_expressible(const subscription *sub, const bus_spec *next)
{
    bus_spec rest = *next;
    rest.details = sub->spec.details;
    bool keeps_one = false;
    ASN_EACH (wanted, ACTIONS(*next)) {
        const action *held = held_action(sub, wanted->ric_action_id);
        if (held && (held->ric_action_type != wanted->ric_action_type ||
                     (held->has_ric_action_definition && !wanted->has_ric_action_definition) ||
                     (held->has_ric_subsequent_action && !wanted->has_ric_subsequent_action)))
            return false;
        if (!held && !wanted->has_ric_action_definition) /* mandatory in an added action */
            return false;
        keeps_one |= held != NULL;
    }
    return keeps_one && asn_equal(&bus_spec_type, &rest, &sub->spec);
}

typedef struct {
    e2ap_pdu pdu;
    e2ap_ric_action_to_be_removed_for_modification_item removed[MAX_ACTIONS];
    e2ap_ric_action_to_be_modified_for_modification_item modified[MAX_ACTIONS];
    e2ap_ric_action_to_be_added_for_modification_item added[MAX_ACTIONS];
} difference;

static e2ap_ric_action_to_be_modified_for_modification_item modification_of(const action *held, const action *wanted)
{
    int64_t order = wanted->has_ric_action_execution_order ? wanted->ric_action_execution_order : 0;
    return (e2ap_ric_action_to_be_modified_for_modification_item){
        .ric_action_id = wanted->ric_action_id,
        .ric_action_definition = wanted->ric_action_definition,
        .has_ric_action_definition = !same_octets(held->ric_action_definition, wanted->ric_action_definition),
        .ric_action_execution_order = order,
        .has_ric_action_execution_order =
            order != (held->has_ric_action_execution_order ? held->ric_action_execution_order : 0),
        .ric_subsequent_action = wanted->ric_subsequent_action,
        .has_ric_subsequent_action = wanted->has_ric_subsequent_action &&
                                     !(held->has_ric_subsequent_action &&
                                       asn_equal(&e2ap_ric_subsequent_action_descriptor, &held->ric_subsequent_action,
                                                 &wanted->ric_subsequent_action)),
    };
}

/* False if the node has it all as it is wanted. */
static bool work_out(const subscription *sub, const bus_spec *next, difference *changes)
{
    size_t removed = 0;
    size_t modified = 0;
    size_t added = 0;
    ASN_EACH (held, ACTIONS(sub->spec))
        if (held_action(sub, held->ric_action_id) && !spec_action(next, held->ric_action_id))
            changes->removed[removed++].ric_action_id = held->ric_action_id;
    ASN_EACH (wanted, ACTIONS(*next)) {
        const action *held = held_action(sub, wanted->ric_action_id);
        if (!held)
            changes->added[added++] = (e2ap_ric_action_to_be_added_for_modification_item){
                wanted->ric_action_id,
                wanted->ric_action_type,
                wanted->ric_action_definition,
                wanted->has_ric_action_execution_order ? wanted->ric_action_execution_order : 0,
                wanted->ric_subsequent_action,
                wanted->has_ric_subsequent_action};
        else if (!asn_equal(&e2ap_ric_action_to_be_setup_item_type, held, wanted))
            changes->modified[modified++] = modification_of(held, wanted);
    }
    asn_octets trigger = next->details.ric_event_trigger_definition;
    bool has_trigger = !same_octets(trigger, sub->spec.details.ric_event_trigger_definition);
    changes->pdu.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST;
    changes->pdu.ric_subscription_modification_request = (e2ap_ric_subscription_modification_request){
        .ric_request_id = sub->instance->id,
        .ran_function_id = sub->spec.function,
        .ric_event_trigger_definition_to_be_modified = trigger,
        .has_ric_event_trigger_definition_to_be_modified = has_trigger,
        .ric_actions_to_be_removed_for_modification_list = {changes->removed, removed},
        .has_ric_actions_to_be_removed_for_modification_list = removed > 0,
        .ric_actions_to_be_modified_for_modification_list = {changes->modified, modified},
        .has_ric_actions_to_be_modified_for_modification_list = modified > 0,
        .ric_actions_to_be_added_for_modification_list = {changes->added, added},
        .has_ric_actions_to_be_added_for_modification_list = added > 0,
    };
    return has_trigger || removed || modified || added;
}

static void send_request(instance *entry)
{
    difference changes;
    work_out(entry->subscription, &entry->subscription->next_spec, &changes);
    node_send(entry->node, &changes.pdu);
}

static void stop_modifying(subscription *sub)
{
    sub->instance->state = INSTANCE_ACTIVE;
    store_instance(sub->instance);
    subscription_set_spec(sub, &sub->spec);
}

static void fall_back(instance *entry, const char *reason, bool may_be_made)
{
    subscription *sub = entry->subscription;
    log_info(entry->node->name, "%s; its subscriptions are replaced, not modified, from now on", reason);
    entry->node->lacks_modification = true;
    entry->is_doubtful = may_be_made;
    stop_modifying(sub);
    if (may_be_made)
        subscription_unshare(sub);
    replacement_start(sub->wants, &sub->next_spec);
}

static void on_timeout(instance *entry)
{
    fall_back(entry, "did not answer a modification", true);
}

/* The three lists of failures have types of their own with the same members. */
#define FIND_FAILURE(found, list, id)                                                                                  \
    ASN_EACH (item, list)                                                                                              \
        if (item->ric_action_id == (id))                                                                               \
    (found) = &item->cause

static const e2ap_cause *failure_of(const e2ap_ric_subscription_modification_response *response, int64_t id)
{
    const e2ap_cause *cause = NULL;
    FIND_FAILURE(cause, response->ric_actions_failed_to_be_removed_for_modification_list, id);
    FIND_FAILURE(cause, response->ric_actions_failed_to_be_modified_for_modification_list, id);
    FIND_FAILURE(cause, response->ric_actions_failed_to_be_added_for_modification_list, id);
    return cause;
}

/* What the node holds after its response, and what the xApp is told. */
typedef struct {
    action actions[2 * MAX_ACTIONS];
    bus_admission held[2 * MAX_ACTIONS], told[2 * MAX_ACTIONS];
    size_t count, told_count;
} upshot;

static void note(upshot *result, int64_t id, const action *kept, const e2ap_cause *failure)
{
    if (kept) {
        result->held[result->count] = (bus_admission){.action = id, .admitted = true};
        result->actions[result->count++] = *kept;
    }
    if (result->told_count < MAX_ACTIONS)
        result->told[result->told_count++] =
            (bus_admission){id, !failure, failure ? *failure : (e2ap_cause){0}, failure && failure->choice};
}

/* False if the response makes no sense. */
static bool take_response(subscription *sub, const e2ap_ric_subscription_modification_response *response)
{
    upshot result = {.count = 0};
    ASN_EACH (wanted, ACTIONS(sub->next_spec)) {
        const e2ap_cause *failure = failure_of(response, wanted->ric_action_id);
        note(&result, wanted->ric_action_id, failure ? held_action(sub, wanted->ric_action_id) : wanted, failure);
    }
    ASN_EACH (old, ACTIONS(sub->spec)) {
        const e2ap_cause *failure = failure_of(response, old->ric_action_id);
        if (failure && !spec_action(&sub->next_spec, old->ric_action_id))
            note(&result, old->ric_action_id, held_action(sub, old->ric_action_id), failure);
    }
    if (!result.count || result.count > MAX_ACTIONS)
        return false;

    bus_spec spec = sub->next_spec;
    ACTIONS(spec) = (e2ap_ric_actions_to_be_setup_list){result.actions, result.count};
    subscription_set_spec(sub, &spec);
    store_subscription(sub);
    instance_set_admissions(sub->instance, &(bus_admissions){result.held, result.count});
    want_restate(sub->wants);
    asker_send(sub->node->manager, &sub->wants->modifier,
               (bus_result){.admissions = {result.told, result.told_count}, .has_admissions = true});
    suspension_drive(sub);
    return true;
}

static void on_answer(instance *entry, const arrival *in)
{
    subscription *sub = entry->subscription;
    problem wording;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, entry->node->name, "the modification");
    if (in->pdu.kind == E2AP_RIC_SUBSCRIPTION_MODIFICATION_FAILURE) {
        stop_modifying(sub);
        asker_answer(entry->node->manager, &sub->wants->modifier, &outcome);
    } else if (outcome.status || !take_response(sub, &in->pdu.ric_subscription_modification_response)) {
        fall_back(entry, "could not take a modification", in->pdu.kind != E2AP_ERROR_INDICATION);
    }
}

const procedure modification = {E2AP_PROCEDURE_RIC_SUBSCRIPTION_MODIFICATION, offsetof(settings, timers.modify_ms),
                                send_request, on_timeout, on_answer};

static bool may_modify_in_place(const want *wish, const bus_spec *next)
{
    const subscription *sub = wish->subscription;
    const node *host = sub->node;
    problem why;
    return !sub->wants->next && subscription_is_active(sub) && !sub->instance->running && !sub->proposal &&
           action_set_is_empty(&sub->instance->suspended) && !host->lacks_modification &&
           profile_allows_kind(&host->context.profile, E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST, host->name, &why) &&
           !subscription_find_shared(host->manager, next) && is_expressible(sub, next);
}

static void start(want *wish, const bus_spec *next)
{
    subscription *sub = wish->subscription;
    difference changes;
    if (asn_equal(&bus_spec_type, &sub->spec, next)) {
        bus_result same = {.has_admissions = subscription_is_active(sub)};
        if (same.has_admissions)
            same.admissions = sub->instance->admissions;
        asker_send(sub->node->manager, &wish->modifier, same);
    } else if (may_modify_in_place(wish, next)) {
        keep_value(&bus_spec_type, next, &sub->next_spec_memory, &sub->next_spec);
        /* Only actions that the node never admitted are left out. */
        if (!work_out(sub, next, &changes)) {
            take_response(sub, &(e2ap_ric_subscription_modification_response){0});
            return;
        }
        subscription_unshare(sub);
        sub->instance->state = INSTANCE_MODIFYING;
        store_instance(sub->instance);
        instance_enqueue(sub->instance, &modification);
        instances_pump(sub->node);
    } else {
        replacement_start(wish, next);
    }
}

void modification_on_asked(xapp *app, const bus_modify *asked, asker waiting)
{
    want *wish = want_to_change(app, asked->handle, &waiting);
    if (!wish)
        return;
    const subscription *sub = wish->subscription;
    problem wording;
    bus_outcome outcome = want_check_spec(&wording, app, &asked->spec);
    if (!text_is(asked->spec.node, sub->node->name) || asked->spec.function != sub->spec.function)
        outcome =
            outcome_of(&wording, BUS_STATUS_INVALID, NULL, "a modification cannot change the node or the function");
    else if (!sub->node->term)
        outcome = outcome_of(&wording, BUS_STATUS_NODE_DOWN, NULL, "%s is not connected", sub->node->name);
    if (outcome.status || !waiting.request) {
        asker_answer(app->manager, &waiting, &outcome);
        return;
    }
    wish->modifier = waiting;
    want_charge(wish, encode_value(&bus_spec_type, &asked->spec, &app->manager->scratch).size);
    start(wish, &asked->spec);
}

void modifications_abort(node *host, const bus_outcome *why)
{
    EACH_LISTED (sub, host->subscriptions)
        EACH_LISTED (wish, sub->wants) {
            if (wish->stands_for) {
                replacement_fail(wish, why);
                want_remove(wish, NULL);
            } else if (wish->modifier.request && !wish->stand_in) {
                asker_answer(host->manager, &wish->modifier, why);
                subscription_set_spec(sub, &sub->spec);
            }
        }
}
