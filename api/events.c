/* The events of all daemons in one stream, which outlasts their restarts. */
#include <stdlib.h>

#include "api/routes.h"
#include "api/stream.h"
#include "api/survey.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

enum { RETRY_MS = 500 };

typedef struct journal journal;

typedef struct {
    journal *whole;
    const char *daemon;
    admin_call *call;
    timer retry;
    bool has_answered, is_down;
    char down_since[TIME_TEXT_SIZE];
} source;

struct journal {
    stream events;
    daemon_process *process;
    size_t answered, accepted;
    source sources[OTHER_DAEMONS];
};

static void release(stream *events)
{
    journal *whole = CONTAINER_OF(events, journal, events);
    for (source *each = whole->sources; each < whole->sources + OTHER_DAEMONS; each++) {
        timer_stop(&whole->process->loop.clock, &each->retry);
        if (each->call)
            admin_cancel(each->call);
    }
    free(whole);
}

static void tell(const source *from, const char *type, const char *subject, const char *text)
{
    stream_send(&from->whole->events, "event",
                json_pack("{so ss ss ss ss}", "time", view_time(unix_microseconds()), "daemon", "api", "type", type,
                          "subject", subject, "text", text));
}

/* The stream opens once every daemon has answered, so that its client misses nothing from then on. */
static void count_answer(source *from, json_t *refusal)
{
    journal *whole = from->whole;
    if (from->has_answered)
        return;
    from->has_answered = true;
    whole->accepted += !refusal;
    if (++whole->answered < OTHER_DAEMONS)
        return;
    if (whole->accepted)
        stream_open(&whole->events);
    else
        stream_fail(&whole->events, MHD_HTTP_SERVICE_UNAVAILABLE, refusal);
}

static void on_item(json_t *item, void *user)
{
    source *from = user;
    stream *events = &from->whole->events;
    if (!item) {
        if (from->is_down)
            tell(from, "daemon.up", from->daemon, "answers again");
        from->is_down = false;
        count_answer(from, NULL);
    } else if (*view_string_at(item, "silent")) {
        tell(from, "daemon.down", view_string_at(item, "silent"), "does not answer; its events are missed");
    } else if (!stream_take_dropped(events, item) && strcmp(view_string_at(item, "time"), from->down_since) >= 0) {
        stream_send(events, "event", json_incref(item));
    }
}

static void on_retry(timer *retry);

static void on_end(unsigned status, json_t *body, void *user)
{
    (void)status;
    source *from = user;
    from->call = NULL;
    if (!from->is_down) {
        time_text(unix_microseconds(), from->down_since);
        tell(from, "daemon.down", from->daemon, view_string_at(body, "detail"));
    }
    from->is_down = true;
    timer_start(&from->whole->process->loop.clock, &from->retry, RETRY_MS, on_retry);
    count_answer(from, body);
}

static void follow(source *from, bool with_recent)
{
    daemon_process *process = from->whole->process;
    json_t *arguments = must(json_pack("{ss}", "recent", with_recent ? "true" : "false"));
    admin_question question = {from->daemon, "events", NULL, arguments, SURVEY_TIMEOUT_MS};
    from->call = admin_follow(&process->loop, &process->config, &question, on_item, on_end, from);
    json_decref(arguments);
}

/* Its recent events are what happened before we found it again. */
static void on_retry(timer *retry)
{
    follow(CONTAINER_OF(retry, source, retry), true);
}

void stream_events(exchange *request)
{
    journal *whole = NEW(journal);
    whole->process = request->process;
    if (!stream_begin(&whole->events, request, release))
        return;
    for (size_t i = 0; i < OTHER_DAEMONS; i++) {
        whole->sources[i] = (source){.whole = whole, .daemon = other_daemons[i]};
        follow(&whole->sources[i], json_is_true(json_object_get(request->arguments, "recent")));
    }
}
