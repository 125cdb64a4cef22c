#include "cli/ask.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

typedef struct {
    event_loop loop;
    char dir[PATH_MAX];
    json_t *answer; /* the last */
} conversation;

static int exit_code_for(unsigned status)
{
    switch (status) {
    case ADMIN_BAD_REQUEST:
        return EXIT_USAGE;
    case ADMIN_NOT_FOUND:
        return EXIT_NOT_FOUND;
    case ADMIN_CONFLICT:
    case ADMIN_TOO_MANY:
        return EXIT_NOT_NOW;
    case ADMIN_UNAVAILABLE:
        return EXIT_UNREACHABLE;
    case ADMIN_TIMEOUT:
        return EXIT_TIMEOUT;
    default:
        return status < ADMIN_BAD_REQUEST ? EXIT_SUCCESS : EXIT_FAILURE;
    }
}

static void tell_refusal(const conversation *talk, unsigned status, const json_t *body)
{
    const char *detail = json_string_value(json_object_get(body, "detail"));
    const char *cause = json_string_value(json_object_get(json_object_get(body, "cause"), "name"));
    if (!detail || !*detail)
        detail = "the request was refused";
    if (status == ADMIN_UNAVAILABLE)
        tell("%s (the RIC's directory is %s)", detail, talk->dir);
    else if (cause && !strstr(detail, cause))
        tell("%s (%s)", detail, cause);
    else
        tell("%s", detail);
}

static void on_answer(unsigned status, json_t *body, void *user)
{
    conversation *talk = user;
    if (status >= ADMIN_BAD_REQUEST)
        tell_refusal(talk, status, body);
    talk->answer = json_incref(body);
    loop_stop(&talk->loop, exit_code_for(status));
}

static void on_signal(void *user)
{
    tell("interrupted");
    loop_stop(user, EXIT_FAILURE);
}

static bool begin(conversation *talk, const invocation *call)
{
    problem why;
    talk->answer = NULL;
    ric_directory(call, talk->dir);
    if (!loop_open(&talk->loop, &why)) {
        tell("%s", why.text);
        return false;
    }
    talk->loop.on_signal = on_signal;
    talk->loop.user = &talk->loop;
    return true;
}

static int ask(conversation *talk, const admin_question *question)
{
    json_decref(talk->answer);
    talk->answer = NULL;
    admin_ask(&talk->loop, talk->dir, question, on_answer, talk);
    return loop_run(&talk->loop);
}

int ask_once(const invocation *call, const admin_question *question, json_t **answer)
{
    conversation talk;
    *answer = NULL;
    if (!begin(&talk, call))
        return EXIT_FAILURE;
    int code = ask(&talk, question);
    loop_close(&talk.loop);
    *answer = talk.answer;
    return code;
}

int ask_for_list(const invocation *call, const char *daemon, const char *verb, json_t **items)
{
    conversation talk;
    if (!begin(&talk, call))
        return EXIT_FAILURE;
    json_t *all = must(json_array());
    json_t *arguments = must(json_object());
    admin_question question = {.daemon = daemon, .verb = verb, .arguments = arguments};
    int code;
    while ((code = ask(&talk, &question)) == EXIT_SUCCESS) {
        json_array_extend(all, json_object_get(talk.answer, "items"));
        json_t *next = json_object_get(talk.answer, "next");
        if (!json_is_string(next))
            break;
        json_object_set(arguments, "after", next);
    }
    loop_close(&talk.loop);
    *items = code == EXIT_SUCCESS ? json_incref(all) : NULL;
    json_decref(all);
    json_decref(arguments);
    json_decref(talk.answer);
    return code;
}
