/* RIC Subscription Delete and Delete Required, clauses 8.2.2 and 8.2.2A. */
#include "submgr/submgr.h"

enum { MAX_DELETIONS = 3 };

void delete_start(instance *entry)
{
    if (entry->state == INSTANCE_CREATING) {
        /* One that is in flight is deleted when its answer has come. */
        if (!entry->sent_ms)
            instance_remove(entry);
        else
            DL_APPEND2(entry->node->abandoned, entry, prev_abandoned, next_abandoned);
        return;
    }
    entry->state = INSTANCE_DELETING;
    entry->deletions = 0; /* any earlier ones may have been lost with a link */
    store_instance(entry);
    instance_enqueue(entry, &deletion);
    /* With one association, what is sent later cannot overtake it. */
    if (entry->node->association_count > 1)
        DL_APPEND2(entry->node->abandoned, entry, prev_abandoned, next_abandoned);
}

void deletions_on_reset(node *host)
{
    EACH_HASHED (entry, host->instances)
        entry->deletions = 0;
}

static void send_request(instance *entry)
{
    entry->deletions++;
    e2ap_ric_subscription_delete_request request = {.ric_request_id = entry->id, .ran_function_id = entry->function};
    node_send(entry->node,
              &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST, .ric_subscription_delete_request = request});
}

static void report(instance *entry, const bus_outcome *outcome)
{
    if (outcome->status)
        log_warning(entry->node->name, "RIC Request ID %d may be left on the node: %.*s",
                    (int)entry->id.ric_instance_id, TEXT_ARGS(outcome->text));
    asker_answer(entry->node->manager, &entry->leaver, outcome);
}

static void on_timeout(instance *entry)
{
    node *host = entry->node;
    report(entry, OUTCOME(BUS_STATUS_TIMEOUT, NULL, "%s did not answer the deletion within %lld ms", host->name,
                          (long long)host->manager->config->timers.delete_ms));
    if (entry->deletions < MAX_DELETIONS)
        instance_enqueue(entry, &deletion);
    else
        instance_retire(entry);
    if (host->association_count > 1)
        node_drive(host);
}

static void on_answer(instance *entry, const arrival *in)
{
    problem wording;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, entry->node->name, "the deletion");
    bool is_gone = !outcome.status || (outcome.has_cause && outcome.cause.choice == E2AP_CAUSE_RIC_REQUEST &&
                                       (outcome.cause.ric_request == E2AP_CAUSE_RIC_REQUEST_REQUEST_ID_UNKNOWN ||
                                        outcome.cause.ric_request == E2AP_CAUSE_RIC_REQUEST_RAN_FUNCTION_ID_INVALID));
    if (is_gone)
        asker_answer(entry->node->manager, &entry->leaver, &outcome);
    else
        report(entry, &outcome);
    node *host = entry->node;
    if (is_gone && !entry->timed_out)
        instance_remove(entry);
    else
        instance_retire(entry);
    if (host->association_count > 1)
        node_drive(host);
}

const procedure deletion = {E2AP_PROCEDURE_RIC_SUBSCRIPTION_DELETE, offsetof(settings, timers.delete_ms), send_request,
                            on_timeout, on_answer};

void delete_on_required(node *host, const arrival *in)
{
    ASN_EACH (item, in->pdu.ric_subscription_delete_required.ric_subscription_to_be_removed) {
        const instance *entry = instance_find(host, &item->ric_request_id);
        if (!entry || !entry->subscription || entry->function != item->ran_function_id)
            continue;
        const bus_outcome *why =
            OUTCOME(BUS_STATUS_REJECTED, &item->cause, "%s has ended the subscription", host->name);
        log_info(host->name, "subscription %lld: %.*s", (long long)entry->subscription->id, TEXT_ARGS(why->text));
        subscription_end(entry->subscription, why);
    }
}
