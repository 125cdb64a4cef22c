/* libmicrohttpd on the daemon's loop. A connection is suspended while its handler waits for another daemon. */
#pragma once

#include "api/exchange.h"

/* One per process. */
bool server_open(daemon_process *process, problem *why);
void server_close(void);

/* For a connection that a stream has suspended. */
void server_resume(const exchange *request);

/* Takes `response`. */
void server_respond(exchange *request, unsigned status, struct MHD_Response *response);
