/* A server and a client on one loop, which record what happens to them. */
#pragma once

#include "common/transport/transport.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

typedef struct side side;
struct side {
    transport_options options;
    transport *stack;
    association *first, *latest; /* in order of on_up; NULL once down */
    size_t ups, downs, messages, drains, oversizes;
    size_t damaged;         /* messages that are not what send_numbered would send next on their association */
    transport_message last; /* its data is gone */
    size_t oversize;
    char reason[160];
    void (*react)(side *self, association *assoc, const transport_message *message); /* optional */
};

typedef struct {
    uv_loop_t loop;
    uv_timer_t deadline;
    side server, client;
    transport_endpoint endpoint;
} rig;

/* Skips the test if the host lacks the back end. Options may be changed until the side is opened. */
rig *rig_begin(void **state);
int rig_end(void **state);
/* Gives the process a loopback of its own, where it is allowed to. */
int rig_isolate(void **state);
/* False unless the process is isolated. */
bool set_loopback(bool up);
bool has_ipv6(void);

void side_open(side *self, uv_loop_t *loop);
void side_close(side *self);
/* Opens the server on a free port. */
void rig_listen(rig *r, const char *addresses);
association *rig_dial(rig *r, const char *addresses);
/* Adds an association, up at both ends. */
association *rig_join(rig *r);

/* The content depends on the number, which counts from 0 on each association. */
transport_outcome send_numbered(association *assoc, size_t number, size_t size);
/* Sends from number 0 until the queue is full, and returns how many were taken. */
size_t fill_queue(association *assoc, size_t size);
void echo(side *self, association *assoc, const transport_message *message);
void assert_contains(const char *text, const char *part);

void rig_turn(rig *r, const char *awaited);
#define RUN_UNTIL(r, condition)                                                                                        \
    while (!(condition))                                                                                               \
    rig_turn(r, #condition)

#define ON(kind, test)                                                                                                 \
    {                                                                                                                  \
#test " on " #kind, test, NULL, rig_end, (void *)TRANSPORT_##kind                                              \
    }
#define ON_EVERY_BACK_END(test) ON(UDP, test), ON(RAW, test), ON(KERNEL, test)
