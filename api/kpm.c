/* A node's measurements, subscribed to for as long as the stream is open. */
#include <stdlib.h>

#include "api/routes.h"
#include "api/stream.h"
#include "api/xapp.h"
#include "common/containers.h"
#include "common/text.h"
#include "common/view.h"
#include "views/samples.h"

enum { SHORTEST_PERIOD_MS = 10, LONGEST_PERIOD_MS = 3600000 };

typedef struct meter {
    stream events;
    lyric_handle subscription; /* 0 once it is given up */
    struct meter *prev, *next;
} meter;

static meter *meters;

static void unsubscribe(meter *self)
{
    if (self->subscription)
        lyric_unsubscribe(xapp_current(), self->subscription, NULL, NULL);
    self->subscription = 0;
    LIST_LEAVE(meters, self, prev, next);
}

static void release(stream *events)
{
    meter *self = CONTAINER_OF(events, meter, events);
    unsubscribe(self);
    free(self);
}

static void give_up(meter *self, const lyric_result *why)
{
    unsigned status;
    json_t *members = xapp_view_result(why, &status);
    unsubscribe(self);
    stream_fail(&self->events, status, members);
    json_decref(members);
}

void kpm_streams_end(const char *reason)
{
    problem why;
    fail(&why, "%s", reason);
    EACH_LISTED (self, meters)
        give_up(self, &(lyric_result){.status = LYRIC_REFUSED, .message = why.text});
}

static void on_report(const lyric_kpm_report *report, void *user)
{
    meter *self = user;
    if (stream_has_room(&self->events))
        stream_send(&self->events, "report", view_report(report));
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    static const char *const types[] = {[LYRIC_KPM_METRICS_MISSING] = "metrics-missing",
                                        [LYRIC_KPM_BAD_REPORT] = "bad-report",
                                        [LYRIC_KPM_INTERRUPTED] = "interrupted",
                                        [LYRIC_KPM_RESTORED] = "restored"};
    meter *self = user;
    if (event->kind == LYRIC_KPM_SUBSCRIBED)
        stream_open(&self->events);
    else if (event->kind == LYRIC_KPM_FAILED)
        give_up(self, &(lyric_result){
                          .status = event->status ?: LYRIC_REFUSED, .message = event->message, .cause = event->cause});
    else if (event->kind == LYRIC_KPM_DROPPED)
        stream_count_dropped(&self->events, event->dropped);
    else
        stream_send(&self->events, "notice", json_pack("{ss ss}", "type", types[event->kind], "text", event->message));
}

/* 0 if it is left out or empty. False if it has refused the request. */
static bool read_number(exchange *request, const char *name, uint32_t least, uint32_t most, uint32_t *number)
{
    const char *text = view_string_at(request->arguments, name);
    int64_t read = 0;
    bool fits = !*text || text_to_integer(text, least, most, &read);
    if (!fits)
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s must be a number from %u to %u", name, least, most);
    *number = (uint32_t)read;
    return fits;
}

/* False if it has refused the request. */
static bool read_wish(exchange *request, lyric_kpm_request *wish)
{
    uint32_t style;
    *wish = (lyric_kpm_request){.nodes = request->target,
                                .metrics = json_string_value(json_object_get(request->arguments, "metrics")),
                                .on_report = on_report,
                                .on_event = on_event};
    if (!read_number(request, "period_ms", SHORTEST_PERIOD_MS, LONGEST_PERIOD_MS, &wish->period_ms) ||
        !read_number(request, "style", LYRIC_KPM_NODE, LYRIC_KPM_LISTED_UES, &style))
        return false;
    wish->style = (lyric_kpm_style)style;
    /* The SDK would take anything else for a pattern. */
    if (text_is_name(text_of(request->target)))
        return true;
    refuse(request, MHD_HTTP_NOT_FOUND, "there is no node %s; `lyric nodes` lists them", request->target);
    return false;
}

static void subscribe(exchange *request, lyric_kpm_request *wish)
{
    meter *self = NEW(meter);
    if (!stream_begin(&self->events, request, release))
        return;
    DL_APPEND(meters, self);
    wish->user = self;
    lyric_status status = lyric_kpm_subscribe(xapp_current(), wish, &self->subscription);
    if (status)
        give_up(self, XAPP_FAILURE(status));
}

static void on_submgr(unsigned status, json_t *body, void *user)
{
    exchange *request = user;
    lyric_kpm_request wish;
    if (!read_wish(request, &wish))
        return;
    if (status != ADMIN_OK)
        answer_as_told(request, status, body);
    else if (xapp_current())
        subscribe(request, &wish);
    else
        xapp_await(request);
}

/* The SDK would wait for a submgr that is down, where the client wants to be told. */
void stream_kpm(exchange *request)
{
    ask_for(request, &(admin_question){.daemon = "submgr", .verb = "health"}, on_submgr);
}
