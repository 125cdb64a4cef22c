/* The asking side of operators' commands. */
#include <stdlib.h>

#include "common/admin_private.h"
#include "common/memory.h"
#include "common/paths.h"

enum { DEFAULT_TIMEOUT_MS = 5000 };

/* Lives until its link, or the attempt to make one, has ended, or the loop is closed. */
typedef struct {
    admin_call handle;
    event_loop *loop;
    loop_work work;
    timer deadline;
    bus_link *link;
    asn_buffer command;
    admin_answer_fn *done; /* NULL once called */
    admin_item_fn *on_item;
    void *user;
    char daemon[NAME_SIZE];
    char remote_address[PLACE_SIZE]; /* empty on this host */
    const settings *config;
} single_call;

static void finish(single_call *open, unsigned status, json_t *body)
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

static void give_up(single_call *open, const char *reason)
{
    problem why;
    fail(&why, "%s %s", open->daemon, reason);
    finish(open, ADMIN_UNAVAILABLE, json_pack("{ss ss}", "detail", why.text, "daemon", open->daemon));
}

static void on_deadline(timer *deadline)
{
    give_up(CONTAINER_OF(deadline, single_call, deadline), "does not answer");
}

static void on_up(bus_link *link, void *user)
{
    single_call *open = user;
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
    single_call *open = user;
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
    single_call *open = CONTAINER_OF(work, single_call, work);
    timer_stop(&open->loop->clock, &open->deadline);
    asn_buffer_free(&open->command);
    free(open);
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    problem why;
    single_call *open = user;
    open->link = NULL;
    if (*open->remote_address)
        fail(&why, "is out of reach at %s: %s", open->remote_address, reason);
    else if (link)
        fail(&why, "stopped before it answered");
    else if (place_runs(open->config, open->daemon))
        fail(&why, "is not running; %s", path_start_advice(open->config->dir));
    else
        fail(&why, "runs on the core, at %s; give the command there", open->config->bus.core);
    give_up(open, why.text);
    loop_end_work(open->loop, &open->work);
    release(&open->work);
}

static void cancel(admin_call *handle)
{
    single_call *open = CONTAINER_OF(handle, single_call, handle);
    open->done = NULL;
    finish(open, ADMIN_OK, NULL);
}

admin_call *admin_call_at(event_loop *loop, const settings *config, const char *address, const admin_question *question,
                          admin_item_fn *on_item, admin_answer_fn *done, void *user)
{
    static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    single_call *open = NEW(single_call);
    *open = (single_call){.handle.cancel = cancel, .loop = loop, .done = done, .on_item = on_item, .user = user};
    open->config = config;
    loop_begin_work(loop, &open->work, release);
    TEXT_COPY(open->daemon, text_of(question->daemon));
    TEXT_COPY(open->remote_address, text_of(*address == '/' ? "" : address));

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

    timer_start(&loop->clock, &open->deadline, question->timeout_ms ? question->timeout_ms : DEFAULT_TIMEOUT_MS,
                on_deadline);
    if (!bus_dial_once(loop_bus(loop), address, &events, open))
        out_of_memory();
    return &open->handle;
}

admin_call *admin_follow(event_loop *loop, const settings *config, const admin_question *question,
                         admin_item_fn *on_item, admin_answer_fn *done, void *user)
{
    char path[PATH_MAX];
    if (*config->bus.listen && !*config->bus.core && strcmp(question->daemon, "e2term") == 0)
        return admin_call_terms(loop, config, question, on_item, done, user);
    path_in_run(config->dir, question->daemon, SOCKET_FOR_ADMIN, path);
    return admin_call_at(loop, config, path, question, on_item, done, user);
}

void admin_ask(event_loop *loop, const settings *config, const admin_question *question, admin_answer_fn *done,
               void *user)
{
    admin_follow(loop, config, question, NULL, done, user);
}

void admin_cancel(admin_call *open)
{
    open->cancel(open);
}
