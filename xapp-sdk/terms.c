/* The e2terms on other hosts. e2mgr lists them; a link that stands outlives the listing, as it outlives e2mgr. */
#include <sys/param.h>

#include "common/paths.h"
#include "xapp-sdk/core.h"

enum { REDIAL_MS = 200, RESTATE_MS = 1000 };

daemon_id term_named(const lyric_xapp *app, const char *name)
{
    for (daemon_id id = FIRST_REMOTE_TERM; id < app->daemon_count; id++)
        if (strcmp(app->daemons[id].term_name, name) == 0)
            return id;
    return E2TERM;
}

bool terms_any_ready(const lyric_xapp *app)
{
    EACH_TERM (id, app)
        if (app->daemons[id].ready)
            return true;
    return false;
}

void terms_send(lyric_xapp *app, const bus_message *message)
{
    EACH_TERM (id, app)
        link_send(app->daemons[id].link, message);
}

static void dial(timer *redial)
{
    connection *term = CONTAINER_OF(redial, connection, redial);
    lyric_xapp *app = term->app;
    if (app->evicted || app->closing || !term->is_listed || !bus_may_use(app->hub, term->address, &term->refusal))
        return;
    term->is_dialled = bus_dial_once(app->hub, term->address, &connection_events, term);
    if (!term->is_dialled)
        timer_start(&app->clock, redial, REDIAL_MS, dial);
}

void terms_on_down(connection *term, unsigned least_wait_ms)
{
    term->is_dialled = false;
    timer_start(&term->app->clock, &term->redial, MAX(REDIAL_MS, least_wait_ms), dial);
}

static void restate(timer *restating)
{
    lyric_xapp *app = CONTAINER_OF(restating, lyric_xapp, restating);
    if (!app->closing)
        subscriptions_restate(app);
}

/* If the old e2term's link ended after submgr's word that a subscription is back, submgr must say that again. */
void terms_on_node_moved(lyric_xapp *app, daemon_id from)
{
    if (!app->daemons[from].ready && !timer_running(&app->restating))
        timer_start(&app->clock, &app->restating, RESTATE_MS, restate);
}

/* NULL if all are in use. */
static connection *slot_for(lyric_xapp *app, const char *name)
{
    daemon_id id = term_named(app, name);
    if (id == E2TERM && app->daemon_count < MAX_CONNECTIONS)
        id = app->daemon_count++;
    for (daemon_id other = FIRST_REMOTE_TERM; id == E2TERM && other < MAX_CONNECTIONS; other++)
        if (!app->daemons[other].is_listed && !app->daemons[other].is_dialled)
            id = other;
    if (id == E2TERM)
        return NULL;
    app->daemons[id].app = app;
    app->daemons[id].id = id;
    return &app->daemons[id];
}

void terms_on_listed(lyric_xapp *app, const bus_terms *listed)
{
    for (daemon_id id = FIRST_REMOTE_TERM; id < app->daemon_count; id++)
        app->daemons[id].is_listed = false;
    ASN_EACH (given, *listed) {
        char name[NAME_SIZE];
        char where[PLACE_SIZE];
        connection *term = given->is_local && !*app->core ? NULL : slot_for(app, TEXT_COPY(name, given->name));
        if (!term)
            continue;
        memcpy(term->term_name, name, NAME_SIZE);
        term->is_listed = place_address(TEXT_COPY(where, given->place), "e2term", SOCKET_FOR_XAPPS, term->address) ||
                          fail(&term->refusal, "%s cannot be reached from other hosts; give it a bus.listen", name);
        if (!term->is_dialled)
            timer_start(&app->clock, &term->redial, 0, dial);
    }
}
