/* What e2term says of each node, and what that means for its subscriptions. */
#include "submgr/submgr.h"

node *node_find(const submgr *manager, asn_text name)
{
    node *host = NULL;
    if (name.size)
        HASH_FIND(hh, manager->nodes, name.data, name.size, host);
    return host;
}

node *node_get(submgr *manager, asn_text name)
{
    node *host = node_find(manager, name);
    if (!host) {
        host = NEW(node);
        host->manager = manager;
        TEXT_COPY(host->name, name);
        HASH_ADD_STR(manager->nodes, name, host);
    }
    return host;
}

void node_free(node *host)
{
    EACH_HASHED (entry, host->instances)
        instance_free(entry);
    pace_forget(host);
    timer_stop(host->manager->clock, &host->tidy);
    timer_stop(host->manager->clock, &host->next_audit);
    HASH_DEL(host->manager->nodes, host);
    asn_arena_free(&host->context_memory);
    free(host);
}

static void on_tidy(timer *tidy)
{
    node *host = CONTAINER_OF(tidy, node, tidy);
    if (!host->epoch && !host->subscriptions) {
        erase_node(host);
        node_free(host);
    }
}

void node_tidy(node *host)
{
    if (!host->epoch && !host->subscriptions)
        timer_start(host->manager->clock, &host->tidy, 0, on_tidy);
}

bool node_has_function(const node *host, int64_t function)
{
    ASN_EACH (offered, host->context.functions)
        if (offered->ran_function_id == function)
            return true;
    return false;
}

void node_send(const node *host, const e2ap_pdu *pdu)
{
    term_send_pdu(host->term, host->name, host->epoch, pdu);
}

static void interrupt_all(node *host, const char *event)
{
    const bus_outcome *outcome = OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s %s", host->name, event);
    EACH_LISTED (sub, host->subscriptions) {
        EACH_LISTED (wish, sub->wants)
            joining_end(wish);
        subscription_on_loss(sub, outcome);
    }
}

void node_drive(node *host)
{
    EACH_LISTED (sub, host->subscriptions)
        subscription_drive(sub);
    instances_pump(host);
}

/* The node holds none of the last epoch's subscriptions. An epoch of 0 means that it is down. */
static void enter_epoch(node *host, int64_t epoch, const char *event)
{
    host->epoch = epoch;
    host->lacks_modification = false;
    timer_stop(host->manager->clock, &host->next_audit);
    if (host->term)
        interrupt_all(host, event);
    EACH_LISTED (sub, host->subscriptions)
        EACH_LISTED (wish, sub->wants)
            wish->missed_loss |= !wish->owner->link;
    EACH_HASHED (entry, host->instances)
        instance_remove(entry);
    modifications_abort(host, OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s %s", host->name, event));
    if (host->last_id)
        store_node(host);
}

static void resume(node *host)
{
    EACH_HASHED (entry, host->instances)
        instance_resume(entry);
    EACH_LISTED (sub, host->subscriptions)
        if (subscription_is_active(sub))
            subscription_on_active(sub);
}

void node_on_functions_deleted(node *host, const e2ap_ran_functions_id_list *deleted)
{
    ASN_EACH (function, *deleted)
        EACH_LISTED (sub, host->subscriptions)
            if (sub->instance && sub->spec.function == function->ran_function_id)
                subscription_renew(sub, OUTCOME(BUS_STATUS_UNKNOWN_FUNCTION, NULL,
                                                "%s was without RAN function %d for a while", host->name,
                                                (int)function->ran_function_id));
}

/* The link alone may have broken, so the instances stay until the node shows up in another epoch. */
static void lose_term(node *host, const char *event)
{
    host->term = NULL;
    const bus_outcome *outcome = OUTCOME(BUS_STATUS_UNREACHABLE, NULL, "%s %s", host->name, event);
    EACH_HASHED (entry, host->instances) {
        instance_settle(entry);
        asker_answer(host->manager, &entry->leaver, outcome);
        if (entry->transient)
            instance_free(entry);
    }
    interrupt_all(host, event);
    modifications_abort(host, outcome);
}

void node_on_up(term_link *term, const bus_node_up *up, void *user)
{
    node *host = node_get(user, up->context.name);
    host->manager->nodes_heard++;
    if (term_is_outdated(host->epoch, term, up->context.epoch))
        return;
    if (host->term && host->term != term) {
        if (!term_takes_over(host->epoch, term, up->context.epoch))
            return;
        lose_term(host, "has moved to another e2term");
    }
    bool resumes = !host->term && host->epoch == up->context.epoch;
    if (host->epoch != up->context.epoch)
        enter_epoch(host, up->context.epoch, "was reset");
    host->term = term;
    host->resetting = up->resetting;
    if (host->resetting)
        deletions_on_reset(host);
    host->association_count = up->associations.count;
    keep_value(&bus_context_type, &up->context, &host->context_memory, &host->context);
    if (resumes)
        resume(host);
    node_drive(host);
    audit_schedule(host, resumes);
}

void node_on_down(term_link *term, const bus_node_down *down, void *user)
{
    node *host = node_find(user, down->name);
    if (!host || host->term != term)
        return;
    /* If it is moving, the other e2term's word may only be behind this one. */
    if (term->is_draining) {
        lose_term(host, "has left its e2term, which is being drained");
        node_drive(host);
        return;
    }
    enter_epoch(host, 0, "has disconnected");
    host->term = NULL;
    node_drive(host);
    node_tidy(host);
}

void nodes_on_term_lost(term_link *term, void *user)
{
    EACH_HASHED (host, ((submgr *)user)->nodes) {
        if (host->term != term)
            continue;
        lose_term(host, "is out of reach: its e2term has gone");
        node_drive(host);
    }
}
