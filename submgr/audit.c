/* RIC Subscription Audit, clause 8.2.2B, and the repair of what it finds. */
#include "submgr/submgr.h"

static void conclude(instance *entry, const bus_outcome *outcome, json_t *more)
{
    if (outcome->status)
        log_warning(entry->node->name, "the audit has failed: %.*s", TEXT_ARGS(outcome->text));
    if (entry->auditor)
        admin_conclude(entry->auditor, outcome, more);
    else
        json_decref(more);
    entry->auditor = NULL;
    if (entry->timed_out)
        instance_retire(entry);
    else
        instance_remove(entry);
}

static void send_request(instance *own)
{
    const node *host = own->node;
    e2ap_ric_subscription_audit_list list = {.items = allocate(HASH_COUNT(host->instances), sizeof *list.items)};
    EACH_HASHED (entry, host->instances)
        if ((entry->is_audited = entry->subscription && entry->state != INSTANCE_CREATING))
            list.items[list.count++] = (e2ap_ric_subscription_audit_item){entry->id, entry->function};
    own->is_audited = list.count > 0;
    e2ap_ric_subscription_audit_request request = {.ric_request_id = own->id,
                                                   .ric_subscription_audit_list = list,
                                                   .has_ric_subscription_audit_list = list.count > 0};
    node_send(host,
              &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_AUDIT_REQUEST, .ric_subscription_audit_request = request});
    free(list.items);
}

static void on_timeout(instance *entry)
{
    conclude(
        entry,
        OUTCOME(BUS_STATUS_TIMEOUT, NULL, "%s did not answer the audit within timers.create_ms", entry->node->name),
        NULL);
}

static bool restore(node *host, const e2ap_ric_request_id *id)
{
    instance *entry = instance_find(host, id);
    subscription *sub = entry && entry->is_audited ? entry->subscription : NULL;
    if (!sub)
        return false;
    const bus_outcome *why = OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "an audit has shown that %s had lost it", host->name);
    subscription_interrupt(sub, why);
    if (entry->state == INSTANCE_MODIFYING) {
        asker_answer(host->manager, &sub->wants->modifier, why);
        subscription_set_spec(sub, &sub->spec);
    }
    instance_detach(entry);
    instance_remove(entry);
    subscription_drive(sub);
    return true;
}

static bool delete_orphan(node *host, const e2ap_ric_subscription_audit_action_item *found)
{
    instance *entry = instance_find(host, &found->ric_request_id);
    /* One that was being made or deleted was rightly not on our list. */
    if ((entry && entry->state != INSTANCE_RETIRED) || HASH_COUNT(host->instances) >= LAST_SUBMGR_ID)
        return false;
    if (entry)
        instance_remove(entry);
    entry = instance_add(host, found->ric_request_id, found->ran_function_id, INSTANCE_ACTIVE);
    entry->transient = true;
    delete_start(entry);
    return true;
}

static bool blames_node(const e2ap_cause *cause)
{
    return cause->choice == E2AP_CAUSE_PROTOCOL || cause->choice == E2AP_CAUSE_TRANSPORT ||
           (cause->choice == E2AP_CAUSE_MISC && cause->misc != E2AP_CAUSE_MISC_UNSPECIFIED);
}

static void on_answer(instance *own, const arrival *in)
{
    node *host = own->node;
    problem wording;
    bus_outcome outcome = pdu_outcome(&wording, &in->pdu, in->fault, host->name, "the audit");
    /* 8.2.2B.3: that is how a node says that it has none either. */
    bool both_have_none =
        in->pdu.kind == E2AP_RIC_SUBSCRIPTION_AUDIT_FAILURE && !own->is_audited && !blames_node(&outcome.cause);
    if (outcome.status && !both_have_none) {
        conclude(own, &outcome, NULL);
        return;
    }
    const e2ap_ric_subscription_audit_response *response =
        both_have_none ? &(const e2ap_ric_subscription_audit_response){0} : &in->pdu.ric_subscription_audit_response;
    int orphans = 0;
    int restored = 0;
    ASN_EACH (item, response->ric_subscription_audit_missing_list)
        orphans += delete_orphan(host, item);
    ASN_EACH (item, response->ric_subscription_audit_unkown_list)
        restored += restore(host, &item->ric_request_id);
    if (orphans || restored)
        log_warning(host->name, "the audit has found %d subscriptions to make again and %d to delete", restored,
                    orphans);
    conclude(own, OUTCOME_OK,
             json_pack("{si si si}", "confirmed", (int)response->ric_subscription_audit_confirmed_list.count,
                       "restored", restored, "orphans", orphans));
}

const procedure audit = {E2AP_PROCEDURE_RIC_SUBSCRIPTION_AUDIT, offsetof(settings, timers.create_ms), send_request,
                         on_timeout, on_answer};

static bus_outcome check(problem *wording, const node *host)
{
    problem why;
    if (!host->term)
        return outcome_of(wording, BUS_STATUS_NODE_DOWN, NULL, "%s is not connected", host->name);
    if (!profile_allows_kind(&host->context.profile, E2AP_RIC_SUBSCRIPTION_AUDIT_REQUEST, host->name, &why))
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "%s", why.text);
    EACH_HASHED (entry, host->instances)
        if (entry->state == INSTANCE_AUDITING)
            return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "%s has yet to answer an earlier audit", host->name);
    return (bus_outcome){.status = BUS_STATUS_OK};
}

void audit_start(node *host, admin_request *auditor)
{
    problem wording;
    bus_outcome outcome = check(&wording, host);
    instance *entry = outcome.status ? NULL : instance_add_next(host, 0, INSTANCE_AUDITING);
    if (entry) {
        entry->transient = true;
        entry->auditor = auditor;
        instance_enqueue(entry, &audit);
        instances_pump(host);
    } else if (auditor) {
        admin_conclude(auditor,
                       outcome.status ? &outcome
                                      : OUTCOME(BUS_STATUS_BUSY, NULL, "%s has no RIC Request ID left", host->name),
                       NULL);
    }
}

static void on_audit_due(timer *next_audit)
{
    node *host = CONTAINER_OF(next_audit, node, next_audit);
    if (host->term)
        audit_schedule(host, true);
}

void audit_schedule(node *host, bool at_once)
{
    int64_t period_ms = host->manager->config->timers.audit_ms;
    if (!profile_is_latest(&host->context.profile))
        return;
    if (at_once)
        audit_start(host, NULL);
    if (period_ms && !timer_running(&host->next_audit))
        timer_start(host->manager->clock, &host->next_audit, (uint64_t)period_ms, on_audit_due);
}
