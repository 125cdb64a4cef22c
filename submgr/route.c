/* Tells e2term whose an instance's indications are. A route names all its members, however few have changed. */
#include "submgr/submgr.h"

enum { FEW_MEMBERS = 16 };

void instance_send_route(instance *entry)
{
    entry->is_route_stale = false;
    const node *host = entry->node;
    if (!host->term || entry->transient)
        return;
    want *wants = entry->subscription ? entry->subscription->wants : NULL;
    bus_route route = {text_of(host->name), host->epoch, entry->id.ric_instance_id,
                       entry->function,     {0},         entry->subscription ? entry->subscription->id : 0};
    size_t count = 0;
    EACH_LISTED (wish, wants)
        count++;
    route.members.items = allocate(count, sizeof *route.members.items);
    EACH_LISTED (wish, wants)
        if (!wish->owner->is_operator)
            route.members.items[route.members.count++] =
                (bus_member){{wish->owner->session, SESSION_SIZE}, wish->handle, action_set_octets(&wish->suspended)};
    link_send(host->term->link, &(bus_message){.choice = BUS_MESSAGE_ROUTE, .route = route});
    free(route.members.items);
    EACH_LISTED (wish, wants)
        if (wish->awaits_route)
            joining_begin(wish);
}

static bool is_crowded(const subscription *sub)
{
    size_t count = 0;
    EACH_LISTED (wish, sub->wants)
        if (++count > FEW_MEMBERS)
            return true;
    return false;
}

static void on_turn_over(timer *gathering)
{
    instance *entry = CONTAINER_OF(gathering, instance, gathering);
    if (entry->is_route_stale)
        instance_send_route(entry);
}

void instance_update_route(instance *entry)
{
    bool crowded = is_crowded(entry->subscription);
    if (crowded && timer_running(&entry->gathering)) {
        entry->is_route_stale = true;
        return;
    }
    if (crowded)
        timer_start(entry->node->manager->clock, &entry->gathering, 0, on_turn_over);
    instance_send_route(entry);
}
