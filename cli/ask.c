#include "cli/ask.h"

#include <stdlib.h>

#include "common/memory.h"

typedef struct {
    event_loop loop;
    char dir[PATH_MAX];
    admin_question question;
    json_t *arguments;
    json_t *items;
} listing;

static void on_page(unsigned status, json_t *body, void *user)
{
    listing *list = user;
    if (status >= ADMIN_BAD_REQUEST) {
        const char *detail = json_string_value(json_object_get(body, "detail"));
        tell("%s (the RIC's directory is %s)", detail ? detail : "the request was refused", list->dir);
        loop_stop(&list->loop, status == ADMIN_UNAVAILABLE ? EXIT_UNREACHABLE : EXIT_FAILURE);
        return;
    }
    json_array_extend(list->items, json_object_get(body, "items"));
    json_t *next = json_object_get(body, "next");
    if (!json_is_string(next)) {
        loop_stop(&list->loop, EXIT_SUCCESS);
        return;
    }
    json_object_set(list->arguments, "after", next);
    admin_ask(&list->loop, list->dir, &list->question, on_page, list);
}

static void on_signal(void *user)
{
    tell("interrupted");
    loop_stop(user, EXIT_FAILURE);
}

int ask_for_list(const invocation *call, const char *daemon, const char *verb, json_t **items)
{
    problem why;
    listing list;
    ric_directory(call, list.dir);
    if (!loop_open(&list.loop, &why)) {
        tell("%s", why.text);
        return EXIT_FAILURE;
    }
    list.loop.on_signal = on_signal;
    list.loop.user = &list.loop;
    list.items = must(json_array());
    list.arguments = must(json_object());
    list.question = (admin_question){.daemon = daemon, .verb = verb, .arguments = list.arguments};

    admin_ask(&list.loop, list.dir, &list.question, on_page, &list);
    int code = loop_run(&list.loop);
    /* The last question is freed when its link has ended, which takes one more turn. */
    bus_dispatch(loop_bus(&list.loop));
    loop_close(&list.loop);
    *items = code == EXIT_SUCCESS ? json_incref(list.items) : NULL;
    json_decref(list.items);
    json_decref(list.arguments);
    return code;
}
