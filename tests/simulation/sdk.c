/* Takes the place of xapp-sdk/run.c, so that the world turns the SDK's loop. Nothing here can wait. */
#include "tests/simulation/sdk.h"

#include "xapp-sdk/core.h"

bool run_open(lyric_xapp *app)
{
    app->clock.now_ms = monotonic_ms;
    return (app->hub = bus_open(&app->clock)) != NULL;
}

void run_close(lyric_xapp *app)
{
    bus_close(app->hub);
}

void run_flush(lyric_xapp *app)
{
    if (!app->dispatching && !app->stopping)
        bus_flush(app->hub);
}

lyric_status run_until(lyric_xapp *app, bool (*done)(const lyric_xapp *app, const void *context), const void *context,
                       int timeout_ms)
{
    (void)done;
    (void)context;
    (void)timeout_ms;
    run_flush(app);
    return LYRIC_OK;
}

lyric_status check_may_wait(const lyric_xapp *app)
{
    return app->dispatching ? LYRIC_INVALID : LYRIC_OK;
}

lyric_status check_may_start(const lyric_xapp *app, const void *given)
{
    (void)given;
    return app->closing ? LYRIC_CANCELLED : LYRIC_OK;
}

bus *sdk_hub(const lyric_xapp *app)
{
    return app->hub;
}

timers *sdk_clock(lyric_xapp *app)
{
    return &app->clock;
}

void sdk_work(lyric_xapp *app)
{
    app->dispatching = true;
    bus_dispatch(app->hub);
    timers_run_due(&app->clock);
    app->dispatching = false;
}

void sdk_kill(lyric_xapp *app)
{
    app->stopping = true;
    lyric_close(app);
}

const bus_spec *sdk_spec(const lyric_xapp *app, lyric_handle handle, action_set *suspended)
{
    const subscription *sub = subscription_find(app, (int64_t)handle);
    *suspended = sub->suspended;
    return &sub->spec;
}
