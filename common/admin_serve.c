#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/admin.h"
#include "common/memory.h"
#include "common/paths.h"
#include "common/text.h"
#include "common/view.h"

enum { MAX_ASKERS = 1024, DEFAULT_PAGE = 1000, LARGEST_PAGE = 10000, LARGEST_ANSWER = LINK_MAX_MESSAGE - KIB };

static struct {
    const char *daemon;
    const admin_verb *verbs;
    void *user;
    uint64_t started_ms;
} server;

void admin_answer(admin_request *request, unsigned status, json_t *body)
{
    char *text = must(json_dumps(must(body), JSON_COMPACT));
    json_decref(body);
    if (strlen(text) > LARGEST_ANSWER) {
        status = ADMIN_BAD_REQUEST;
        strcpy(text, "{\"detail\":\"the answer would exceed 24 MiB; ask for less\"}"); // NOLINT: it is far shorter
    }
    if (request->link) {
        link_send(request->link, &(bus_message){.choice = BUS_MESSAGE_ANSWER,
                                                .answer = {status, {(const uint8_t *)text, strlen(text)}}});
        link_set_owner(request->link, NULL);
    }
    free(text);
    free(request);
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

static unsigned status_of(bus_status status)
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
    admin_answer(request, outcome->status ? status_of(outcome->status) : ADMIN_OK, body);
}

/* jansson does not say which member has the wrong type. It is the one that fails in the same way by itself. */
static const char *member_at_fault(json_t *given, const char *error, const char *format, va_list places)
{
    for (void *at = json_object_iter(given); at; at = json_object_iter_next(given, at)) {
        json_error_t alone;
        va_list again;
        va_copy(again, places);
        json_t *single = must(json_pack("{sO}", json_object_iter_key(at), json_object_iter_value(at)));
        bool is_it = json_vunpack_ex(single, &alone, 0, format, again) && strcmp(alone.text, error) == 0;
        json_decref(single);
        va_end(again);
        if (is_it)
            return json_object_iter_key(at);
    }
    return "the request";
}

bool admin_read(admin_request *request, const char *format, ...)
{
    json_error_t error;
    va_list arguments;
    va_start(arguments, format);
    int failed = json_vunpack_ex((json_t *)request->arguments, &error, 0, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    if (failed)
        admin_refuse(request, ADMIN_BAD_REQUEST, "%.80s does not fit: %s",
                     member_at_fault((json_t *)request->arguments, error.text, format, arguments), error.text);
    va_end(arguments);
    return !failed;
}

bool admin_read_page(admin_request *request, admin_page *page)
{
    const json_t *after = json_object_get(request->arguments, "after");
    const json_t *given = json_object_get(request->arguments, "limit");
    int64_t limit = given ? json_integer_value(given) : DEFAULT_PAGE;
    /* From a URL, a number comes as text. */
    if (json_is_string(given) && !text_to_integer(json_string_value(given), 1, LARGEST_PAGE, &limit))
        limit = 0;
    if (limit < 1 || limit > LARGEST_PAGE) {
        admin_refuse(request, ADMIN_BAD_REQUEST, "limit must be a number from 1 to %d", LARGEST_PAGE);
        return false;
    }
    *page = (admin_page){json_is_string(after) ? json_string_value(after) : "", (size_t)limit};
    return true;
}

void admin_answer_page(admin_request *request, json_t *items, const char *last)
{
    admin_answer(request, ADMIN_OK, json_pack("{so ss*}", "items", items, "next", last));
}

static void dispatch(admin_request *request, asn_text verb)
{
    for (const admin_verb *row = server.verbs; row->verb; row++)
        if (text_is(verb, row->verb)) {
            row->handle(request, server.user);
            return;
        }
    if (text_is(verb, "health"))
        admin_answer(request, ADMIN_OK,
                     json_pack("{ss si sI}", "release", LYRIC_RELEASE, "pid", (int)getpid(), "uptime_s",
                               (json_int_t)((monotonic_ms() - server.started_ms) / 1000)));
    else
        admin_refuse(request, ADMIN_NOT_FOUND, "%s has no command %.*s", server.daemon, TEXT_ARGS(verb));
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)user;
    if (message->choice != BUS_MESSAGE_COMMAND || link_owner(link)) {
        link_close(link, "expected one command at a time");
        return;
    }
    char target[256];
    asn_octets text = message->command.arguments;
    json_t *arguments = text.size ? json_loadb((const char *)text.data, text.size, 0, NULL) : json_object();
    admin_request *request = NEW(admin_request);
    *request = (admin_request){TEXT_COPY(target, message->command.target), arguments, link};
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
}

void admin_serve(daemon_process *process, const admin_verb *verbs, void *user)
{
    static const link_events events = {.on_message = on_message, .on_down = on_down};
    server.daemon = process->name;
    server.verbs = verbs;
    server.user = user;
    server.started_ms = monotonic_ms();
    daemon_listen(process, SOCKET_FOR_ADMIN, MAX_ASKERS, &events, NULL);
}
