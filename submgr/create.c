/* RIC Subscription, clause 8.2.1. */
#include "submgr/submgr.h"

static unsigned hash_of(const subscription *sub)
{
    unsigned hash;
    HASH_VALUE(sub->key.data, sub->key.size, hash);
    return hash;
}

bool create_must_wait(const subscription *sub)
{
    EACH_LINKED (entry, sub->node->abandoned, next_abandoned)
        if (entry->function == sub->spec.function && entry->spec_hash == hash_of(sub))
            return true;
    return false;
}

bool create_start(subscription *sub)
{
    node *host = sub->node;
    if (HASH_COUNT(host->instances) > LAST_SUBMGR_ID - FIRST_SUBMGR_ID)
        return false;
    do
        host->last_id = host->last_id >= LAST_SUBMGR_ID ? FIRST_SUBMGR_ID : host->last_id + 1;
    while (instance_find(host, host->last_id));
    store_node(host);

    sub->instance = instance_add(host, host->last_id, sub->spec.function, INSTANCE_CREATING);
    sub->instance->subscription = sub;
    instance_enqueue(sub->instance);
    return true;
}

void create_send(instance *entry)
{
    const bus_spec *spec = &entry->subscription->spec;
    entry->sent_ms = entry->node->manager->clock->now_ms();
    entry->spec_hash = hash_of(entry->subscription);
    store_instance(entry);
    /* First, so that an indication that overtakes the response finds its way. */
    instance_send_route(entry);
    e2ap_ric_subscription_request request = {
        .ric_request_id = request_id_of(entry->id),
        .ran_function_id = spec->function,
        .ric_subscription_details = spec->details,
        .ric_subscription_start_time = spec->start_time,
        .has_ric_subscription_start_time = spec->has_start_time,
        .ric_subscription_end_time = spec->end_time,
        .has_ric_subscription_end_time = spec->has_end_time,
    };
    node_send(entry->node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_REQUEST, .ric_subscription_request = request});
}

/* 8.2.1.3: the node may hold it all the same. */
static void cancel(instance *entry)
{
    instance_detach(entry);
    entry->state = INSTANCE_ACTIVE;
    delete_start(entry);
}

void create_on_timeout(instance *entry)
{
    subscription *sub = entry->subscription;
    node *host = entry->node;
    bool our_fault = entry->inherited;
    cancel(entry);
    if (!sub || our_fault)
        node_drive(host);
    else
        subscription_on_failure(sub,
                                OUTCOME(BUS_STATUS_TIMEOUT, NULL, "%s did not answer the subscription within %lld ms",
                                        host->name, (long long)host->manager->config->timers.create_ms));
}

static bus_admission admission_of(int64_t action, const e2ap_ric_subscription_response *response, bool all_admitted)
{
    bus_admission admission = {.action = action, .admitted = all_admitted};
    ASN_EACH (item, response->ric_actions_admitted)
        admission.admitted |= item->ric_action_id == action;
    if (response->has_ric_actions_not_admitted)
        ASN_EACH (item, response->ric_actions_not_admitted)
            if (item->ric_action_id == action)
                admission = (bus_admission){action, false, item->cause, .has_cause = item->cause.choice != 0};
    return admission;
}

static void activate(instance *entry, const arrival *in)
{
    const e2ap_ric_subscription_response *response = &in->pdu.ric_subscription_response;
    const e2ap_ric_actions_to_be_setup_list *asked = &entry->subscription->spec.details.ric_action_to_be_setup_list;
    /* srsRAN gets the length of its admitted list right, and the IDs in it wrong. */
    bool all_admitted = response->ric_actions_admitted.count == asked->count;
    bus_admissions admissions = {0};
    ARENA_LIST(in->arena, admissions, asked->count);
    ASN_EACH (action, *asked)
        admissions.items[admissions.count++] = admission_of(action->ric_action_id, response, all_admitted);
    keep_value(&bus_admissions_type, &admissions, &entry->admissions_memory, &entry->admissions);

    entry->state = INSTANCE_ACTIVE;
    store_instance(entry);
    log_debug(entry->node->name, "subscription %lld is active", (long long)entry->subscription->id);
    subscription_on_active(entry->subscription);
}

void create_on_answer(instance *entry, const arrival *in)
{
    problem wording;
    subscription *sub = entry->subscription;
    node *host = entry->node;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, host->name, "the subscription");
    instance_settle(entry);
    if (sub && !outcome.status) {
        activate(entry, in);
        return;
    }
    /* After an Error Indication, or an answer that was malformed, the node may hold it. */
    if (in->pdu.kind == E2AP_RIC_SUBSCRIPTION_FAILURE) {
        instance_detach(entry);
        instance_remove(entry);
    } else {
        cancel(entry);
    }
    if (sub)
        subscription_on_failure(sub, &outcome);
    else
        node_drive(host);
}
