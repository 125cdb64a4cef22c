/* The register of xApps. One that vanishes keeps its subscriptions for xapp.lease_ms. */
#include "submgr/submgr.h"

static const uint8_t operators_session[SESSION_SIZE] = {0};

static xapp *find(const submgr *manager, const uint8_t *session)
{
    xapp *app;
    HASH_FIND(hh, manager->xapps, session, SESSION_SIZE, app);
    return app;
}

asker asker_of(const xapp *app, int64_t request)
{
    asker waiting = {.request = request};
    memcpy(waiting.session, app->session, SESSION_SIZE);
    return waiting;
}

void asker_send(submgr *manager, asker *waiting, bus_result result)
{
    const xapp *app = waiting->request ? find(manager, waiting->session) : NULL;
    result.request = waiting->request;
    if (waiting->request && waiting->operator)
        operator_answer(waiting->operator, app ? want_find(app, waiting->handle) : NULL, &result.outcome, ADMIN_OK);
    else if (app)
        link_send(app->link, &(bus_message){.choice = BUS_MESSAGE_RESULT, .result = result});
    waiting->request = 0;
}

void asker_answer(submgr *manager, asker *waiting, const bus_outcome *outcome)
{
    asker_send(manager, waiting, (bus_result){.outcome = *outcome});
}

void xapp_free(xapp *app)
{
    EACH_HASHED (wish, app->wants)
        want_free(wish);
    obituaries_free(app);
    timer_stop(app->manager->clock, &app->lease);
    HASH_DEL(app->manager->xapps, app);
    free(app);
}

static void drop_link(xapp *app, const char *reason)
{
    if (app->link) {
        link_set_owner(app->link, NULL);
        link_close(app->link, reason);
    }
    app->link = NULL;
}

static void release(xapp *app, const char *reason)
{
    ANNOUNCE(LOG_INFO, "xapp.gone", app->name, "xApp is gone: %s", reason);
    drop_link(app, reason);
    while (app->wants)
        want_remove(app->wants, NULL);
    erase_xapp(app);
    xapp_free(app);
}

static void on_lease_over(timer *lease)
{
    release(CONTAINER_OF(lease, xapp, lease), "its lease has run out");
}

static void start_lease(xapp *app)
{
    timer_start(app->manager->clock, &app->lease, (uint64_t)app->manager->config->xapp.lease_ms, on_lease_over);
}

xapp *xapp_add(submgr *manager, int64_t id, asn_octets session, asn_text name)
{
    xapp *app = NEW(xapp);
    *app = (xapp){.manager = manager,
                  .id = id,
                  .since_us = unix_microseconds(),
                  .is_operator = memcmp(session.data, operators_session, SESSION_SIZE) == 0};
    memcpy(app->session, session.data, SESSION_SIZE);
    TEXT_COPY(app->name, name);
    app->rights.is_unlimited = app->is_operator;
    HASH_ADD(hh, manager->xapps, session, SESSION_SIZE, app);
    if (!app->is_operator)
        start_lease(app);
    return app;
}

xapp *xapp_of_operators(submgr *manager)
{
    xapp *app = find(manager, operators_session);
    if (!app) {
        app = xapp_add(manager, ++manager->last_xapp_id, (asn_octets){operators_session, SESSION_SIZE},
                       text_of("operator"));
        store_xapp(app);
    }
    return app;
}

void xapp_evict(xapp *app)
{
    session_evict(app->session, app->link);
    EACH_LISTED (term, app->manager->terms.links)
        link_send(term->link, &(bus_message){.choice = BUS_MESSAGE_EVICT, .evict = {app->session, SESSION_SIZE}});
    /* The xApp closes the link, once it has read why. */
    if (app->link)
        link_set_owner(app->link, NULL);
    app->link = NULL;
    release(app, "an operator has evicted it");
}

static void greet(submgr *manager, bus_link *link, const bus_hello *hello)
{
    xapp *app = find(manager, hello->session.data);
    newcomer welcomed;
    if (!welcome_xapp(link, hello,
                      HASH_COUNT(manager->xapps) - (app != NULL) - (find(manager, operators_session) != NULL),
                      manager->config, &welcomed))
        return;
    /* Under another rule it is another xApp, and states its wants afresh. */
    if (app && strcmp(app->name, welcomed.name) != 0) {
        release(app, "it has another name now");
        app = NULL;
    }
    if (!app) {
        app = xapp_add(manager, ++manager->last_xapp_id, hello->session, text_of(welcomed.name));
        store_xapp(app);
    }
    ANNOUNCE(LOG_INFO, "xapp.connected", app->name, "xApp is connected");
    drop_link(app, "replaced by a newer link");
    app->rights = welcomed.rights;
    wants_confine(app);
    app->link = link;
    app->since_us = unix_microseconds();
    link_set_owner(link, app);
    timer_stop(manager->clock, &app->lease);
    EACH_HASHED (wish, app->wants)
        wish->restated = false;
}

static void forget_unstated(xapp *app)
{
    EACH_HASHED (wish, app->wants)
        if (!wish->restated)
            want_remove(wish, NULL);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    xapp *app = link_owner(link);
    if (!app) {
        if (message->choice == BUS_MESSAGE_HELLO)
            greet(user, link, &message->hello);
        return;
    }
    switch (message->choice) {
    case BUS_MESSAGE_WANT:
        want_on_stated(app, &message->want);
        break;
    case BUS_MESSAGE_UNWANT:
        want_on_withdrawn(app, &message->unwant);
        break;
    case BUS_MESSAGE_MODIFY:
        modification_on_asked(app, &message->modify, asker_of(app, message->modify.request));
        break;
    case BUS_MESSAGE_SUSPEND:
        suspension_on_asked(app, &message->suspend, asker_of(app, message->suspend.request));
        break;
    case BUS_MESSAGE_DECISION:
        proposal_on_decision(app, &message->decision);
        break;
    case BUS_MESSAGE_SYNCED:
        forget_unstated(app);
        obituaries_free(app);
        break;
    case BUS_MESSAGE_GOODBYE:
        release(app, "it has closed");
        break;
    default:
        link_close(link, "it sent what an xApp may not send");
    }
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)user;
    xapp *app = link_owner(link);
    if (!app)
        return;
    app->link = NULL;
    app->since_us = unix_microseconds();
    if (!app->wants) {
        release(app, reason);
        return;
    }
    log_warning(app->name, "the xApp's link has ended: %s; its subscriptions stay for xapp.lease_ms", reason);
    start_lease(app);
}

const link_events xapp_events = {.on_message = on_message, .on_down = on_down, .distrusts_strangers = true};
