#include "cli/stream.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "cli/signals.h"
#include "common/text.h"

bool stream_open(stream *self, const invocation *call)
{
    problem why;
    char dir[PATH_MAX];
    ric_directory(call, dir);
    *self = (stream){.signals = signals_open(false, &why)};
    if (self->signals < 0) {
        tell("%s", why.text);
        return false;
    }
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "lyric-%s-%d", call->command->name, (int)getpid());
    if (lyric_open(&self->app, name, &(lyric_options){.dir = dir}) == LYRIC_OK)
        return true;
    tell("%s", lyric_error());
    close(self->signals);
    return false;
}

int stream_close(stream *self)
{
    lyric_close(self->app);
    close(self->signals);
    return self->exit_code;
}

void stream_end(stream *self, int exit_code)
{
    if (!self->ended)
        self->exit_code = exit_code;
    self->ended = true;
}

void stream_fail(stream *self, lyric_status status, const char *message)
{
    tell("%s", message);
    stream_end(self, status == LYRIC_UNREACHABLE ? EXIT_UNREACHABLE : EXIT_FAILURE);
}

void stream_run(stream *self)
{
    while (!self->ended) {
        /* Asking nothing of standard output still reports that its reader has gone. */
        struct pollfd inputs[] = {{self->signals, POLLIN, 0}, {STDOUT_FILENO, 0, 0}, {lyric_fd(self->app), POLLIN, 0}};
        poll(inputs, COUNT_OF(inputs), -1);
        if (inputs[0].revents || inputs[1].revents) {
            stream_end(self, EXIT_SUCCESS);
            return;
        }
        lyric_status status = lyric_dispatch(self->app, 0);
        if (status != LYRIC_OK)
            stream_fail(self, status, lyric_error());
    }
}

void stream_print(stream *self, const char *line)
{
    for (size_t left = strlen(line); left && !self->ended;) {
        struct pollfd waits[] = {{STDOUT_FILENO, POLLOUT, 0}, {self->signals, POLLIN, 0}};
        if (poll(waits, COUNT_OF(waits), -1) < 0)
            continue;
        if (!waits[0].revents) {
            stream_end(self, EXIT_SUCCESS);
            return;
        }
        /* So much fits into a writable pipe without blocking. */
        ssize_t written = write(STDOUT_FILENO, line, MIN(left, PIPE_BUF));
        if (written >= 0) {
            line += written;
            left -= (size_t)written;
        } else if (errno == EPIPE) {
            stream_end(self, EXIT_SUCCESS);
        } else if (errno != EINTR && errno != EAGAIN) {
            tell("cannot write the output: %s", strerror(errno));
            stream_end(self, EXIT_FAILURE);
        }
    }
}
