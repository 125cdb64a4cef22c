/* The daemon's side of operators' commands. */
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/access.h"
#include "common/admin.h"
#include "common/audit_log.h"
#include "common/containers.h"
#include "common/events.h"
#include "common/paths.h"
#include "common/text.h"
#include "common/view.h"

enum { MAX_ASKERS = 1024, STREAM_QUEUE = 4 * MIB, LARGEST_ANSWER = LINK_MAX_MESSAGE - KIB };

static struct {
    const daemon_process *process;
    const settings *config;
    const admin_verb *verbs;
    void *user;
} server;

static void send_json(bus_link *link, unsigned status, json_t *body)
{
    static const char too_long[] = "{\"detail\":\"the answer would exceed 24 MiB; ask for less\"}";
    char *text = must(json_dumps(must(body), JSON_COMPACT));
    json_decref(body);
    bus_answer answer = {status, {(const uint8_t *)text, strlen(text)}};
    if (answer.body.size > LARGEST_ANSWER)
        answer = (bus_answer){ADMIN_BAD_REQUEST, {(const uint8_t *)too_long, strlen(too_long)}};
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_ANSWER, .answer = answer});
    free(text);
}

static void record(const admin_request *request, unsigned status, const char *detail)
{
    char who[AUDIT_USER_SIZE];
    audit_action(audit_user(request->user, who), request->act, request->subject, status, detail);
}

void admin_answer(admin_request *request, unsigned status, json_t *body)
{
    if (request->act)
        record(request, status,
               status >= ADMIN_BAD_REQUEST ? json_string_value(json_object_get(body, "detail")) : NULL);
    send_json(request->link, status, body);
    if (request->link)
        link_set_owner(request->link, NULL);
    if (request->followers)
        DL_DELETE(*request->followers, request);
    free(request);
}

void admin_stream_open(admin_request *request, admin_request **followers)
{
    request->followers = followers;
    DL_APPEND(*followers, request);
    send_json(request->link, ADMIN_ITEM, json_object());
}

bool admin_stream_has_room(admin_request *request)
{
    bool has_room = link_queued(request->link) < STREAM_QUEUE;
    request->dropped += !has_room;
    return has_room;
}

static void tell_dropped(admin_request *request)
{
    if (request->dropped)
        send_json(request->link, ADMIN_ITEM, json_pack("{sI}", "dropped", (json_int_t)request->dropped));
    request->dropped = 0;
}

void admin_stream_send(admin_request *request, json_t *item)
{
    tell_dropped(request);
    send_json(request->link, ADMIN_ITEM, item);
}

void admin_refuse(admin_request *request, unsigned status, const char *format, ...)
{
    problem why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    admin_answer(request, status, json_pack("{ss}", "detail", TEXT_COPY(why.text, text_of(why.text))));
}

unsigned admin_status_of(bus_status status)
{
    switch (status) {
    case BUS_STATUS_INVALID:
        return ADMIN_BAD_REQUEST;
    case BUS_STATUS_NOT_FOUND:
    case BUS_STATUS_UNKNOWN_NODE:
    case BUS_STATUS_UNKNOWN_FUNCTION:
        return ADMIN_NOT_FOUND;
    case BUS_STATUS_REJECTED:
    case BUS_STATUS_BAD_ANSWER:
        return ADMIN_NODE_FAILED;
    case BUS_STATUS_TIMEOUT:
        return ADMIN_TIMEOUT;
    case BUS_STATUS_BUSY:
        return ADMIN_TOO_MANY;
    case BUS_STATUS_UNREACHABLE:
        return ADMIN_UNAVAILABLE;
    default:
        return ADMIN_CONFLICT;
    }
}

void admin_conclude(admin_request *request, const bus_outcome *outcome, json_t *more)
{
    json_t *body = outcome->status ? view_outcome(outcome) : json_pack("{ss}", "result", "ok");
    if (more)
        json_object_update_new(body, more);
    admin_answer(request, outcome->status ? admin_status_of(outcome->status) : ADMIN_OK, body);
}

/* "{sI ss}" becomes "{s?I s?s}". */
static void make_optional(const char *format, char *optional, size_t capacity)
{
    size_t size = 0;
    for (char before = '\0'; *format && size + 2 < capacity; before = *format++) {
        optional[size++] = *format;
        if (*format == 's' && (before == '{' || before == ' ') && format[1] != '?')
            optional[size++] = '?';
    }
    optional[size] = '\0';
}

