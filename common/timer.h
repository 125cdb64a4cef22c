/*
 * Timers that live inside the objects they serve, on a clock that a test can replace. Starting one cannot fail and
 * needs no closing, which libuv's handles do; the event loop drives them all with one timer of its own.
 */
#pragma once

#include "common/base.h"
#include "common/clock.h"

typedef struct timer timer;

/* Zeroed is stopped. Stop it before freeing what holds it. */
struct timer {
    uint64_t deadline_ms;
    void (*expired)(timer *);    /* NULL while stopped */
    timer *child, *next, *prior; /* a pairing heap; a first child's `prior` is its parent */
};

typedef struct {
    uint64_t (*now_ms)(void);
    timer *earliest;
} timers;

/* Restarts the timer if it is running. */
void timer_start(timers *clock, timer *entry, uint64_t delay_ms, void (*expired)(timer *));
void timer_stop(timers *clock, timer *entry);

static inline bool timer_running(const timer *entry)
{
    return entry->expired != NULL;
}

/* Milliseconds until the next deadline, or -1 if there is none. */
int64_t timers_delay(const timers *clock);
void timers_run_due(timers *clock);
