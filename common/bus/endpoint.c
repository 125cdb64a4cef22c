/* Listening and dialling. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/un.h>
#include <unistd.h>
#include <utlist.h>

#include "common/bus/private.h"

enum { FIRST_RETRY_MS = 2, LONGEST_RETRY_MS = 100, LONGEST_REMOTE_RETRY_MS = 500, DIAL_PATIENCE_MS = 2000 };
enum { URL_SIZE = PLACE_SIZE + 16 };

struct endpoint {
    bus *hub;
    const link_events *events;
    void *user;
    nng_stream_listener *listener; /* if NULL, the endpoint dials */
    nng_stream_dialer *dialer;     /* of the attempt under way */
    nng_aio *connecting;
    bool awaiting; /* the outcome of `connecting` has not been taken */
    completion connected;
    int folder_fd; /* see make_url */
    bool once;
    size_t link_count, max_links;
    timer retry;
    unsigned retry_ms;
    endpoint *prev, *next;
    char path[]; /* or an address on the network */
};

static bool is_remote(const endpoint *point)
{
    return address_is_remote(point->path);
}

static bool uses_tls(const endpoint *point)
{
    return strncmp(point->path, "tls://", strlen("tls://")) == 0;
}

/* A socket's address holds 107 characters. A longer path is reached through a descriptor of its folder. */
static int make_url(endpoint *point, char url[URL_SIZE])
{
    char *slash = strrchr(point->path, '/');
    if (is_remote(point)) {
        snprintf(url, URL_SIZE, "%s%.280s", uses_tls(point) ? "tls+tcp" : "tcp", point->path + strlen("tls"));
    } else if (strlen(point->path) < sizeof((struct sockaddr_un *)NULL)->sun_path) {
        snprintf(url, URL_SIZE, "ipc://%s", point->path);
    } else {
        *slash = '\0';
        point->folder_fd = open(point->path, O_PATH | O_DIRECTORY | O_CLOEXEC);
        *slash = '/';
        if (point->folder_fd < 0)
            return NNG_ENOENT;
        snprintf(url, URL_SIZE, "ipc:///proc/self/fd/%d%s", point->folder_fd, slash);
    }
    return 0;
}

static void close_sockets(endpoint *point)
{
    if (point->listener)
        nng_stream_listener_free(point->listener);
    if (point->dialer)
        nng_stream_dialer_free(point->dialer);
    if (point->folder_fd >= 0)
        close(point->folder_fd);
    point->listener = NULL;
    point->dialer = NULL;
    point->folder_fd = -1;
}

void endpoint_free(endpoint *point)
{
    nng_aio_stop(point->connecting);
    if (point->awaiting && !nng_aio_result(point->connecting))
        nng_stream_free(nng_aio_get_output(point->connecting, 0));
    nng_aio_free(point->connecting);
    close_sockets(point);
    completion_cancel(&point->connected);
    timer_stop(point->hub->clock, &point->retry);
    DL_DELETE(point->hub->endpoints, point);
    free(point);
}

static void attempt(timer *retry);

static void attempt_later(endpoint *point, unsigned least_wait_ms)
{
    timer_start(point->hub->clock, &point->retry, MAX(point->retry_ms, least_wait_ms), attempt);
    point->retry_ms = MIN(point->retry_ms * 2, is_remote(point) ? LONGEST_REMOTE_RETRY_MS : LONGEST_RETRY_MS);
}

static void attempt_failed(endpoint *point, int error)
{
    if (!point->listener)
        close_sockets(point);
    if (!point->once) {
        attempt_later(point, 0);
        return;
    }
    point->events->on_down(NULL, nng_strerror(error), point->user);
    endpoint_free(point);
}

static int open_dialer(endpoint *point)
{
    char url[URL_SIZE];
    int error;
    if ((error = make_url(point, url)) || (error = nng_stream_dialer_alloc(&point->dialer, url)) || !is_remote(point))
        return error;
    nng_aio_set_timeout(point->connecting, DIAL_PATIENCE_MS);
    return nng_stream_dialer_set_bool(point->dialer, NNG_OPT_TCP_NODELAY, true)
               ?: uses_tls(point)
                  ? nng_stream_dialer_set_ptr(point->dialer, NNG_OPT_TLS_CONFIG, point->hub->tls[TLS_DIALLING])
                  : 0;
}

