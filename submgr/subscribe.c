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

static void write_request(const bus_spec *spec, e2ap_ric_request_id id, e2ap_pdu *pdu)
{
    pdu->kind = E2AP_RIC_SUBSCRIPTION_REQUEST;
    pdu->ric_subscription_request = (e2ap_ric_subscription_request){
        .ric_request_id = id,
        .ran_function_id = spec->function,
        .ric_subscription_details = spec->details,
        .ric_subscription_start_time = spec->start_time,
        .has_ric_subscription_start_time = spec->has_start_time,
        .ric_subscription_end_time = spec->end_time,
        .has_ric_subscription_end_time = spec->has_end_time,
    };
}

bus_outcome create_check(problem *wording, const node *host, const bus_spec *spec)
{
    problem why;
    e2ap_pdu pdu;
    write_request(spec, request_id_of(0), &pdu);
    if (!node_has_function(host, spec->function))
        return outcome_of(wording, BUS_STATUS_UNKNOWN_FUNCTION, NULL, "%s has no RAN function %d", host->name,
                          (int)spec->function);
    if (!profile_allows(&host->context.profile, &pdu, host->name, &why))
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "%s", why.text);
    if (host->context.overloaded)
        return outcome_of(wording, BUS_STATUS_BUSY, NULL,
                          "%s reports overload, and gets no new subscriptions until it recovers", host->name);
    return (bus_outcome){.status = BUS_STATUS_OK};
}

bool create_start(subscription *sub)
{
    sub->instance = instance_add_next(sub->node, sub->spec.function, INSTANCE_CREATING);
    if (!sub->instance)
        return false;
    sub->instance->subscription = sub;
    instance_enqueue(sub->instance, &creation);
    return true;
}

static void send_request(instance *entry)
{
    entry->sent_ms = entry->node->manager->clock->now_ms();
    entry->spec_hash = hash_of(entry->subscription);
    store_instance(entry);
    /* First, so that an indication that overtakes the response finds its way. */
    instance_send_route(entry);
    e2ap_pdu pdu;
    write_request(&entry->subscription->spec, entry->id, &pdu);
    node_send(entry->node, &pdu);
}

/* 8.2.1.3: the node may hold it all the same. */
static void cancel(instance *entry)
{
    instance_detach(entry);
    entry->state = INSTANCE_ACTIVE;
    delete_start(entry);
}

static void on_timeout(instance *entry)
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
    instance_set_admissions(entry, &admissions);
    log_debug(entry->node->name, "subscription %lld is active", (long long)entry->subscription->id);
    subscription_on_active(entry->subscription);
}

static void on_answer(instance *entry, const arrival *in)
{
    problem wording;
    subscription *sub = entry->subscription;
    node *host = entry->node;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, host->name, "the subscription");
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

const procedure creation = {E2AP_PROCEDURE_RIC_SUBSCRIPTION, offsetof(settings, timers.create_ms), send_request,
                            on_timeout, on_answer};
