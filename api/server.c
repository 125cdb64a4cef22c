#include "api/server.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <utlist.h>

#include "api/callers.h"
#include "api/guard.h"
#include "api/listener.h"
#include "api/metrics.h"
#include "api/router.h"
#include "api/stream.h"
#include "api/tls.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/metrics.h"
#include "common/text.h"

enum { IDLE_LIMIT_S = 15, MAX_HEADER_BYTES = 32 * KIB, MAX_BODY_BYTES = MIB };
enum { MAX_DISCARDED_BYTES = 16 * MIB };

#define TOO_LARGE "a request's body may have at most 1 MiB"
#define TLS_VERSIONS "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

static struct {
    daemon_process *process;
    struct MHD_Daemon *http;
    tls_identity identity;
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
    json_decref(request->kept);
    asn_buffer_free(&request->body);
    free(request);
}

void server_resume(const exchange *request)
{
    MHD_resume_connection(request->connection);
    take_turn_soon();
}

void server_respond(exchange *request, unsigned status, struct MHD_Response *response)
{
    request->status = status;
    request->response = response;
    metrics_count_answer(request);
    if (request->is_act)
        record_act(request, status);
    if (!request->suspended)
        return;
    request->suspended = false;
    DL_DELETE(server.waiting, request);
    if (request->connection)
        server_resume(request);
    else
        exchange_free(request);
}

static bool announces_large_body(struct MHD_Connection *connection)
{
    int64_t size;
    const char *text = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_CONTENT_LENGTH);
    return text && text_to_integer(text, MAX_BODY_BYTES + 1, INT64_MAX, &size);
}

/* libmicrohttpd cannot answer in the middle of a body, and a chunked one need never end. So this goes past it. */
static void refuse_chunks(exchange *request)
{
    static const char answer[] = "HTTP/1.1 413 Content Too Large\r\nConnection: close\r\n"
                                 "Content-Type: application/problem+json\r\n\r\n"
                                 "{\"title\":\"Content Too Large\",\"status\":413,\"detail\":\"" TOO_LARGE "\"}\n";
    int descriptor = MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    if (server.identity.key) {
        void *session = MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session;
        gnutls_record_send(session, answer, strlen(answer));
        gnutls_bye(session, GNUTLS_SHUT_WR);
    } else {
        send(descriptor, answer, strlen(answer), MSG_NOSIGNAL);
    }
    shutdown(descriptor, SHUT_WR);
    request->status = MHD_HTTP_CONTENT_TOO_LARGE;
    log_refusal(request, request->status, TOO_LARGE);
    metrics_count_answer(request);
}

/* Some of the excess is read and discarded, since closing on unread data would take the answer with it. */
static bool take_piece(exchange *request, const char *piece, size_t *size)
{
    size_t taken = *size;
    *size = 0;
    request->uploaded += taken;
    if (request->uploaded <= MAX_BODY_BYTES)
        return asn_buffer_append(&request->body, piece, taken);
    if (!request->status)
        refuse_chunks(request);
    return request->uploaded <= MAX_DISCARDED_BYTES;
}

static exchange *exchange_new(struct MHD_Connection *connection, const char *method, const char *path)
{
    exchange *request = NEW(exchange);
    *request = (exchange){.process = server.process,
                          .connection = connection,
                          .method = method,
                          .path = path,
                          .started_us = monotonic_us()};
    uv_ip_name(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr, request->client,
               sizeof request->client);
    return request;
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
        *slot = request = exchange_new(connection, method, path);
        caller_enter(connection, CALLER_SENDING);
        if (!announces_large_body(connection))
            return MHD_YES;
        refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, TOO_LARGE);
    } else if (*piece_size) {
        return take_piece(request, piece, piece_size) ? MHD_YES : MHD_NO;
    } else if (request->uploaded > MAX_BODY_BYTES) {
        return MHD_NO;
    } else if (!request->response) {
        router_dispatch(request, method);
    }
    caller_enter(connection, CALLER_SERVED);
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
    (void)reason;
    caller_enter(connection, CALLER_KEPT_ALIVE);
    exchange *request = *slot;
    *slot = NULL;
    if (request && request->suspended) {
        request->connection = NULL;
        request->method = request->path = "";
    } else if (request) {
        exchange_free(request);
    }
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
    if (!guard_open(&process->config, why) || !tls_load(&process->config, &server.identity, why))
        return false;
    int listener = listener_open(process->config.api.address, (uint16_t)process->config.api.port, why);
    if (listener < 0)
        return false;
    server.process = process;
    bool is_secure = server.identity.key != NULL;
    unsigned flags =
        MHD_USE_EPOLL | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_SUSPEND_RESUME | (is_secure ? MHD_USE_TLS : 0);
    struct MHD_OptionItem tls[] = {{is_secure ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, server.identity.key},
                                   {MHD_OPTION_HTTPS_MEM_CERT, 0, server.identity.certificate},
                                   {MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_VERSIONS},
                                   {MHD_OPTION_END, 0, NULL}};
    // clang-format off
    server.http = MHD_start_daemon(flags, 0, NULL, NULL, on_request, NULL,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_LIMIT_S,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)MAX_HEADER_BYTES,
        MHD_OPTION_NOTIFY_COMPLETED, on_request_done, NULL,
        MHD_OPTION_NOTIFY_CONNECTION, callers_on_connection, NULL,
        MHD_OPTION_UNESCAPE_CALLBACK, unescape, NULL,
        MHD_OPTION_END);
    // clang-format on
    if (!server.http)
        return fail(why, "libmicrohttpd cannot start its HTTP server");
    uv_poll_init(&process->loop.uv, &server.readable,
                 MHD_get_daemon_info(server.http, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_poll_start(&server.readable, UV_READABLE, on_readable);
    callers_open(&process->loop, listener, server.http, take_turn_soon);
    take_turn_soon();
    log_info(NULL, "serving %s on %s port %d", is_secure ? "HTTPS" : "HTTP", process->config.api.address,
             (int)process->config.api.port);
    return true;
}

void server_close(void)
{
    server.closing = true;
    timer_stop(&server.process->loop.clock, &server.next_turn);
    uv_close((uv_handle_t *)&server.readable, NULL);
    callers_close();
    /* libmicrohttpd cannot stop while a connection is suspended. */
    streams_close();
    for (exchange *request = server.waiting; request; request = request->next)
        MHD_resume_connection(request->connection);
    MHD_stop_daemon(server.http);
    tls_free(&server.identity);
}
