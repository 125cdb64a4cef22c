#include <stdlib.h>

#include "common/admin.h"
#include "common/memory.h"
#include "common/paths.h"
#include "common/text.h"

enum { DEFAULT_TIMEOUT_MS = 5000 };

/* Lives until its link, or the attempt to make one, has ended, or the loop is closed. */
struct admin_call {
    event_loop *loop;
    loop_work work;
    timer deadline;
    bus_link *link;
    asn_buffer command;
    admin_answer_fn *done; /* NULL once called */
    admin_item_fn *on_item;
    void *user;
    char daemon[NAME_SIZE];
};

static void finish(admin_call *open, unsigned status, json_t *body)
{
    admin_answer_fn *done = open->done;
    open->done = NULL;
    timer_stop(&open->loop->clock, &open->deadline);
    if (open->link)
        link_close(open->link, "answered");
    if (done)
        done(status, body, open->user);
    json_decref(body);
}

static void give_up(admin_call *open, const char *reason)
{
    problem why;
    fail(&why, "%s %s", open->daemon, reason);
    finish(open, ADMIN_UNAVAILABLE, json_pack("{ss ss}", "detail", why.text, "daemon", open->daemon));
}

static void on_deadline(timer *deadline)
{
    give_up(CONTAINER_OF(deadline, admin_call, deadline), "does not answer");
}

static void on_up(bus_link *link, void *user)
{
    admin_call *open = user;
    open->link = link;
    if (open->done)
        link_send_frames(link, &open->command);
    else
        link_close(link, "too late");
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)link;
    if (message->choice != BUS_MESSAGE_ANSWER)
        return;
    asn_octets text = message->answer.body;
    json_t *body = json_loadb((const char *)text.data, text.size, JSON_ALLOW_NUL, NULL);
    admin_call *open = user;
    if (body && message->answer.status == ADMIN_ITEM) {
        bool is_first = timer_running(&open->deadline);
        timer_stop(&open->loop->clock, &open->deadline);
        if (open->done && open->on_item)
            open->on_item(is_first ? NULL : body, open->user);
        json_decref(body);
    } else if (body)
        finish(user, (unsigned)message->answer.status, body);
    else
        give_up(user, "gave an answer that is not JSON");
}

static void release(loop_work *work)
{
    admin_call *open = CONTAINER_OF(work, admin_call, work);
    timer_stop(&open->loop->clock, &open->deadline);
    asn_buffer_free(&open->command);
    free(open);
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)reason;
    admin_call *open = user;
    open->link = NULL;
    give_up(open, link ? "stopped before it answered" : "is not running; start the RIC with `lyric up`");
    loop_end_work(open->loop, &open->work);
    release(&open->work);
}

void admin_cancel(admin_call *open)
{
    open->done = NULL;
    finish(open, ADMIN_OK, NULL);
}

admin_call *admin_follow(event_loop *loop, const char *dir, const admin_question *question, admin_item_fn *on_item,
                         admin_answer_fn *done, void *user)
{
    static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    admin_call *open = NEW(admin_call);
    *open = (admin_call){.loop = loop, .done = done, .on_item = on_item, .user = user};
    loop_begin_work(loop, &open->work, release);
    TEXT_COPY(open->daemon, text_of(question->daemon));

    char target[ADMIN_TARGET_SIZE];
    char *arguments = question->arguments ? must(json_dumps(question->arguments, JSON_COMPACT)) : NULL;
    bus_message command = {
        .choice = BUS_MESSAGE_COMMAND,
        .command = {.verb = text_of(question->verb),
                    .target = text_of(TEXT_COPY(target, text_of(question->target ? question->target : ""))),
                    .arguments = {(const uint8_t *)arguments, arguments ? strlen(arguments) : 0}},
    };
    link_frame(&open->command, &command);
    free(arguments);

    char path[PATH_MAX];
    timer_start(&loop->clock, &open->deadline, question->timeout_ms ? question->timeout_ms : DEFAULT_TIMEOUT_MS,
                on_deadline);
    if (!bus_dial_once(loop_bus(loop), path_in_run(dir, question->daemon, SOCKET_FOR_ADMIN, path), &events, open))
        out_of_memory();
    return open;
}

void admin_ask(event_loop *loop, const char *dir, const admin_question *question, admin_answer_fn *done, void *user)
{
    admin_follow(loop, dir, question, NULL, done, user);
}
