/* Which connections libmicrohttpd gets, and how long a slow one may keep its place. */
#pragma once

#include <microhttpd.h>

#include "common/loop.h"

enum { MAX_CONNECTIONS = 256 };

/* Takes over the listening socket. `on_change` runs when libmicrohttpd has something new to do. */
void callers_open(event_loop *loop, int listener, struct MHD_Daemon *http, void (*on_change)(void));
void callers_close(void);

/* For MHD_OPTION_NOTIFY_CONNECTION. */
void callers_on_connection(void *unused, struct MHD_Connection *connection, void **slot,
                           enum MHD_ConnectionNotificationCode change);

typedef enum {
    CALLER_SENDING, /* its first request, or a body */
    CALLER_SERVED,
    CALLER_KEPT_ALIVE
} caller_phase;

void caller_enter(struct MHD_Connection *connection, caller_phase phase);
