/* The links with the daemons, and where each of their messages goes. */
#include "common/paths.h"
#include "xapp-sdk/core.h"

const char *daemon_name(daemon_id id)
{
    static const char *const names[DAEMON_COUNT] = {"e2term", "e2mgr", "submgr", "db"};
    return names[id];
}

lyric_status fail_unreachable(const lyric_xapp *app, daemon_id id)
{
    if (*app->daemons[id].refusal.text)
        return xapp_fail(LYRIC_UNREACHABLE, "%s", app->daemons[id].refusal.text);
    return xapp_fail(LYRIC_UNREACHABLE, "the RIC's %s is not running in %s; start it with `lyric up`", daemon_name(id),
                     app->dir);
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
    if (daemon->id == E2TERM) {
        app->limits = *welcome;
        providers_restate(app);
        nodes_review(app);
    }
}

static void on_eviction(lyric_xapp *app)
{
    app->evicted = true;
    for (daemon_id id = 0; id < DAEMON_COUNT; id++)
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
        deliver_indication(app, &message->indication);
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
        assistance_on_plea(app, &message->plea);
        break;
    case BUS_MESSAGE_PLEA_END:
        assistance_on_end(app, &message->plea_end);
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
        link_close(link, "turned away");
        if (message->goodbye.evicted)
            on_eviction(app);
        break;
    default:
        break;
    }
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link;
    (void)reason;
    connection *daemon = user;
    bool was_welcome = daemon->link != NULL;
    daemon->opened = daemon->link = NULL;
    daemon->ready = false;
    if (!was_welcome)
        return;
    requests_on_link_lost(daemon->app, daemon->id);
    if (daemon->id == E2TERM) {
        deliver_term_lost(daemon->app);
        assistance_on_term_lost(daemon->app);
        nodes_review(daemon->app);
    }
}

bool connections_open(lyric_xapp *app)
{
    static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    char path[PATH_MAX];
    for (daemon_id id = 0; id < DAEMON_COUNT; id++) {
        app->daemons[id] = (connection){.app = app, .id = id};
        if (!bus_dial(app->hub, path_in_run(app->dir, daemon_name(id), SOCKET_FOR_XAPPS, path), &events,
                      &app->daemons[id]))
            return false;
    }
    return true;
}
