/*
 * A watch begins with a snapshot, sent page by page as the link has room. A change to a key that the snapshot has
 * passed is told at once, and one ahead of it is met on the way. An xApp that falls behind on changes loses its link,
 * and starts again.
 */
#include "db/policies.h"

enum { MAX_WATCHES = 2048 /* half of each kind */, QUEUE_TARGET = 256 * KIB };

static void send_event(const client *xapp, const watch *follower, bus_happening happening, const bus_entry *entry)
{
    bus_data_event event = {follower->asked.handle, happening, entry ? *entry : (bus_entry){.version = 0},
                            entry != NULL};
    if (follower->of_policies)
        link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_POLICY_EVENT, .policy_event = event});
    else
        link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_DATA_EVENT, .data_event = event});
}

static void send_page(const client *xapp, watch *follower)
{
    const bus_data_watch *asked = &follower->asked;
    asn_octets after = {follower->passed, follower->passed_size};
    bus_page page = follower->of_policies ? entries_of_policies(xapp->server, asked->space, after)
                                          : entries_list(xapp->server, asked->space, asked->prefix, after, 0);
    ASN_EACH (entry, page.entries) {
        send_event(xapp, follower, BUS_HAPPENING_PUT, entry);
        follower->passed_size = entry->key.size < LONGEST_KEY ? entry->key.size : LONGEST_KEY;
        memcpy(follower->passed, entry->key.data, follower->passed_size);
    }
    if ((follower->is_current = !page.more))
        send_event(xapp, follower, BUS_HAPPENING_CURRENT, NULL);
    asn_arena_reset(&xapp->server->arena);
}

void watches_feed(client *xapp)
{
    EACH_LISTED (follower, xapp->watches)
        while (!follower->is_current && link_queued(xapp->link) < QUEUE_TARGET && !link_is_closing(xapp->link))
            send_page(xapp, follower);
}

void watch_add(client *xapp, const bus_data_watch *given, bool of_policies)
{
    if (xapp->watch_count == MAX_WATCHES) {
        link_close(xapp->link, "it has too many watches");
        return;
    }
    problem why;
    if (!grant_permits(&xapp->rights, xapp->name, of_policies ? MAY_ENFORCE : MAY_READ, given->space, ANY_FUNCTION,
                       &why)) {
        send_event(xapp, &(watch){.asked.handle = given->handle, .of_policies = of_policies}, BUS_HAPPENING_REFUSED,
                   NULL);
        return;
    }
    watch *follower = NEW(watch);
    follower->of_policies = of_policies;
    keep_value(&bus_data_watch_type, given, &follower->memory, &follower->asked);
    DL_APPEND(xapp->watches, follower);
    xapp->watch_count++;
    send_event(xapp, follower, BUS_HAPPENING_SNAPSHOT, NULL);
    watches_feed(xapp);
}

void watches_remove(client *xapp, int64_t handle)
{
    EACH_LISTED (follower, xapp->watches)
        if (!handle || follower->asked.handle == handle) {
            DL_DELETE(xapp->watches, follower);
            xapp->watch_count--;
            if (follower->of_policies && !xapp->server->is_closing)
                enforcement_on_watch_ended(xapp, follower);
            asn_arena_free(&follower->memory);
            free(follower);
        }
}

void watches_tell(service *server, bool of_policies, asn_text space_name, bus_happening happening,
                  const bus_entry *entry)
{
    EACH_LISTED (xapp, server->clients)
        EACH_LISTED (follower, xapp->watches) {
            asn_text watched = follower->asked.space;
            if (follower->of_policies == of_policies && watched.size == space_name.size &&
                memcmp(watched.data, space_name.data, watched.size) == 0 &&
                key_starts_with(entry->key, follower->asked.prefix) &&
                (follower->is_current ||
                 key_compare(entry->key, (asn_octets){follower->passed, follower->passed_size}) <= 0))
                send_event(xapp, follower, happening, entry);
        }
}
