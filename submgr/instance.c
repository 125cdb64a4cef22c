/* A node's RIC Request IDs, their routes, and the pace of their requests. */
#include "submgr/submgr.h"

/* MAX_IN_FLIGHT keeps a node's timers fair under a flood of requests, and its answers within what e2term holds. */
enum { MAX_IN_FLIGHT = 64, MAX_RETIRED = 4096 };

instance *instance_find(const node *host, uint16_t id)
{
    instance *entry;
    HASH_FIND(hh, host->instances, &id, sizeof id, entry);
    return entry;
}

static void list_as_retired(instance *entry)
{
    entry->state = INSTANCE_RETIRED;
    DL_APPEND(entry->node->retired, entry);
    entry->node->retired_count++;
}

instance *instance_add(node *host, uint16_t id, int64_t function, instance_state state)
{
    instance *entry = NEW(instance);
    *entry = (instance){.node = host, .id = id, .function = function, .state = state};
    HASH_ADD(hh, host->instances, id, sizeof id, entry);
    if (state == INSTANCE_RETIRED)
        list_as_retired(entry);
    return entry;
}

void instance_settle(instance *entry)
{
    node *host = entry->node;
    if (entry->state != INSTANCE_RETIRED)
        LIST_LEAVE(host->outbox, entry, prev, next);
    LIST_LEAVE(host->abandoned, entry, prev_abandoned, next_abandoned);
    if (timer_running(&entry->deadline))
        host->in_flight--;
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
    if (entry->subscription)
        entry->subscription->instance = NULL;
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

void instance_send_route(const instance *entry)
{
    const node *host = entry->node;
    if (!host->term)
        return;
    want *wants = entry->subscription ? entry->subscription->wants : NULL;
    bus_route route = {text_of(host->name), host->epoch, entry->id, entry->function, .members = {0}};
    size_t count = 0;
    EACH_LISTED (wish, wants)
        count++;
    route.members.items = allocate(count, sizeof *route.members.items);
    EACH_LISTED (wish, wants)
        route.members.items[route.members.count++] = (bus_member){{wish->owner->session, SESSION_SIZE}, wish->handle};
    link_send(host->term->link, &(bus_message){.choice = BUS_MESSAGE_ROUTE, .route = route});
    free(route.members.items);
}

static void on_deadline(timer *deadline)
{
    instance *entry = CONTAINER_OF(deadline, instance, deadline);
    node *host = entry->node;
    host->in_flight--;
    entry->timed_out = true;
    if (entry->state == INSTANCE_CREATING)
        create_on_timeout(entry);
    else
        delete_on_timeout(entry);
    instances_pump(host);
}

static void await_answer(instance *entry)
{
    submgr *manager = entry->node->manager;
    const settings *config = manager->config;
    int64_t patience_ms = entry->state == INSTANCE_CREATING ? config->timers.create_ms : config->timers.delete_ms;
    entry->node->in_flight++;
    timer_start(manager->clock, &entry->deadline, (uint64_t)patience_ms, on_deadline);
}

void instance_enqueue(instance *entry)
{
    instance_settle(entry);
    DL_APPEND(entry->node->outbox, entry);
}

void instances_pump(node *host)
{
    while (host->term && host->outbox && host->in_flight < MAX_IN_FLIGHT) {
        instance *entry = host->outbox;
        LIST_LEAVE(host->outbox, entry, prev, next);
        if (entry->state == INSTANCE_CREATING)
            create_send(entry);
        else
            delete_send(entry);
        await_answer(entry);
    }
}

void instance_resume(instance *entry)
{
    if (entry->state == INSTANCE_RETIRED)
        return;
    instance_send_route(entry);
    if (entry->state == INSTANCE_ACTIVE)
        return;
    if (entry->state == INSTANCE_DELETING || !entry->sent_ms) {
        instance_enqueue(entry);
        return;
    }
    /* Never sent twice: srsRAN would add the actions again. If e2term holds the answer, it comes next. */
    instance_settle(entry);
    entry->inherited = true;
    await_answer(entry);
}