static int open_listener(endpoint *point)
{
    char url[URL_SIZE];
    nng_tls_config *tls = point->hub->tls[point->events->distrusts_strangers ? TLS_FOR_XAPPS : TLS_FOR_DAEMONS];
    int error;
    if ((error = make_url(point, url)) || (error = nng_stream_listener_alloc(&point->listener, url)) ||
        (is_remote(point) && (error = nng_stream_listener_set_bool(point->listener, NNG_OPT_TCP_NODELAY, true))) ||
        (uses_tls(point) && (error = nng_stream_listener_set_ptr(point->listener, NNG_OPT_TLS_CONFIG, tls))))
        return error;
    return nng_stream_listener_listen(point->listener);
}

static void attempt(timer *retry)
{
    endpoint *point = CONTAINER_OF(retry, endpoint, retry);
    int error;
    if (!point->listener && point->hub->has_stopped_dialling)
        return;
    if (point->listener) {
        nng_stream_listener_accept(point->listener, point->connecting);
    } else if ((error = open_dialer(point))) {
        attempt_failed(point, error);
        return;
    } else {
        nng_stream_dialer_dial(point->dialer, point->connecting);
    }
    point->awaiting = true;
}

static void after_attempt(completion *work)
{
    endpoint *point = CONTAINER_OF(work, endpoint, connected);
    point->awaiting = false;
    int error = nng_aio_result(point->connecting);
    if (error) {
        attempt_failed(point, error);
        return;
    }
    nng_stream *stream = nng_aio_get_output(point->connecting, 0);
    if (point->link_count == point->max_links || (!point->listener && point->hub->has_stopped_dialling)) {
        nng_stream_free(stream);
    } else if (link_start(point->hub, stream, point, is_remote(point), point->events, point->user)) {
        point->link_count++;
    } else {
        attempt_failed(point, NNG_ENOMEM);
        return;
    }
    if (point->listener)
        attempt(&point->retry);
    else
        close_sockets(point);
}

void endpoint_link_ended(endpoint *origin, const char *reason, unsigned least_wait_ms)
{
    if (origin->hub->on_refused && strcmp(reason, LINK_NOT_AUTHENTIC) == 0)
        origin->hub->on_refused(origin->path);
    origin->link_count--;
    if (origin->once)
        endpoint_free(origin);
    else if (!origin->listener)
        attempt_later(origin, least_wait_ms);
}

static endpoint *endpoint_new(bus *hub, const char *address, const link_events *events, void *user)
{
    size_t path_size = strlen(address) + 1;
    endpoint *point = malloc(sizeof *point + path_size);
    if (!point)
        return NULL;
    *point = (endpoint){
        .hub = hub,
        .events = events,
        .user = user,
        .connected = {.hub = hub, .run = after_attempt},
        .folder_fd = -1,
        .max_links = 1,
        .retry_ms = FIRST_RETRY_MS,
    };
    memcpy(point->path, address, path_size);
    if (!bus_start_nng() || nng_aio_alloc(&point->connecting, completion_post, &point->connected)) {
        free(point);
        return NULL;
    }
    DL_APPEND(hub->endpoints, point);
    return point;
}

bool bus_listen(bus *hub, const char *address, size_t max_links, const link_events *events, void *user, problem *why)
{
    if (!bus_may_use(hub, address, why))
        return false;
    endpoint *point = endpoint_new(hub, address, events, user);
    if (!point)
        return fail(why, "cannot listen on %s: %s", address, strerror(ENOMEM));
    point->max_links = max_links;
    int error = open_listener(point);
    if (error) {
        endpoint_free(point);
        return fail(why, "cannot listen on %s: %s", address, nng_strerror(error));
    }
    attempt(&point->retry);
    return true;
}

static bool start_dialling(endpoint *point, bool once)
{
    if (point) {
        point->once = once;
        timer_start(point->hub->clock, &point->retry, 0, attempt);
    }
    return point != NULL;
}

bool bus_dial(bus *hub, const char *address, const link_events *events, void *user)
{
    return start_dialling(endpoint_new(hub, address, events, user), false);
}

bool bus_dial_once(bus *hub, const char *address, const link_events *events, void *user)
{
    return start_dialling(endpoint_new(hub, address, events, user), true);
}

void bus_stop_dialling(bus *hub)
{
    hub->has_stopped_dialling = true;
}
