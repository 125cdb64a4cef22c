#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "tests/xapps/puppet/puppet.h"

static call *calls;
static bool dispatching = true;
static bool closing;
static sigset_t ending_signals;

static lyric_status tell_connected(call *self)
{
    add_reply(self, "connected", json_boolean(lyric_connected(self->app)));
    return LYRIC_OK;
}

static lyric_status set_dispatching(call *self)
{
    dispatching = read_flag(self->arguments, "on");
    return LYRIC_OK;
}

static lyric_status dispatch(call *self)
{
    return lyric_dispatch(self->app, (int)read_number(self->arguments, "timeout_ms"));
}

/* Reads no commands meanwhile, and leaves the signals to the library. */
static lyric_status run(call *self)
{
    sigprocmask(SIG_UNBLOCK, &ending_signals, NULL);
    lyric_status status = lyric_run(self->app);
    sigprocmask(SIG_BLOCK, &ending_signals, NULL);
    return status;
}

static lyric_status stop(call *self)
{
    lyric_stop(self->app);
    return LYRIC_OK;
}

static lyric_status begin_closing(call *self)
{
    (void)self;
    closing = true;
    return LYRIC_OK;
}

static const struct {
    const char *name;
    command_fn *run;
} commands[] = {
    {"connected", tell_connected},
    {"dispatching", set_dispatching},
    {"dispatch", dispatch},
    {"run", run},
    {"stop", stop},
    {"close", begin_closing},
    {"nodes", list_nodes},
    {"node", find_node},
    {"watch", watch_nodes},
    {"unwatch", unwatch_nodes},
    {"subscribe", subscribe},
    {"unsubscribe", unsubscribe},
    {"modify", modify},
    {"suspend", suspend},
    {"resume", resume},
    {"provide", provide},
    {"unprovide", unprovide},
    {"assist", assist},
    {"refuse_assistance", refuse_assistance},
    {"control", control},
    {"query", query},
    {"release", release},
    {"after", after},
    {"every", every},
    {"cancel_timer", cancel_timer},
    {"data_get", data_get},
    {"data_put", data_put},
    {"data_delete", data_delete},
    {"data_list", data_list},
    {"data_watch", data_watch},
    {"data_unwatch", data_unwatch},
    {"policy_register", policy_register},
    {"policy_unregister", policy_unregister},
    {"policy_report", policy_report},
};

static void print_return(call *self, lyric_status status)
{
    if (self->handle)
        add_reply(self, "handle", json_integer((json_int_t)self->handle));
    add_reply(self, "status", json_string(lyric_status_name(status)));
    add_reply(self, "error", json_string(status == LYRIC_OK ? "" : lyric_error()));
    print_line(self, "return", self->reply);
}

static command_fn *command_named(const char *name)
{
    for (size_t i = 0; name && i < sizeof commands / sizeof *commands; i++)
        if (strcmp(commands[i].name, name) == 0)
            return commands[i].run;
    give_up("unknown command", name);
}

/* Takes the reference. */
static void run_command(lyric_xapp *app, json_t *arguments)
{
    call *self = malloc(sizeof *self);
    if (!self)
        give_up("out of memory", NULL);
    *self = (call){.app = app,
                   .arguments = arguments,
                   .reply = json_object(),
                   .inner = json_object_get(arguments, "inside"),
                   .next = calls};
    calls = self;
    lyric_status status = command_named(read_text(arguments, "command"))(self);
    scratch_free(self);
    print_return(self, status);
}

void run_inner_command(call *self)
{
    json_t *inner = self->inner;
    self->inner = NULL;
    if (!json_is_object(inner))
        return;
    json_object_set_new(inner, "handle", json_integer((json_int_t)self->handle));
    run_command(self->app, json_incref(inner));
}

/* Runs the whole lines that have come. False at the end of the input. */
static bool read_commands(lyric_xapp *app)
{
    static char input[32 << 20];
    static size_t size;
    ssize_t count = read(STDIN_FILENO, input + size, sizeof input - size);
    if (count <= 0)
        return false;
    size += (size_t)count;
    char *line = input;
    for (char *end; (end = memchr(line, '\n', size)); size -= (size_t)(end + 1 - line), line = end + 1) {
        json_error_t error;
        json_t *arguments = json_loadb(line, (size_t)(end - line), 0, &error);
        if (!arguments)
            give_up("not JSON", error.text);
        run_command(app, arguments);
    }
    memmove(input, line, size);
    return true;
}

static void serve(lyric_xapp *app)
{
    int signals = signalfd(-1, &ending_signals, SFD_CLOEXEC);
    while (!closing) {
        struct pollfd watched[] = {{.fd = signals, .events = POLLIN},
                                   {.fd = dispatching ? lyric_fd(app) : -1, .events = POLLIN},
                                   {.fd = STDIN_FILENO, .events = POLLIN}};
        poll(watched, sizeof watched / sizeof *watched, -1);
        if (watched[1].revents && lyric_dispatch(app, 0) != LYRIC_OK)
            give_up("lyric_dispatch", lyric_error());
        if (watched[0].revents || (watched[2].revents && !read_commands(app)))
            closing = true;
    }
    close(signals);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        give_up("usage", "puppet NAME [DIR]");
    sigemptyset(&ending_signals);
    sigaddset(&ending_signals, SIGINT);
    sigaddset(&ending_signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &ending_signals, NULL);

    lyric_xapp *app = NULL;
    lyric_status status = lyric_open(&app, argv[1], &(lyric_options){.dir = argv[2]});
    call opening = {.app = app, .reply = json_object()};
    if (status == LYRIC_OK)
        list_nodes(&opening);
    print_return(&opening, status);
    if (status == LYRIC_OK)
        serve(app);
    lyric_close(app);
    while (calls) {
        call *done = calls;
        calls = done->next;
        json_decref(done->arguments);
        free(done);
    }
    return EXIT_SUCCESS;
}
