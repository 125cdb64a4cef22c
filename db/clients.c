/* The xApps' links. All that an xApp has here ends with its link. */
#include "db/policies.h"

static void destroy(client *xapp)
{
    watches_remove(xapp, 0);
    DL_DELETE(xapp->server->clients, xapp);
    xapp->server->client_count--;
    free(xapp);
}

void clients_free(service *server)
{
    EACH_LISTED (xapp, server->clients)
        destroy(xapp);
}

static void greet(service *server, bus_link *link, const bus_hello *hello)
{
    newcomer welcomed;
    if (!welcome_xapp(link, hello, server->client_count, server->config, &welcomed))
        return;
    client *xapp = NEW(client);
    *xapp = (client){.server = server, .link = link};
    memcpy(xapp->name, welcomed.name, NAME_SIZE);
    xapp->rights = welcomed.rights;
    session_tag(hello->session.data, xapp->session);
    DL_APPEND(server->clients, xapp);
    server->client_count++;
    link_set_owner(link, xapp);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    client *xapp = link_owner(link);
    if (!xapp) {
        if (message->choice == BUS_MESSAGE_HELLO)
            greet(user, link, &message->hello);
        return;
    }
    switch (message->choice) {
    case BUS_MESSAGE_DATA_REQUEST:
        entries_on_request(xapp, &message->data_request);
        break;
    case BUS_MESSAGE_DATA_WATCH:
        watch_add(xapp, &message->data_watch, false);
        break;
    case BUS_MESSAGE_POLICY_WATCH:
        watch_add(xapp, &message->policy_watch, true);
        break;
    case BUS_MESSAGE_POLICY_REPORT:
        enforcement_on_report(xapp, &message->policy_report);
        break;
    case BUS_MESSAGE_DATA_UNWATCH:
        watches_remove(xapp, message->data_unwatch);
        break;
    case BUS_MESSAGE_GOODBYE:
        watches_remove(xapp, 0);
        /* The link's end tells the xApp that its last writes are safe. */
        db_commit(xapp->server->db);
        link_close(link, "it has closed");
        break;
    default:
        link_close(link, "it sent what an xApp may not send");
    }
    asn_arena_reset(&xapp->server->arena);
}

static void on_room(bus_link *link, void *user)
{
    (void)user;
    if (link_owner(link))
        watches_feed(link_owner(link));
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)user;
    client *xapp = link_owner(link);
    if (xapp) {
        log_debug(xapp->name, "the link has ended: %s", reason);
        destroy(xapp);
    }
}

const link_events client_events = {.on_message = on_message,
                                   .on_room = on_room,
                                   .on_down = on_down,
                                   .distrusts_strangers = true,
                                   .paces_requests = true};
