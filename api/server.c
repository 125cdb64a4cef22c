#include "api/server.h"

#include <stdlib.h>
#include <utlist.h>

#include "api/guard.h"
#include "api/listener.h"
#include "api/router.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

enum { MAX_CONNECTIONS = 256, IDLE_LIMIT_S = 15, MAX_HEADER_BYTES = 32 * KIB, MAX_BODY_BYTES = MIB };

static struct {
    daemon_process *process;
    struct MHD_Daemon *http;
    uv_poll_t readable;
    timer next_turn;
    exchange *waiting; /* those whose handler has yet to answer */
    bool closing;
} server;

static void take_turn(timer *unused)
{
    (void)unused;
    timers *clock = &server.process->loop.clock;
    timer_stop(clock, &server.next_turn);
    MHD_run(server.http);
    MHD_UNSIGNED_LONG_LONG delay_ms;
    if (!timer_running(&server.next_turn) && MHD_get_timeout(server.http, &delay_ms) == MHD_YES)
        timer_start(clock, &server.next_turn, delay_ms, take_turn);
}

static void take_turn_soon(void)
{
    if (!server.closing)
        timer_start(&server.process->loop.clock, &server.next_turn, 0, take_turn);
}

static void on_readable(uv_poll_t *handle, int status, int events)
{
    (void)handle;
    (void)status;
    (void)events;
    take_turn(NULL);
}

static void exchange_free(exchange *request)
{
    if (request->response)
        MHD_destroy_response(request->response);
    json_decref(request->arguments);
    asn_buffer_free(&request->body);
    free(request);
}

void server_respond(exchange *request, unsigned status, struct MHD_Response *response)
{
    request->status = status;
    request->response = response;
    if (!request->suspended)
        return;
    request->suspended = false;
    DL_DELETE(server.waiting, request);
    if (request->connection) {
        MHD_resume_connection(request->connection);
        take_turn_soon();
    } else {
        exchange_free(request);
    }
}

static bool announces_large_body(struct MHD_Connection *connection)
{
    int64_t size;
    const char *text = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_CONTENT_LENGTH);
    return text && text_to_integer(text, MAX_BODY_BYTES + 1, INT64_MAX, &size);
}

/* Called for the headers, for each piece of the body, at its end, and again after the connection is resumed. */
static enum MHD_Result on_request(void *unused, struct MHD_Connection *connection, const char *path, const char *method,
                                  const char *version, const char *piece, size_t *piece_size, void **slot)
{
    (void)unused;
    (void)version;
    exchange *request = *slot;
    if (server.closing)
        return MHD_NO;
    if (!request) {
        *slot = request = NEW(exchange);
        *request = (exchange){.process = server.process, .connection = connection, .path = path};
        if (!announces_large_body(connection))
            return MHD_YES;
        refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, "a request's body may have at most %d bytes", MAX_BODY_BYTES);
    } else if (*piece_size) {
        bool kept =
            request->body.size + *piece_size <= MAX_BODY_BYTES && asn_buffer_append(&request->body, piece, *piece_size);
        *piece_size = 0;
        return kept ? MHD_YES : MHD_NO;
    } else if (!request->response && guard_admits(request, method)) {
        router_dispatch(request, method);
    }
    if (request->response)
        return MHD_queue_response(connection, request->status, request->response);
    request->suspended = true;
    DL_APPEND(server.waiting, request);
    MHD_suspend_connection(connection);
    return MHD_YES;
}

static void on_request_done(void *unused, struct MHD_Connection *connection, void **slot,
                            enum MHD_RequestTerminationCode reason)
{
    (void)unused;
    (void)connection;
    (void)reason;
    exchange *request = *slot;
    *slot = NULL;
    if (request && request->suspended) {
        request->connection = NULL;
        request->path = "";
    } else if (request) {
        exchange_free(request);
    }
}

/* At its limit libmicrohttpd stops watching the listener, and only a further turn makes it look again. */
static void on_connection(void *unused, struct MHD_Connection *connection, void **slot,
                          enum MHD_ConnectionNotificationCode change)
{
    (void)unused;
    (void)connection;
    (void)slot;
    if (change == MHD_CONNECTION_NOTIFY_CLOSED)
        take_turn_soon();
}

/* "%00" would cut the text short, and so name something else. */
static size_t unescape(void *unused, struct MHD_Connection *connection, char *text)
{
    (void)unused;
    (void)connection;
    size_t size = MHD_http_unescape(text);
    for (size_t i = 0; i < size; i++)
        if (!text[i])
            text[i] = '?';
    return size;
}

bool server_open(daemon_process *process, problem *why)
{
    int listener = listener_open(process->config.api.address, (uint16_t)process->config.api.port, why);
    if (listener < 0)
        return false;
    server.process = process;
    // clang-format off
    server.http = MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, NULL,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_LIMIT_S,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)MAX_HEADER_BYTES,
        MHD_OPTION_NOTIFY_COMPLETED, on_request_done, NULL,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, NULL,
        MHD_OPTION_UNESCAPE_CALLBACK, unescape, NULL,
        MHD_OPTION_END);
    // clang-format on
    if (!server.http)
        return fail(why, "libmicrohttpd cannot start its HTTP server");
    uv_poll_init(&process->loop.uv, &server.readable,
                 MHD_get_daemon_info(server.http, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_poll_start(&server.readable, UV_READABLE, on_readable);
    take_turn_soon();
    log_info(NULL, "serving HTTP on %s port %d", process->config.api.address, (int)process->config.api.port);
    return true;
}

void server_close(void)
{
    server.closing = true;
    timer_stop(&server.process->loop.clock, &server.next_turn);
    uv_close((uv_handle_t *)&server.readable, NULL);
    /* libmicrohttpd cannot stop while a connection is suspended. */
    for (exchange *request = server.waiting; request; request = request->next)
        MHD_resume_connection(request->connection);
    MHD_stop_daemon(server.http);
}