/* jansson does not say which member has the wrong type. It is the one that fails in the same way by itself. */
static const char *member_at_fault(json_t *given, const char *error, const char *format, va_list places)
{
    char optional[128];
    make_optional(format, optional, sizeof optional);
    for (void *at = json_object_iter(given); at; at = json_object_iter_next(given, at)) {
        json_error_t alone;
        va_list again;
        va_copy(again, places);
        json_t *single = must(json_pack("{sO}", json_object_iter_key(at), json_object_iter_value(at)));
        bool is_it = json_vunpack_ex(single, &alone, 0, optional, again) && strcmp(alone.text, error) == 0;
        json_decref(single);
        va_end(again);
        if (is_it)
            return json_object_iter_key(at);
    }
    return "the request";
}

static bool unpack(json_t *given, problem *why, const char *format, va_list places)
{
    json_error_t error;
    va_list again;
    va_copy(again, places);
    int failed = json_vunpack_ex(given, &error, 0, format, again);
    va_end(again);
    return !failed ||
           fail(why, "%.80s does not fit: %s", member_at_fault(given, error.text, format, places), error.text);
}

bool admin_unpack(json_t *given, problem *why, const char *format, ...)
{
    va_list places;
    va_start(places, format);
    bool fits = unpack(given, why, format, places);
    va_end(places);
    return fits;
}

bool admin_read_listed(admin_request *request, const char *format, va_list places)
{
    problem why;
    bool fits = unpack(request->arguments, &why, format, places);
    if (!fits)
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
    return fits;
}

bool admin_read(admin_request *request, const char *format, ...)
{
    va_list places;
    va_start(places, format);
    bool fits = admin_read_listed(request, format, places);
    va_end(places);
    return fits;
}

bool admin_reload_access(admin_request *request)
{
    problem why;
    if (!access_load(server.config, &why)) {
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
        return false;
    }
    log_info(NULL, "access.file is read again");
    admin_conclude(request, &(bus_outcome){.status = BUS_STATUS_OK}, NULL);
    return true;
}

json_t *admin_health(const daemon_process *process)
{
    return must(json_pack("{ss si sI}", "release", LYRIC_RELEASE, "pid", (int)getpid(), "uptime_s",
                          (json_int_t)((monotonic_ms() - process->started_ms) / 1000)));
}

static void begin_act(admin_request *request, const char *verb)
{
    char *arguments = json_object_size(request->arguments) ? must(json_dumps(request->arguments, JSON_COMPACT)) : NULL;
    request->act = verb;
    request->user = link_peer_user(request->link);
    record(request, 0, arguments);
    free(arguments);
}

static void dispatch(admin_request *request, asn_text verb)
{
    for (const admin_verb *row = server.verbs; row->verb; row++)
        if (text_is(verb, row->verb)) {
            if (row->effect == ADMIN_ACTS)
                begin_act(request, row->verb);
            row->handle(request, server.user);
            return;
        }
    if (text_is(verb, "events"))
        events_serve(request, server.process->name);
    else if (text_is(verb, "metrics"))
        admin_answer(request, ADMIN_OK, json_pack("{s[]}", "families"));
    else if (text_is(verb, "rules"))
        admin_answer(request, ADMIN_OK, json_pack("{sI}", "digest", (json_int_t)access_digest()));
    else if (text_is(verb, "health") || text_is(verb, "ready"))
        admin_answer(request, ADMIN_OK, admin_health(server.process));
    else
        admin_refuse(request, ADMIN_NOT_FOUND, "%s has no command %.*s", server.process->name, TEXT_ARGS(verb));
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)user;
    if (message->choice != BUS_MESSAGE_COMMAND || link_owner(link)) {
        link_close(link, "expected one command at a time");
        return;
    }
    char target[ADMIN_TARGET_SIZE];
    asn_octets text = message->command.arguments;
    json_t *arguments = text.size ? json_loadb((const char *)text.data, text.size, 0, NULL) : json_object();
    admin_request *request = NEW(admin_request);
    *request =
        (admin_request){.target = TEXT_COPY(target, message->command.target), .arguments = arguments, .link = link};
    memcpy(request->subject, target, sizeof target);
    link_set_owner(link, request);
    if (json_is_object(arguments))
        dispatch(request, message->command.verb);
    else
        admin_refuse(request, ADMIN_BAD_REQUEST, "the arguments must be a JSON object");
    json_decref(arguments);
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)reason;
    (void)user;
    admin_request *request = link_owner(link);
    if (request)
        request->link = NULL;
    if (request && request->followers)
        admin_answer(request, ADMIN_OK, json_object());
}

static void on_room(bus_link *link, void *user)
{
    (void)user;
    if (link_owner(link))
        tell_dropped(link_owner(link));
}

void admin_serve(daemon_process *process, const admin_verb *verbs, void *user)
{
    static const link_events events = {.on_message = on_message, .on_room = on_room, .on_down = on_down};
    server.process = process;
    server.config = &process->config;
    server.verbs = verbs;
    server.user = user;
    daemon_listen(process, SOCKET_FOR_ADMIN, MAX_ASKERS, &events, NULL);
}
