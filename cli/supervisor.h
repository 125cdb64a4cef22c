/* Keeps programs running. They start one after another and stop in the reverse order, and none outlives us. */
#pragma once

#include "cli/child.h"
#include "common/timer.h"

enum { MAX_CHILDREN = 16 };

typedef struct supervisor supervisor;

typedef struct {
    supervisor *owner;
    const program *program;
    pid_t pid; /* 0 while it does not run */
    bool has_served;
    uint64_t started_ms;
    uint64_t backoff_ms; /* before the next restart */
    timer deadline;      /* to start, to restart or to stop, whichever is awaited */
} child;

struct supervisor {
    shared_options shared;
    int signals;
    int notifications;
    char notify_address[NOTIFY_ADDRESS_SIZE];
    timers clock;
    timer time_limit;
    child children[MAX_CHILDREN];
    size_t count;
    bool stopping;
    int exit_code;
};

/* `shared` is what the programs are given, and must name the directory. */
bool supervisor_open(supervisor *self, const shared_options *shared, problem *why);

/* Returns once the daemons among them serve. False if one could not, which is logged, or a signal said to stop. */
bool supervisor_start(supervisor *self, const program *programs, size_t count);

/* Restarts what dies, until a signal says to stop or `duration_ms` (0: no limit) has passed. */
void supervisor_run(supervisor *self, uint64_t duration_ms);

/* Stops everything, and returns the exit code. */
int supervisor_close(supervisor *self);
