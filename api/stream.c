/* A connection with nothing to send is suspended. libmicrohttpd does not watch it then, so we do. */
#include "api/stream.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "api/server.h"
#include "common/containers.h"
#include "common/metrics.h"

enum { MAX_STREAMS = 64, MAX_QUEUED = MIB, PIECE_SIZE = 16 * KIB, KEEP_ALIVE_MS = 5000, OPENING_LIMIT_MS = 35000 };

static struct {
    event_loop *loop;
    stream *all;
    size_t count;
    uint64_t dropped;
} streams;

static void release_stream(void *user)
{
    stream *events = user;
    DL_DELETE(streams.all, events);
    streams.count--;
    timer_stop(&streams.loop->clock, &events->next_duty);
    if (events->hangup)
        uv_close((uv_handle_t *)events->hangup, loop_free_handle);
    asn_buffer_free(&events->queue);
    events->release(events);
}

static void wake(stream *events)
{
    if (!events->is_suspended)
        return;
    events->is_suspended = false;
    uv_poll_stop(events->hangup);
    server_resume(events->request);
}

static void append(stream *events, const char *text)
{
    if (!asn_buffer_append(&events->queue, text, strlen(text)))
        out_of_memory();
    wake(events);
}

static void append_event(stream *events, const char *name, json_t *data)
{
    char *text = must(json_dumps(must(data), JSON_COMPACT));
    const char *const parts[] = {"event: ", name, "\ndata: ", text, "\n\n"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        append(events, parts[i]);
    free(text);
    json_decref(data);
}

static void tell_dropped(stream *events)
{
    if (events->dropped)
        append_event(events, "dropped", json_pack("{sI}", "dropped", (json_int_t)events->dropped));
    events->dropped = 0;
}

void stream_count_dropped(stream *events, uint64_t count)
{
    events->dropped += count;
    streams.dropped += count;
    wake(events);
}

bool stream_take_dropped(stream *events, const json_t *item)
{
    const json_t *count = json_object_get(item, "dropped");
    if (count)
        stream_count_dropped(events, (uint64_t)json_integer_value(count));
    return count != NULL;
}

/* What has been sent takes room until the queue is empty, so a slow client loses runs of events and not single ones. */
bool stream_has_room(stream *events)
{
    if (events->is_ending)
        return false;
    if (events->queue.size >= MAX_QUEUED)
        stream_count_dropped(events, 1);
    return events->queue.size < MAX_QUEUED;
}

void stream_send(stream *events, const char *name, json_t *data)
{
    if (!stream_has_room(events)) {
        json_decref(data);
        return;
    }
    tell_dropped(events);
    append_event(events, name, data);
}

static void on_hangup(uv_poll_t *handle, int status, int flags)
{
    (void)status;
    (void)flags;
    stream *events = handle->data;
    events->is_broken = true;
    wake(events);
}

static ssize_t read_piece(void *user, uint64_t position, char *piece, size_t capacity)
{
    (void)position;
    stream *events = user;
    if (events->is_broken)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    if (events->sent == events->queue.size) {
        events->sent = events->queue.size = 0;
        tell_dropped(events);
    }
    size_t size = MIN(capacity, events->queue.size - events->sent);
    if (size) {
        memcpy(piece, events->queue.data + events->sent, size);
        events->sent += size;
    } else if (events->is_ending) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    } else {
        events->is_suspended = true;
        uv_poll_start(events->hangup, UV_DISCONNECT, on_hangup);
        MHD_suspend_connection(events->request->connection);
    }
    return (ssize_t)size;
}

static void keep_alive(timer *duty)
{
    stream *events = CONTAINER_OF(duty, stream, next_duty);
    if (events->sent == events->queue.size && !events->is_ending)
        append(events, ": keep-alive\n\n");
    timer_start(&streams.loop->clock, duty, KEEP_ALIVE_MS, keep_alive);
}

void stream_open(stream *events)
{
    static const header headers[] = {{MHD_HTTP_HEADER_CONTENT_TYPE, "text/event-stream"},
                                     {"X-Accel-Buffering", "no"}, /* for proxies */
                                     {0}};
    exchange *request = events->request;
    if (events->is_open)
        return;
    events->is_open = true;
    events->hangup = NEW(uv_poll_t);
    uv_poll_init(&streams.loop->uv, events->hangup,
                 MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    events->hangup->data = events;
    keep_alive(&events->next_duty);
    answer_response(
        request, MHD_HTTP_OK,
        must(MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, PIECE_SIZE, read_piece, events, release_stream)),
        headers);
}

void stream_fail(stream *events, unsigned status, json_t *members)
{
    if (!events->is_open) {
        answer_problem(events->request, status, members, NULL);
        release_stream(events);
    } else if (!events->is_ending) {
        tell_dropped(events);
        append_event(events, "end",
                     json_pack("{sO sO*}", "detail", json_object_get(members, "detail"), "daemon",
                               json_object_get(members, "daemon")));
        events->is_ending = true;
    }
}

static void on_opening_deadline(timer *duty)
{
    json_t *members = must(json_pack("{ss}", "detail", "the stream did not start in time; try again"));
    stream_fail(CONTAINER_OF(duty, stream, next_duty), MHD_HTTP_GATEWAY_TIMEOUT, members);
    json_decref(members);
}

bool stream_begin(stream *events, exchange *request, void (*release)(stream *events))
{
    if (streams.count == MAX_STREAMS) {
        refuse(request, MHD_HTTP_TOO_MANY_REQUESTS, "%d streams are open, which is the limit; close one", MAX_STREAMS);
        release(events);
        return false;
    }
    *events = (stream){.request = request, .release = release};
    streams.loop = &request->process->loop;
    streams.count++;
    DL_APPEND(streams.all, events);
    timer_start(&streams.loop->clock, &events->next_duty, OPENING_LIMIT_MS, on_opening_deadline);
    return true;
}

void streams_add_metrics(json_t *families)
{
    metric_sample(metric_family(families, "lyric_api_streams", "gauge", "Streams of server-sent events."), NO_LABELS,
                  streams.count);
    metric_sample(metric_family(families, "lyric_api_stream_dropped_total", "counter",
                                "Events that a stream's client was too slow for."),
                  NO_LABELS, streams.dropped);
}

void streams_close(void)
{
    json_t *members = must(json_pack("{ss ss}", "detail", "api is stopping", "daemon", "api"));
    EACH_LISTED (events, streams.all)
        stream_fail(events, MHD_HTTP_SERVICE_UNAVAILABLE, members);
    json_decref(members);
}
