/* A node's RIC Request IDs, and their requests. */
#include "submgr/submgr.h"

enum { MAX_RETIRED = 4096 };

instance *instance_find(const node *host, const e2ap_ric_request_id *id)
{
    instance *entry;
    HASH_FIND(hh, host->instances, id, sizeof *id, entry);
    return entry;
}

bool instance_has_admitted(const instance *entry, int64_t action)
{
    ASN_EACH (admission, entry->admissions)
        if (admission->action == action)
            return admission->admitted;
    return false;
}

void instance_set_admissions(instance *entry, const bus_admissions *admissions)
{
    keep_value(&bus_admissions_type, admissions, &entry->admissions_memory, &entry->admissions);
    for (int id = 0; id < ACTION_IDS; id++)
        if (action_set_has(&entry->suspended, id) && !instance_has_admitted(entry, id))
            action_set_put(&entry->suspended, id, false);
    entry->state = INSTANCE_ACTIVE;
    store_instance(entry);
}

static void list_as_retired(instance *entry)
{
    entry->state = INSTANCE_RETIRED;
    DL_APPEND(entry->node->retired, entry);
    entry->node->retired_count++;
}

instance *instance_add(node *host, e2ap_ric_request_id id, int64_t function, instance_state state)
{
    instance *entry = NEW(instance);
    *entry = (instance){.node = host, .id = id, .function = function, .state = state};
    HASH_ADD(hh, host->instances, id, sizeof id, entry);
    if (state == INSTANCE_RETIRED)
        list_as_retired(entry);
    return entry;
}

instance *instance_add_next(node *host, int64_t function, instance_state state)
{
    if (HASH_COUNT(host->instances) > LAST_SUBMGR_ID - FIRST_SUBMGR_ID)
        return NULL;
    e2ap_ric_request_id id;
    do {
        host->last_id = host->last_id >= LAST_SUBMGR_ID ? FIRST_SUBMGR_ID : host->last_id + 1;
        id = request_id_of(host->last_id);
    } while (instance_find(host, &id));
    store_node(host);
    return instance_add(host, id, function, state);
}

void instance_settle(instance *entry)
{
    node *host = entry->node;
    entry->running = NULL;
    if (entry->state != INSTANCE_RETIRED)
        LIST_LEAVE(host->outbox, entry, prev, next);
    LIST_LEAVE(host->abandoned, entry, prev_abandoned, next_abandoned);
    if (timer_running(&entry->deadline))
        pace_on_landed(host);
    timer_stop(host->manager->clock, &entry->deadline);
}

