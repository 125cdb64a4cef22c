#include "common/loop.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <utlist.h>

#include "common/memory.h"

/* So many busy turns in a row may leave the bus unflushed, since each write wakes two threads. */
enum { GATHERED_TURNS = 2 };

static void on_deadline(uv_timer_t *handle)
{
    event_loop *loop = CONTAINER_OF(handle, event_loop, next_deadline);
    timers_run_due(&loop->clock);
}

static void before_sleep(uv_prepare_t *handle)
{
    event_loop *loop = CONTAINER_OF(handle, event_loop, before_sleep);
    bool gathers = loop->unflushed_turns < GATHERED_TURNS && loop->is_busy && loop->is_busy(loop->user);
    loop->unflushed_turns = gathers ? loop->unflushed_turns + 1 : 0;
    if (loop->before_flush)
        loop->before_flush(loop->user);
    if (loop->hub && !gathers)
        bus_flush(loop->hub);
    int64_t delay = timers_delay(&loop->clock);
    uv_update_time(&loop->uv);
    if (delay >= 0)
        uv_timer_start(&loop->next_deadline, on_deadline, (uint64_t)delay, 0);
    else
        uv_timer_stop(&loop->next_deadline);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    event_loop *loop = handle->data;
    if (loop->on_signal)
        loop->on_signal(loop->user);
    else
        loop_stop(loop, EXIT_SUCCESS);
}

static void raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

bool loop_open(event_loop *loop, problem *why)
{
    static const int stop_signals[] = {SIGINT, SIGTERM};
    *loop = (event_loop){.clock.now_ms = monotonic_ms};
    int error = uv_loop_init(&loop->uv);
    if (error)
        return fail(why, "cannot start the event loop: %s", uv_strerror(error));
    signal(SIGPIPE, SIG_IGN);
    raise_descriptor_limit();
    uv_timer_init(&loop->uv, &loop->next_deadline);
    uv_prepare_init(&loop->uv, &loop->before_sleep);
    uv_prepare_start(&loop->before_sleep, before_sleep);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        uv_signal_init(&loop->uv, &loop->signals[i]);
        loop->signals[i].data = loop;
        uv_signal_start(&loop->signals[i], on_signal, stop_signals[i]);
    }
    return true;
}

static void on_bus_ready(uv_poll_t *handle, int status, int events)
{
    (void)status;
    (void)events;
    bus_dispatch(CONTAINER_OF(handle, event_loop, bus_ready)->hub);
}

bus *loop_bus(event_loop *loop)
{
    if (!loop->hub) {
        loop->hub = must(bus_open(&loop->clock));
        uv_poll_init(&loop->uv, &loop->bus_ready, bus_fd(loop->hub));
        uv_poll_start(&loop->bus_ready, UV_READABLE, on_bus_ready);
    }
    return loop->hub;
}

int loop_run(event_loop *loop)
{
    loop->exit_code = EXIT_SUCCESS;
    uv_run(&loop->uv, UV_RUN_DEFAULT);
    return loop->exit_code;
}

void loop_stop(event_loop *loop, int exit_code)
{
    loop->exit_code = exit_code;
    uv_stop(&loop->uv);
}

void loop_begin_work(event_loop *loop, loop_work *work, void (*abandon)(loop_work *work))
{
    work->abandon = abandon;
    DL_APPEND(loop->unfinished, work);
}

void loop_end_work(event_loop *loop, loop_work *work)
{
    DL_DELETE(loop->unfinished, work);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void loop_free_handle(uv_handle_t *handle)
{
    free(handle);
}

void loop_close(event_loop *loop)
{
    /* Closing the signal handles restores the default action, and a second Ctrl-C must not cut the clean-up short. */
    sigset_t stopping;
    sigemptyset(&stopping);
    sigaddset(&stopping, SIGINT);
    sigaddset(&stopping, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &stopping, NULL);
    uv_walk(&loop->uv, close_handle, NULL);
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    bus_close(loop->hub);
    loop->hub = NULL;
    for (loop_work *work; (work = loop->unfinished);) {
        loop_end_work(loop, work);
        work->abandon(work);
    }
    while (uv_run(&loop->uv, UV_RUN_NOWAIT))
        continue;
    uv_loop_close(&loop->uv);
}
