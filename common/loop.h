/* A program's event loop: libuv, the timers and the bus, turning together. SIGINT and SIGTERM stop it. */
#pragma once

#include <uv.h>

#include "common/bus/bus.h"

/* Work in progress that only a callback would free, and that the loop's closing may cut short. */
typedef struct loop_work {
    void (*abandon)(struct loop_work *work);
    struct loop_work *prev, *next;
} loop_work;

typedef struct {
    uv_loop_t uv;
    timers clock;
    /* Optional. Runs before anything queued on the bus leaves: the place for a group commit. */
    void (*before_flush)(void *user);
    /* Optional. Takes the place of stopping. */
    void (*on_signal)(void *user);
    /* Optional. Whether the next turn follows at once, so that the bus can wait for it. */
    bool (*is_busy)(void *user);
    void *user;

    unsigned unflushed_turns;
    loop_work *unfinished;
    bus *hub;
    uv_poll_t bus_ready;
    uv_timer_t next_deadline;
    uv_prepare_t before_sleep;
    uv_signal_t signals[2];
    int exit_code;
} event_loop;

/* Also ignores SIGPIPE, and takes all the descriptors that the hard limit allows. */
bool loop_open(event_loop *loop, problem *why);
/* Opened on first use, since that starts nng's threads. */
bus *loop_bus(event_loop *loop);

/* Returns the code given to loop_stop, or 0 after a signal. It may be run again. */
int loop_run(event_loop *loop);
void loop_stop(event_loop *loop, int exit_code);

/* Unless the work is ended first, loop_close ends it and calls `abandon`, once the bus is closed. */
void loop_begin_work(event_loop *loop, loop_work *work, void (*abandon)(loop_work *work));
void loop_end_work(event_loop *loop, loop_work *work);

/* A close callback, for a handle that is an allocation of its own. */
void loop_free_handle(uv_handle_t *handle);

/* Closes the bus and every handle that is left, and runs their close callbacks. */
void loop_close(event_loop *loop);
