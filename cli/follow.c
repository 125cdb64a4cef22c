#include "cli/follow.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "cli/ask.h"
#include "common/memory.h"
#include "common/view.h"

enum { TICK_MS = 1000 };

typedef struct follower follower;

typedef struct {
    follower *owner;
    const admin_question *question;
    bool is_open;
    bool is_lost; /* and the user has been told */
} source;

struct follower {
    const following *what;
    stream *output;
    event_loop loop;
    settings config;
    source *sources;
    size_t lost_at_first;
    bool has_begun, is_checking;
    timer tick;
    uv_poll_t stop_watch;
};

static void stop_if_ended(follower *self)
{
    if (self->output->ended)
        loop_stop(&self->loop, EXIT_SUCCESS);
}

static void on_item(json_t *item, void *user)
{
    source *from = user;
    follower *self = from->owner;
    const json_t *dropped = json_object_get(item, "dropped");
    if (self->output->ended)
        return;
    if (!item) {
        tell("following the %s of %s%s", self->what->items, from->question->daemon, from->is_lost ? " again" : "");
        from->is_lost = false;
        self->has_begun = true;
    } else if (*view_string_at(item, "silent")) {
        tell("%s is away; its %s are missed until it returns", view_string_at(item, "silent"), self->what->items);
    } else if (dropped) {
        tell("%" JSON_INTEGER_FORMAT " %s were dropped, because they came faster than the output is read",
             json_integer_value(dropped), self->what->items);
    } else {
        self->what->on_item(item, self->what->user);
    }
    stop_if_ended(self);
}

static void on_end(unsigned status, json_t *body, void *user)
{
    source *from = user;
    follower *self = from->owner;
    from->is_open = false;
    if (self->output->ended || (from->is_lost && status == ADMIN_UNAVAILABLE))
        return;
    from->is_lost = true;
    if (status != ADMIN_UNAVAILABLE || (!self->has_begun && ++self->lost_at_first == self->what->count))
        stream_end(self->output, conclude_answer(self->config.dir, status, body));
    else
        tell("%s is away; its %s are missed until it returns", from->question->daemon, self->what->items);
    stop_if_ended(self);
}

static void on_checked(unsigned status, json_t *body, void *user)
{
    follower *self = user;
    self->is_checking = false;
    if (status == ADMIN_NOT_FOUND && !self->output->ended)
        stream_end(self->output, conclude_answer(self->config.dir, status, body));
    stop_if_ended(self);
}

static void on_tick(timer *tick)
{
    follower *self = CONTAINER_OF(tick, follower, tick);
    for (source *each = self->sources; each < self->sources + self->what->count; each++) {
        if (!each->is_open)
            admin_follow(&self->loop, &self->config, each->question, on_item, on_end, each);
        each->is_open = true;
    }
    if (self->what->subject && !self->is_checking)
        admin_ask(&self->loop, &self->config, self->what->subject, on_checked, self);
    self->is_checking = true;
    timer_start(&self->loop.clock, tick, TICK_MS, on_tick);
}

static void on_stop(uv_poll_t *watch, int status, int events)
{
    (void)status;
    (void)events;
    follower *self = CONTAINER_OF(watch, follower, stop_watch);
    stream_end(self->output, EXIT_SUCCESS);
    stop_if_ended(self);
}

/* Readable after a signal, and once the output's reader has gone. A plain file cannot be watched, and need not be. */
static int open_stop_watch(const stream *output)
{
    int watch = epoll_create1(EPOLL_CLOEXEC);
    epoll_ctl(watch, EPOLL_CTL_ADD, output->signals, &(struct epoll_event){.events = EPOLLIN});
    epoll_ctl(watch, EPOLL_CTL_ADD, output->out, &(struct epoll_event){0});
    return watch;
}

void follow(stream *output, const invocation *call, const following *what)
{
    problem why;
    follower self = {.what = what, .output = output};
    ric_settings(call, &self.config);
    int watch = open_stop_watch(output);
    if ((watch >= 0 || fail(&why, "cannot watch for signals: %s", strerror(errno))) && loop_open(&self.loop, &why)) {
        self.sources = allocate(what->count, sizeof *self.sources);
        for (size_t i = 0; i < what->count; i++)
            self.sources[i] = (source){.owner = &self, .question = &what->questions[i]};
        uv_poll_init(&self.loop.uv, &self.stop_watch, watch);
        uv_poll_start(&self.stop_watch, UV_READABLE, on_stop);
        on_tick(&self.tick);
        loop_run(&self.loop);
        loop_close(&self.loop);
        free(self.sources);
    } else {
        tell("%s", why.text);
        stream_end(output, EXIT_FAILURE);
    }
    if (watch >= 0)
        close(watch);
}