void instance_free(instance *entry)
{
    node *host = entry->node;
    instance_settle(entry);
    if (entry->state == INSTANCE_RETIRED) {
        DL_DELETE(host->retired, entry);
        host->retired_count--;
    }
    if (entry->auditor)
        admin_conclude(entry->auditor,
                       OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s went down before it answered", host->name), NULL);
    asker_answer(host->manager, &entry->leaver, OUTCOME(BUS_STATUS_UNREACHABLE, NULL, "submgr is stopping"));
    if (entry->subscription)
        entry->subscription->instance = NULL;
    timer_stop(host->manager->clock, &entry->gathering);
    HASH_DEL(host->instances, entry);
    asn_arena_free(&entry->admissions_memory);
    free(entry);
}

void instance_remove(instance *entry)
{
    asker_answer(entry->node->manager, &entry->leaver, OUTCOME_OK);
    erase_instance(entry);
    instance_free(entry);
}

void instance_retire(instance *entry)
{
    node *host = entry->node;
    instance_settle(entry);
    if (host->retired_count == MAX_RETIRED)
        instance_remove(host->retired);
    list_as_retired(entry);
    store_instance(entry);
}

void instance_detach(instance *entry)
{
    if (!entry->subscription)
        return;
    entry->subscription->instance = NULL;
    entry->subscription = NULL;
    instance_send_route(entry);
    store_instance(entry);
}

static void on_deadline(timer *deadline)
{
    instance *entry = CONTAINER_OF(deadline, instance, deadline);
    node *host = entry->node;
    const procedure *ended = entry->running;
    pace_on_landed(host);
    instance_settle(entry);
    entry->timed_out = true;
    ended->on_timeout(entry);
    instances_pump(host);
}

static void await_answer(instance *entry)
{
    submgr *manager = entry->node->manager;
    int64_t patience_ms =
        *(const int64_t *)(const void *)((const char *)manager->config + entry->running->timer_setting);
    entry->node->in_flight++;
    manager->in_flight++;
    entry->started_us = monotonic_us();
    timer_start(manager->clock, &entry->deadline, (uint64_t)patience_ms, on_deadline);
}

void instance_enqueue(instance *entry, const procedure *next)
{
    instance_settle(entry);
    entry->running = next;
    DL_APPEND(entry->node->outbox, entry);
}

void instance_send_next(node *host)
{
    instance *entry = host->outbox;
    LIST_LEAVE(host->outbox, entry, prev, next);
    entry->running->send(entry);
    await_answer(entry);
}

static instance *oldest_in_flight(const node *host, int64_t code)
{
    instance *oldest = NULL;
    EACH_HASHED (entry, host->instances)
        if (timer_running(&entry->deadline) && entry->running->code == code &&
            (!oldest || entry->deadline.deadline_ms < oldest->deadline.deadline_ms))
            oldest = entry;
    return oldest;
}

static instance *instance_named(const node *host, const e2ap_pdu *pdu)
{
    const e2ap_ric_request_id *id = e2ap_find_ie(pdu, E2AP_IE_RIC_REQUEST_ID);
    const e2ap_criticality_diagnostics *diagnostics = e2ap_find_ie(pdu, E2AP_IE_CRITICALITY_DIAGNOSTICS);
    if (!id && diagnostics && diagnostics->has_ric_requestor_id)
        id = &diagnostics->ric_requestor_id;
    /* Nodes answer in order. srsRAN leaves this ID zero, and one that lacks a procedure knows only its code. */
    if (pdu->kind == E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE && id && !id->ric_requestor_id && !id->ric_instance_id)
        return oldest_in_flight(host, deletion.code);
    if (!id && pdu->kind == E2AP_ERROR_INDICATION && diagnostics && diagnostics->has_procedure_code)
        return oldest_in_flight(host, diagnostics->procedure_code);
    return id ? instance_find(host, id) : NULL;
}

static bool is_about(const e2ap_pdu *pdu, const procedure *running)
{
    if (pdu->kind != E2AP_ERROR_INDICATION)
        return pdu->procedure_code == running->code;
    const e2ap_criticality_diagnostics *diagnostics = e2ap_find_ie(pdu, E2AP_IE_CRITICALITY_DIAGNOSTICS);
    return !diagnostics || !diagnostics->has_procedure_code || diagnostics->procedure_code == running->code;
}

void instances_take_answer(node *host, const arrival *in)
{
    instance *entry = instance_named(host, &in->pdu);
    const procedure *running = entry && timer_running(&entry->deadline) ? entry->running : NULL;
    /* 8.2.1.3: once the timer has run out, a late answer must not revive the subscription. */
    if (!running || !is_about(&in->pdu, running)) {
        log_info(host->name, "%s is not awaited", pdu_name(&in->pdu));
        return;
    }
    histogram_add(&host->manager->durations[running->code], entry->started_us);
    instance_settle(entry);
    running->on_answer(entry, in);
}

void instance_resume(instance *entry)
{
    if (entry->state == INSTANCE_RETIRED)
        return;
    instance_send_route(entry);
    if (entry->state == INSTANCE_ACTIVE && entry->subscription && !instance_is_unsettled(entry))
        return;
    if (entry->state != INSTANCE_CREATING) {
        /* Of a change, it is unknown whether the node has made it. */
        instance_detach(entry);
        delete_start(entry);
    } else if (!entry->sent_ms) {
        instance_enqueue(entry, &creation);
    } else {
        /* Never sent twice: srsRAN would add the actions again. If e2term holds the answer, it comes next. */
        entry->running = &creation;
        entry->inherited = true;
        await_answer(entry);
    }
}
