/* The links with the daemons, and where each of their messages goes. */
#include <sys/param.h>

#include "common/paths.h"
#include "xapp-sdk/core.h"

#define TURNED_AWAY "turned away"

enum { FIRST_BACK_OFF_MS = 250, LONGEST_BACK_OFF_MS = 10000 };

const char *daemon_name(daemon_id id)
{
    static const char *const names[] = {"e2term", "e2mgr", "submgr", "db"};
    return names[is_term(id) ? E2TERM : id];
}

lyric_status fail_unreachable(const lyric_xapp *app, daemon_id id)
{
    if (*app->daemons[id].refusal.text)
        return xapp_fail(LYRIC_UNREACHABLE, "%s", app->daemons[id].refusal.text);
    if (id >= FIRST_REMOTE_TERM)
        return xapp_fail(LYRIC_UNREACHABLE, "the RIC's e2term %s is out of reach at %s", app->daemons[id].term_name,
                         app->daemons[id].address);
    if (*app->core)
        return xapp_fail(LYRIC_UNREACHABLE, "the RIC's %s is out of reach; the RIC is said to be at %s",
                         daemon_name(id), app->core);
    return xapp_fail(LYRIC_UNREACHABLE, "the RIC's %s is not running in %s; %s", daemon_name(id), app->dir,
                     path_start_advice(app->dir));
}

static void on_up(bus_link *link, void *user)
{
    connection *daemon = user;
    lyric_xapp *app = daemon->app;
    daemon->opened = link;
    if (!app->closing)
        link_send(link, &(bus_message){.choice = BUS_MESSAGE_HELLO,
                                       .hello = {{app->session, SESSION_SIZE},
                                                 text_of(app->name),
                                                 {(const uint8_t *)app->token, strlen(app->token)}}});
}

static void on_welcome(connection *daemon, const bus_welcome *welcome)
{
    lyric_xapp *app = daemon->app;
    daemon->link = daemon->opened;
    daemon->ready = daemon->id != E2MGR;
    daemon->refusal.text[0] = '\0';
    daemon->back_off_ms = 0;
    if (daemon->id == E2MGR) {
        nodes_on_welcome(app);
        return;
    }
    if (daemon->id == DB) {
        data_watches_restate(app);
        policies_restate(app);
        return;
    }
    /* After e2term's return too, since submgr's answers say which subscriptions are active again. */
    subscriptions_restate(app);
    if (is_term(daemon->id)) {
        app->limits = *welcome;
        providers_restate(app, daemon->id);
        nodes_review(app, daemon->id);
    }
}

static void on_eviction(lyric_xapp *app)
{
    app->evicted = true;
    for (daemon_id id = 0; id < app->daemon_count; id++)
        if (app->daemons[id].opened)
            link_close(app->daemons[id].opened, "evicted");
    bus_stop_dialling(app->hub);
    deliver_eviction(app);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    connection *daemon = user;
    lyric_xapp *app = daemon->app;
    daemon->heard++;
    switch (app->closing ? BUS_MESSAGE_NO_CHOICE : message->choice) {
    case BUS_MESSAGE_INDICATION:
        deliver_indication(app, daemon->id, &message->indication);
        break;
    case BUS_MESSAGE_DROPPED:
        deliver_dropped(app, &message->dropped);
        break;
    case BUS_MESSAGE_WANT_STATE:
        deliver_state(app, &message->want_state);
        break;
    case BUS_MESSAGE_WANT:
        if (!change_on_restated(app, &message->want))
            link_close(link, "out of memory");
        break;
    case BUS_MESSAGE_PROPOSAL:
        change_on_proposal(app, &message->proposal);
        break;
    case BUS_MESSAGE_PLEA:
        assistance_on_plea(app, daemon->id, &message->plea);
        break;
    case BUS_MESSAGE_PLEA_END:
        assistance_on_end(app, daemon->id, &message->plea_end);
        break;
    case BUS_MESSAGE_DATA_EVENT:
        data_watches_on_event(app, &message->data_event);
        break;
    case BUS_MESSAGE_POLICY_EVENT:
        if (!policies_on_event(app, &message->policy_event))
            link_close(link, "out of memory");
        break;
    case BUS_MESSAGE_RESULT:
        requests_on_result(app, &message->result);
        break;
    case BUS_MESSAGE_NODE:
        if (!nodes_on_state(app, &message->node))
            link_close(link, "out of memory");
        break;
    case BUS_MESSAGE_TERMS:
        terms_on_listed(app, &message->terms);
        break;
    case BUS_MESSAGE_NODE_GONE:
        nodes_on_gone(app, message->node_gone);
        break;
    case BUS_MESSAGE_SYNCED:
        daemon->ready = true;
        nodes_on_synced(app);
        break;
    case BUS_MESSAGE_WELCOME:
        on_welcome(daemon, &message->welcome);
        break;
    case BUS_MESSAGE_GOODBYE:
        fail(&daemon->refusal, "%s turns %s away: %.*s", daemon_name(daemon->id), app->name,
             TEXT_ARGS(message->goodbye.reason));
        link_close(link, TURNED_AWAY);
        if (message->goodbye.evicted)
            on_eviction(app);
        break;
    default:
        break;
    }
}

/* Only a refusal makes us wait, so a restart or a partition does not. */
static unsigned wait_after(connection *daemon, const char *reason)
{
    if (strcmp(reason, TURNED_AWAY) != 0 && strcmp(reason, LINK_NOT_AUTHENTIC) != 0)
        return 0;
    return daemon->back_off_ms = MIN(MAX(daemon->back_off_ms * 2, FIRST_BACK_OFF_MS), LONGEST_BACK_OFF_MS);
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    connection *daemon = user;
    if (strcmp(reason, LINK_NOT_AUTHENTIC) == 0)
        fail(&daemon->refusal, "no link with %s: %s", daemon_name(daemon->id), reason);
    if (daemon->id >= FIRST_REMOTE_TERM)
        terms_on_down(daemon, wait_after(daemon, reason));
    else
        link_delay_redial(link, wait_after(daemon, reason));
    bool was_welcome = daemon->link != NULL;
    daemon->opened = daemon->link = NULL;
    daemon->ready = false;
    if (!was_welcome)
        return;
    requests_on_link_lost(daemon->app, daemon->id);
    if (is_term(daemon->id)) {
        deliver_term_lost(daemon->app, daemon->id);
        assistance_on_term_lost(daemon->app, daemon->id);
        nodes_review(daemon->app, daemon->id);
    }
}

const link_events connection_events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};

lyric_status connections_open(lyric_xapp *app)
{
    char address[PATH_MAX];
    for (daemon_id id = 0; id < FIRST_REMOTE_TERM; id++) {
        app->daemons[app->daemon_count++] = (connection){.app = app, .id = id};
        if (*app->core && id == E2TERM)
            continue;
        if (!place_address(app->core, daemon_name(id), SOCKET_FOR_XAPPS, address))
            path_in_run(app->dir, daemon_name(id), SOCKET_FOR_XAPPS, address);
        if (!bus_dial(app->hub, address, &connection_events, &app->daemons[id]))
            return xapp_fail(LYRIC_NO_MEMORY, "cannot start the xApp: out of memory");
    }
    return LYRIC_OK;
}
