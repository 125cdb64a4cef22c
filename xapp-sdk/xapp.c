/* Opening and closing. */
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

#include "common/paths.h"
#include "xapp-sdk/core.h"

enum { OPEN_WAIT_MS = 2000, CLOSE_WAIT_MS = 1000 };

bool lyric_connected(const lyric_xapp *app)
{
    return app && app->daemons[E2MGR].ready && app->daemons[SUBMGR].ready && terms_any_ready(app);
}

static bool has_settled(const lyric_xapp *app, const void *running)
{
    for (daemon_id id = 0; id < app->daemon_count; id++)
        if ((id >= FIRST_REMOTE_TERM || ((const bool *)running)[id]) && !app->daemons[id].ready &&
            !*app->daemons[id].refusal.text)
            return false;
    return true;
}

static lyric_status await_daemons(lyric_xapp *app)
{
    bool running[FIRST_REMOTE_TERM];
    char path[PATH_MAX];
    for (daemon_id id = 0; id < FIRST_REMOTE_TERM; id++) {
        running[id] = *app->core ? id != E2TERM
                                 : access(path_in_run(app->dir, daemon_name(id), SOCKET_FOR_XAPPS, path), W_OK) == 0;
        if (!running[id] && !*app->core && errno == EACCES)
            return xapp_fail(
                LYRIC_REFUSED,
                "the RIC in %s belongs to another user; run the xApp as that user, or as a member of its access.group",
                app->dir);
    }
    lyric_status status = run_until(app, has_settled, running, OPEN_WAIT_MS);
    /* A remote e2term that turns us away costs only its own nodes, and a request for one of them says why. */
    for (daemon_id id = 0; id < FIRST_REMOTE_TERM; id++)
        if (*app->daemons[id].refusal.text)
            return xapp_fail(LYRIC_REFUSED, "%s", app->daemons[id].refusal.text);
    return status;
}

/* NULL if neither gives one. */
static const char *option_or_variable(const char *given, const char *variable)
{
    const char *value = given ? given : getenv(variable);
    return value && *value ? value : NULL;
}

static lyric_status find_ric(lyric_xapp *app, const lyric_options *options)
{
    problem why;
    const char *core = option_or_variable(options->core, "LYRIC_BUS_CORE");
    const char *plain = option_or_variable(NULL, "LYRIC_BUS_ALLOW_PLAIN");
    bus_credentials files = {.certificate = option_or_variable(options->certificate, "LYRIC_BUS_CERTIFICATE"),
                             .key = option_or_variable(options->key, "LYRIC_BUS_KEY"),
                             .authority = option_or_variable(options->ca, "LYRIC_BUS_CA"),
                             .allows_plain = options->allow_plain || (plain && strcasecmp(plain, "yes") == 0)};
    if (core && !place_parse(core, &(place){0}))
        return xapp_fail(LYRIC_INVALID, "the RIC cannot be at '%.300s'; give tls://HOST[:PORT] or tcp://HOST[:PORT]",
                         core);
    TEXT_COPY(app->core, text_of(core ?: ""));
    if (!bus_trust(app->hub, &files, &why) ||
        !(core ? bus_may_use(app->hub, core, &why) : path_of_ric(options->dir, app->dir, &why)))
        return xapp_fail(LYRIC_INVALID, "%s", why.text);
    return LYRIC_OK;
}

static lyric_status start(lyric_xapp *app, const char *name, const lyric_options *options)
{
    TEXT_COPY(app->name, text_of(name));
    const char *token = option_or_variable(options->token, "LYRIC_TOKEN");
    if (token && snprintf(app->token, sizeof app->token, "%s", token) >= (int)sizeof app->token)
        return xapp_fail(LYRIC_INVALID, "a token has at most %d characters", LONGEST_TOKEN);
    if (getentropy(app->session, SESSION_SIZE) != 0 || !run_open(app))
        return xapp_fail(LYRIC_NO_MEMORY, "cannot start the xApp: %s", strerror(errno));
    return find_ric(app, options) ?: connections_open(app) ?: await_daemons(app);
}

lyric_status lyric_open(lyric_xapp **app, const char *name, const lyric_options *options)
{
    if (!app)
        return xapp_fail(LYRIC_INVALID, "lyric_open needs a place for the xApp");
    *app = NULL;
    if (!name || !text_is_name(text_of(name)))
        return xapp_fail(LYRIC_INVALID, "an xApp's name has 1 to 64 letters, digits, '.', '_' or '-'");
    if (options && XAPP_CHECK_RESERVED(options, "lyric_options"))
        return LYRIC_INVALID;
    lyric_xapp *opened = calloc(1, sizeof *opened);
    if (!opened)
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    opened->poll_fd = opened->timer_fd = opened->stop_fd = -1;
    asn_arena_init(&opened->kept_memory, SIZE_MAX);
    lyric_status status = start(opened, name, options ? options : &(lyric_options){0});
    if (status)
        lyric_close(opened);
    else
        *app = opened;
    return status;
}

static bool has_left(const lyric_xapp *app, const void *unused)
{
    (void)unused;
    for (daemon_id id = 0; id < app->daemon_count; id++)
        if (app->daemons[id].link)
            return false;
    return true;
}

static void end_everything(lyric_xapp *app)
{
    app->dispatching = true;
    while (app->objects) {
        layer_object *object = app->objects;
        xapp_remove_object(app, object);
        object->release(object);
    }
    requests_cancel(app);
    EACH_HASHED (sub, app->subscriptions)
        subscription_free(sub);
    providers_free(app);
    data_watches_free(app);
    policies_free(app);
    user_timers_free(app);
    watches_sweep(app, true);
    app->dispatching = false;
}

void lyric_close(lyric_xapp *app)
{
    if (!app || check_may_wait(app))
        return;
    app->closing = true;
    end_everything(app);
    if (app->hub) {
        for (daemon_id id = 0; id < app->daemon_count; id++)
            link_send(app->daemons[id].link, &(bus_message){.choice = BUS_MESSAGE_GOODBYE});
        run_until(app, has_left, NULL, CLOSE_WAIT_MS);
    }
    run_close(app);
    nodes_free(app);
    asn_arena_free(&app->kept_memory);
    free(app);
}

void xapp_add_object(lyric_xapp *app, layer_object *object)
{
    object->handle = ++app->last_number;
    DL_APPEND(app->objects, object);
}

void xapp_remove_object(lyric_xapp *app, layer_object *object)
{
    LIST_LEAVE(app->objects, object, prev, next);
}
