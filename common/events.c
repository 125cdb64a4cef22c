#include "common/events.h"

#include <stdarg.h>

#include "common/containers.h"
#include "common/text.h"
#include "common/view.h"

enum { RECENT_EVENTS = 64 };

typedef struct {
    int64_t time_us;
    const char *type;
    char subject[NAME_SIZE];
    char text[201];
} event;

static struct {
    const char *daemon;
    event recent[RECENT_EVENTS];
    size_t count; /* ever */
    admin_request *followers;
} journal;

static void send_event(admin_request *follower, const event *happened)
{
    if (admin_stream_has_room(follower))
        admin_stream_send(follower,
                          json_pack("{so ss ss ss ss}", "time", view_time(happened->time_us), "daemon", journal.daemon,
                                    "type", happened->type, "subject", happened->subject, "text", happened->text));
}

void event_publish(const char *type, const char *subject, const char *format, ...)
{
    event *happened = &journal.recent[journal.count++ % RECENT_EVENTS];
    happened->time_us = unix_microseconds();
    happened->type = type;
    TEXT_COPY(happened->subject, text_of(subject));
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(happened->text, sizeof happened->text, format, arguments);
    va_end(arguments);
    TEXT_COPY(happened->text, text_of(happened->text));
    EACH_LISTED (follower, journal.followers)
        send_event(follower, happened);
}

void events_serve(admin_request *request, const char *daemon)
{
    const char *recent = "false";
    if (!admin_read(request, "{s?s !}", "recent", &recent))
        return;
    journal.daemon = daemon;
    admin_stream_open(request, &journal.followers);
    if (strcmp(recent, "true") == 0)
        for (size_t i = journal.count > RECENT_EVENTS ? journal.count - RECENT_EVENTS : 0; i < journal.count; i++)
            send_event(request, &journal.recent[i % RECENT_EVENTS]);
}
