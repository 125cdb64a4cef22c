/* The xApp's own timers. */
#include <stdlib.h>

#include "xapp-sdk/core.h"

struct user_timer {
    lyric_xapp *app;
    lyric_handle handle;
    uint32_t period_ms; /* 0 if it fires once */
    lyric_timer_fn *on_time;
    void *user;
    timer entry;
    UT_hash_handle hh;
};

static void destroy(user_timer *own)
{
    timer_stop(&own->app->clock, &own->entry);
    HASH_DEL(own->app->timers, own);
    free(own);
}

void user_timers_free(lyric_xapp *app)
{
    EACH_HASHED (own, app->timers)
        destroy(own);
}

static void on_expiry(timer *entry)
{
    user_timer *own = CONTAINER_OF(entry, user_timer, entry);
    lyric_timer_fn *on_time = own->on_time;
    void *user = own->user;
    if (own->period_ms)
        timer_start(&own->app->clock, entry, own->period_ms - (monotonic_ms() - entry->deadline_ms) % own->period_ms,
                    on_expiry);
    else
        destroy(own);
    on_time(user);
}

static lyric_status start(lyric_xapp *app, uint32_t delay_ms, uint32_t period_ms, lyric_timer_fn *on_time, void *user,
                          lyric_handle *handle)
{
    lyric_status status = on_time ? check_may_start(app, app) : xapp_fail(LYRIC_INVALID, "the callback is NULL");
    if (status)
        return status;
    user_timer *own = malloc(sizeof *own);
    if (own) {
        *own = (user_timer){
            .app = app, .handle = ++app->last_number, .period_ms = period_ms, .on_time = on_time, .user = user};
        HASH_ADD(hh, app->timers, handle, sizeof own->handle, own);
    }
    if (!own || !HASH_ADDED(own)) {
        free(own);
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    }
    /* Never 0, or a callback that starts its own timer again would keep all else from running. */
    timer_start(&app->clock, &own->entry, delay_ms ? delay_ms : 1, on_expiry);
    if (handle)
        *handle = own->handle;
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_after(lyric_xapp *app, uint32_t delay_ms, lyric_timer_fn *on_time, void *user, lyric_handle *handle)
{
    return start(app, delay_ms, 0, on_time, user, handle);
}

lyric_status lyric_every(lyric_xapp *app, uint32_t period_ms, lyric_timer_fn *on_time, void *user, lyric_handle *handle)
{
    return period_ms ? start(app, period_ms, period_ms, on_time, user, handle)
                     : xapp_fail(LYRIC_INVALID, "period_ms must not be 0");
}

lyric_status lyric_cancel_timer(lyric_xapp *app, lyric_handle handle)
{
    user_timer *own = NULL;
    if (app)
        HASH_FIND(hh, app->timers, &handle, sizeof handle, own);
    if (!own)
        return xapp_fail(LYRIC_INVALID, "there is no timer %llu", (unsigned long long)handle);
    destroy(own);
    return LYRIC_OK;
}
