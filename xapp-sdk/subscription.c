/* What the xApp wants of submgr. */
#include <stdlib.h>

#include "xapp-sdk/core.h"

enum { EARLY_BYTES = 4 * MIB };

subscription *subscription_find(const lyric_xapp *app, int64_t handle)
{
    subscription *sub;
    HASH_FIND(hh, app->subscriptions, &handle, sizeof handle, sub);
    return sub;
}

static void destroy(subscription *sub)
{
    asn_arena_free(&sub->spec_memory);
    asn_arena_free(&sub->early_memory);
    free(sub);
}

void subscription_free(subscription *sub)
{
    HASH_DEL(sub->app->subscriptions, sub);
    destroy(sub);
}

static void state(const subscription *sub)
{
    bus_want want = {.handle = (int64_t)sub->handle,
                     .spec = sub->spec,
                     .established = !sub->request,
                     .suspended = action_set_octets(&sub->suspended)};
    link_send(sub->app->daemons[SUBMGR].link, &(bus_message){.choice = BUS_MESSAGE_WANT, .want = want});
}

void subscriptions_restate(lyric_xapp *app)
{
    bus_link *link = app->daemons[SUBMGR].link;
    /* Together they may be larger than a link's queue. Only a submgr that does not read is refused that room. */
    bool gets_room = link && link_queued(link) < LINK_DEFAULT_LIMIT;
    if (gets_room)
        link_set_limit(link, SIZE_MAX);
    EACH_HASHED (sub, app->subscriptions)
        state(sub);
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_SYNCED});
    if (gets_room)
        link_set_limit(link, link_queued(link) + LINK_DEFAULT_LIMIT);
}

/* False if submgr is away. It then learns of this by what is not stated again. */
static bool withdraw(subscription *sub, int64_t request_number)
{
    bool sent =
        link_send(sub->app->daemons[SUBMGR].link,
                  &(bus_message){.choice = BUS_MESSAGE_UNWANT, .unwant = {request_number, (int64_t)sub->handle}});
    subscription_free(sub);
    return sent;
}

static void on_expiry(request *open)
{
    withdraw(subscription_find(open->app, (int64_t)open->subscription), 0);
}

static lyric_status enlist(subscription *sub, const lyric_subscription *given, lyric_result_fn *done, void *user)
{
    lyric_xapp *app = sub->app;
    request *open;
    lyric_status status;
    if ((status = spec_from_request(app, given, &sub->spec_memory, &sub->spec)) ||
        (status = request_open(app, SUBMGR, given->timeout_ms ?: PATIENCE_MS, done, user, &open)))
        return status;
    sub->handle = open->subscription = ++app->last_number;
    sub->request = open->number;
    open->survives_link = true;
    open->on_expiry = on_expiry;
    TEXT_COPY(sub->node, sub->spec.node);
    HASH_ADD(hh, app->subscriptions, handle, sizeof sub->handle, sub);
    if (HASH_ADDED(sub))
        return LYRIC_OK;
    request_discard(open);
    return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
}

static lyric_status subscribe(lyric_xapp *app, const lyric_subscription *given, lyric_result_fn *done, void *user,
                              lyric_handle *handle)
{
    if (handle)
        *handle = 0;
    lyric_status status = check_may_start(app, given);
    if (status)
        return status;
    subscription *sub = malloc(sizeof *sub);
    if (!sub)
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    *sub = (subscription){.app = app,
                          .on_indication = given->on_indication,
                          .on_event = given->on_event,
                          .on_proposal = given->on_proposal,
                          .user = given->user};
    asn_arena_init(&sub->spec_memory, SIZE_MAX);
    asn_arena_init(&sub->early_memory, (size_t)app->limits.max_message + EARLY_BYTES);
    if ((status = enlist(sub, given, done, user))) {
        destroy(sub);
        return status;
    }
    if (handle)
        *handle = sub->handle;
    state(sub);
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_subscribe(lyric_xapp *app, const lyric_subscription *given, lyric_result_fn *done,
                             lyric_handle *handle)
{
    return subscribe(app, given, done, given ? given->user : NULL, handle);
}

lyric_status lyric_subscribe_wait(lyric_xapp *app, const lyric_subscription *given, lyric_handle *handle,
                                  const lyric_result **result)
{
    waiter wait = {.app = app};
    lyric_status status =
        waiter_wait(&wait, check_may_wait(app) ?: subscribe(app, given, waiter_on_result, &wait, handle), result);
    if (status && handle)
        *handle = 0;
    return status;
}

static layer_object *find_object(const lyric_xapp *app, lyric_handle handle)
{
    layer_object *object;
    DL_SEARCH_SCALAR(app->objects, object, handle, handle);
    return object;
}

lyric_status lyric_unsubscribe(lyric_xapp *app, lyric_handle handle, lyric_result_fn *done, void *user)
{
    if (!app)
        return xapp_fail(LYRIC_INVALID, "the xApp is NULL");
    subscription *sub = subscription_find(app, (int64_t)handle);
    layer_object *object = sub ? NULL : find_object(app, handle);
    if (!sub && !object)
        return xapp_fail(LYRIC_INVALID, "there is no subscription %llu", (unsigned long long)handle);
    /* Without a callback nothing can fail, which a layer relies on when it lets go. */
    request *open = NULL;
    lyric_status status = done ? request_open(app, SUBMGR, PATIENCE_MS, done, user, &open) : LYRIC_OK;
    if (status)
        return status;
    if (open)
        open->subscription = handle;

    if (object) {
        xapp_remove_object(app, object);
        object->release(object);
        if (open)
            request_end_soon(open, BUS_STATUS_OK);
    } else {
        request *unanswered = request_find(app, sub->request);
        if (unanswered)
            request_end_soon(unanswered, BUS_STATUS_CANCELLED);
        if (!withdraw(sub, open ? open->number : 0) && open)
            request_end_soon(open, BUS_STATUS_UNREACHABLE);
    }
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_unsubscribe_wait(lyric_xapp *app, lyric_handle handle, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_unsubscribe(app, handle, waiter_on_result, &wait), result);
}
