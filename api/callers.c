/*
 * We accept, because libmicrohttpd without descriptors either spins or stops listening until a connection closes. And
 * its one timeout starts again with every octet, so clients that trickle could keep all places for ever.
 */
#include "api/callers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/containers.h"
#include "common/log.h"
#include "common/memory.h"

enum { SENDING_LIMIT_MS = 15000, CROWDED_LIMIT_MS = 1000, RETRY_MS = 100, ACCEPTS_PER_TURN = 64 };

typedef struct caller {
    int descriptor;
    caller_phase phase;
    uint64_t since_ms;
    timer deadline;
    struct caller *prev, *next;
} caller;

static struct {
    timers *clock;
    struct MHD_Daemon *http;
    void (*on_change)(void);
    int listener; /* -1 once closed */
    uv_poll_t readable;
    timer retry;
    caller *all; /* the longest in its phase first */
    size_t count;
} callers;

/* libmicrohttpd sees the end of the connection, and closes it. */
static void hang_up(timer *deadline)
{
    timer_stop(callers.clock, deadline);
    shutdown(CONTAINER_OF(deadline, caller, deadline)->descriptor, SHUT_RDWR);
}

static void begin_phase(caller *client, caller_phase phase)
{
    client->phase = phase;
    client->since_ms = callers.clock->now_ms();
    DL_APPEND(callers.all, client);
    if (phase == CALLER_SERVED)
        timer_stop(callers.clock, &client->deadline);
    else
        timer_start(callers.clock, &client->deadline, SENDING_LIMIT_MS, hang_up);
}

void caller_enter(struct MHD_Connection *connection, caller_phase phase)
{
    caller *client = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    DL_DELETE(callers.all, client);
    begin_phase(client, phase);
}

static caller *slowest_in(caller_phase phase)
{
    EACH_LISTED (client, callers.all)
        if (client->phase == phase && callers.clock->now_ms() - client->since_ms >= CROWDED_LIMIT_MS)
            return client;
    return NULL;
}

static void make_room(void)
{
    caller *slowest = slowest_in(CALLER_SENDING) ?: slowest_in(CALLER_KEPT_ALIVE);
    if (!slowest)
        return;
    log_warning(NULL, "%d connections are open, so the slowest is closed", MAX_CONNECTIONS);
    hang_up(&slowest->deadline);
}

static void on_readable(uv_poll_t *handle, int status, int events);

static void listen_again(timer *retry)
{
    timer_stop(callers.clock, retry);
    uv_poll_start(&callers.readable, UV_READABLE, on_readable);
}

/* The listener stays readable meanwhile, and would spin the loop. */
static void pause_listening(void)
{
    uv_poll_stop(&callers.readable);
    timer_start(callers.clock, &callers.retry, RETRY_MS, listen_again);
}

static bool accept_one(void)
{
    struct sockaddr_storage peer;
    socklen_t size = sizeof peer;
    int descriptor = accept4(callers.listener, (struct sockaddr *)&peer, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor >= 0) {
        /* It closes the descriptor if it fails. */
        MHD_add_connection(callers.http, descriptor, (struct sockaddr *)&peer, size);
        callers.on_change();
    } else if (errno != EAGAIN && errno != ECONNABORTED) {
        log_warning(NULL, "cannot accept a connection, so clients wait: %s", strerror(errno));
        pause_listening();
    }
    return descriptor >= 0;
}

static void on_readable(uv_poll_t *handle, int status, int events)
{
    (void)handle;
    (void)status;
    (void)events;
    if (callers.count >= MAX_CONNECTIONS) {
        make_room();
        pause_listening();
    }
    for (int i = 0; i < ACCEPTS_PER_TURN && callers.count < MAX_CONNECTIONS && accept_one(); i++)
        continue;
}

void callers_on_connection(void *unused, struct MHD_Connection *connection, void **slot,
                           enum MHD_ConnectionNotificationCode change)
{
    (void)unused;
    caller *client = *slot;
    if (change == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = client = NEW(caller);
        client->descriptor = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        begin_phase(client, CALLER_SENDING);
        callers.count++;
        return;
    }
    timer_stop(callers.clock, &client->deadline);
    DL_DELETE(callers.all, client);
    free(client);
    callers.count--;
    if (callers.listener >= 0)
        listen_again(&callers.retry);
}

void callers_open(event_loop *loop, int listener, struct MHD_Daemon *http, void (*on_change)(void))
{
    callers.clock = &loop->clock;
    callers.http = http;
    callers.on_change = on_change;
    callers.listener = listener;
    uv_poll_init(&loop->uv, &callers.readable, listener);
    listen_again(&callers.retry);
}

void callers_close(void)
{
    timer_stop(callers.clock, &callers.retry);
    uv_close((uv_handle_t *)&callers.readable, NULL);
    close(callers.listener);
    callers.listener = -1;
}
