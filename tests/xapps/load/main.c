/*
 * Usage: load NAME SEED TICK_MS NODE...
 * Each character of standard input gets a JSON line of counts. 'c' also stops new requests, and 'g' lets them go on.
 */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/xapps/load/load.h"

enum { FIRST_NODE = 4, TICKS_PER_WRITE = 4, TICKS_PER_CHURN = 5 };

static volatile sig_atomic_t terminated;

static void on_signal(int number)
{
    terminated = number;
}

static void on_tick(void *user)
{
    load *self = user;
    if (self->calm)
        return;
    subscriptions_fill(self);
    control_next(self);
    if (++self->ticks % TICKS_PER_WRITE == 0)
        write_next(self);
    if (self->ticks % TICKS_PER_CHURN == 0)
        subscriptions_churn(self);
}

#define COUNT(name) #name, self->counts.name

static void report(const load *self)
{
    json_t *counts =
        json_pack("{sI sI sI sI sI sI sI sI sI sI sI sI}", COUNT(indications), COUNT(missed), COUNT(renumbered),
                  COUNT(dropped), COUNT(interruptions), COUNT(ended), COUNT(subscribed), COUNT(unsubscribed),
                  COUNT(controls), COUNT(writes), COUNT(lost_writes), COUNT(mixed_up));
    json_t *line = json_pack("{so sb sI sO so}", "counts", counts, "connected", lyric_connected(self->app), "open",
                             (json_int_t)self->open, "failed_controls", self->failed_controls, "subscriptions",
                             subscriptions_view(self));
    json_dumpf(line, stdout, JSON_COMPACT);
    puts("");
    fflush(stdout);
    json_decref(line);
}

static bool obey(load *self)
{
    char command;
    if (read(STDIN_FILENO, &command, 1) != 1)
        return false;
    if (command == 'c' || command == 'g')
        self->calm = command == 'c';
    report(self);
    return true;
}

int main(int argc, char **argv)
{
    if (argc <= FIRST_NODE || argc > FIRST_NODE + MAX_NODES)
        return EXIT_FAILURE;
    load self = {.name = argv[1],
                 .seed = (unsigned)strtoul(argv[2], NULL, 10),
                 .nodes = argv + FIRST_NODE,
                 .node_count = (size_t)(argc - FIRST_NODE),
                 .calm = true,
                 .failed_controls = json_array()};
    signal(SIGTERM, on_signal);
    lyric_status status = lyric_open(&self.app, self.name, NULL);
    if (status == LYRIC_OK)
        status = lyric_every(self.app, (uint32_t)strtoul(argv[3], NULL, 10), on_tick, &self, NULL);
    while (status == LYRIC_OK && !terminated) {
        struct pollfd inputs[] = {{STDIN_FILENO, POLLIN, 0}, {lyric_fd(self.app), POLLIN, 0}};
        poll(inputs, 2, -1);
        if (inputs[0].revents && !obey(&self))
            break;
        status = lyric_dispatch(self.app, 0);
    }
    if (status != LYRIC_OK)
        fprintf(stderr, "%s\n", lyric_error());
    lyric_close(self.app);
    json_decref(self.failed_controls);
    return status != LYRIC_OK;
}
