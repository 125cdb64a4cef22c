#include "cli/ask.h"

#include <stdlib.h>
#include <string.h>

#include "cli/table.h"
#include "common/memory.h"

/*
 * How long a daemon takes depends on timers that it may have been given in a way that we cannot see, and on what is
 * queued for the node. So we wait for as long as it answers a check of its health, and let it tell of a silent node.
 */
enum { CHECK_PERIOD_MS = 1000, LONGEST_WAIT_MS = 6 * LONGEST_TIMER_MS };

typedef struct {
    event_loop loop;
    settings config;
    bool is_quiet;
    const char *daemon;
    timer next_check;
    admin_call *asked, *check; /* while they are open */
    json_t *answer;            /* the last */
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

static void tell_refusal(const char *dir, unsigned status, const json_t *body)
{
    const char *detail = json_string_value(json_object_get(body, "detail"));
    const char *cause = json_string_value(json_object_get(json_object_get(body, "cause"), "name"));
    if (!detail || !*detail)
        detail = "the request was refused";
    if (status == ADMIN_UNAVAILABLE)
        tell("%s (the RIC's directory is %s)", detail, dir);
    else if (cause && !strstr(detail, cause))
        tell("%s (%s)", detail, cause);
    else
        tell("%s", detail);
}

int conclude_answer(const char *dir, unsigned status, const json_t *body)
{
    problem silent;
    if (status >= ADMIN_BAD_REQUEST)
        tell_refusal(dir, status, body);
    else if (admin_silent(body, &silent))
        tell("this leaves out the e2terms that do not answer: %s", silent.text);
    return exit_code_for(status);
}

static void on_answer(unsigned status, json_t *body, void *user)
{
    conversation *talk = user;
    timer_stop(&talk->loop.clock, &talk->next_check);
    if (talk->check)
        admin_cancel(talk->check);
    talk->asked = talk->check = NULL;
    talk->answer = json_incref(body);
    loop_stop(&talk->loop, talk->is_quiet ? exit_code_for(status) : conclude_answer(talk->config.dir, status, body));
}

static void on_check_due(timer *next_check);

static void on_checked(unsigned status, json_t *body, void *user)
{
    conversation *talk = user;
    talk->check = NULL;
    if (status == ADMIN_UNAVAILABLE) {
        admin_cancel(talk->asked);
        on_answer(status, body, talk);
    } else {
        timer_start(&talk->loop.clock, &talk->next_check, CHECK_PERIOD_MS, on_check_due);
    }
}

static void on_check_due(timer *next_check)
{
    conversation *talk = CONTAINER_OF(next_check, conversation, next_check);
    admin_question health = {.daemon = talk->daemon, .verb = "health"};
    talk->check = admin_follow(&talk->loop, &talk->config, &health, NULL, on_checked, talk);
}

static void on_signal(void *user)
{
    tell("interrupted");
    loop_stop(user, EXIT_FAILURE);
}

static bool begin(conversation *talk, const invocation *call)
{
    problem why;
    ric_settings(call, &talk->config);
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
    admin_question patient = *question;
    if (!talk->is_quiet) {
        patient.timeout_ms = LONGEST_WAIT_MS;
        talk->daemon = question->daemon;
        timer_start(&talk->loop.clock, &talk->next_check, CHECK_PERIOD_MS, on_check_due);
    }
    talk->asked = admin_follow(&talk->loop, &talk->config, &patient, NULL, on_answer, talk);
    return loop_run(&talk->loop);
}

static int converse(const invocation *call, const admin_question *question, bool is_quiet, json_t **answer)
{
    conversation talk = {.is_quiet = is_quiet};
    *answer = NULL;
    if (!begin(&talk, call))
        return EXIT_FAILURE;
    int code = ask(&talk, question);
    loop_close(&talk.loop);
    *answer = talk.answer;
    return code;
}

int ask_once(const invocation *call, const admin_question *question, json_t **answer)
{
    return converse(call, question, false, answer);
}

int ask_quietly(const invocation *call, const admin_question *question, json_t **answer)
{
    return converse(call, question, true, answer);
}

int ask_and_print(const invocation *call, const admin_question *question, bool as_json,
                  void (*enrich)(const invocation *call, json_t *answer), void (*print)(const json_t *answer))
{
    json_t *answer;
    int code = ask_once(call, question, &answer);
    if (code == EXIT_SUCCESS && enrich)
        enrich(call, answer);
    if (as_json && answer)
        print_json(answer);
    else if (code == EXIT_SUCCESS)
        print(answer);
    json_decref(answer);
    return code;
}

int ask_for_matches(const invocation *call, const char *daemon, const char *verb, json_t *filters, json_t **items)
{
    conversation talk = {0};
    *items = NULL;
    if (!begin(&talk, call))
        return EXIT_FAILURE;
    json_t *all = must(json_array());
    json_t *arguments = must(filters ? json_copy(filters) : json_object());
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
