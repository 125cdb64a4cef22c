#include "e2sim/console.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

void console_print(const json_t *line)
{
    json_dumpf(line, stdout, JSON_COMPACT);
    putchar('\n');
    fflush(stdout);
}

static void end_line(console *self)
{
    json_t *reply = command_run(self->sim, (asn_text){self->line, self->size});
    self->size = 0;
    if (reply)
        console_print(reply);
    json_decref(reply);
}

static void on_readable(uv_poll_t *input, int status, int events)
{
    (void)events;
    console *self = CONTAINER_OF(input, console, input);
    char chunk[4 * KIB];
    ssize_t size = status < 0 ? 0 : read(STDIN_FILENO, chunk, sizeof chunk);
    if (size < 0 && (errno == EINTR || errno == EAGAIN))
        return;
    if (size <= 0) {
        end_line(self);
        uv_poll_stop(input);
    }
    for (ssize_t i = 0; i < size; i++) {
        if (chunk[i] == '\n')
            end_line(self);
        else if (self->size < sizeof self->line)
            self->line[self->size++] = chunk[i];
    }
}

bool console_open(console *self, uv_loop_t *loop, simulation *sim, problem *why)
{
    self->sim = sim;
    int flags = fcntl(STDIN_FILENO, F_GETFL);
    if (uv_poll_init(loop, &self->input, STDIN_FILENO) < 0)
        return fail(why, "--commands: standard input is neither a pipe nor a terminal; pipe the commands in");
    /* libuv has made it non-blocking, which a terminal would share with standard output and the shell. */
    fcntl(STDIN_FILENO, F_SETFL, flags);
    uv_poll_start(&self->input, UV_READABLE, on_readable);
    return true;
}
