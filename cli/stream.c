#include "cli/stream.h"

#include <errno.h>
#include <float.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "cli/signals.h"
#include "cli/table.h"
#include "common/credentials.h"
#include "common/memory.h"
#include "common/text.h"

bool stream_take_option(stream *self, const invocation *call, int option)
{
    if (option == 'j')
        self->as_json = true;
    else if (option == 'N')
        self->left = read_number(call, "--count", optarg, 1, INT_MAX);
    return option == 'j' || option == 'N';
}

bool stream_begin(stream *self)
{
    problem why;
    self->out = self->out ? self->out : STDOUT_FILENO;
    self->signals = signals_open(false, &why);
    if (self->signals < 0) {
        tell("%s", why.text);
        stream_end(self, EXIT_FAILURE);
    }
    return !self->ended;
}

bool stream_open(stream *self, const invocation *call)
{
    settings config;
    credentials files;
    ric_settings(call, &config);
    if (!stream_begin(self))
        return false;
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "lyric-%s-%d", call->command->name, (int)getpid());
    lyric_options options = credentials_for_xapp(&config, &files);
    lyric_status status = lyric_open(&self->app, name, &options);
    if (status == LYRIC_OK)
        return true;
    stream_fail(self, status, lyric_error());
    close(self->signals);
    return false;
}

int stream_close(stream *self)
{
    lyric_close(self->app);
    close(self->signals);
    return self->exit_code;
}

void stream_count(stream *self)
{
    if (self->left && !--self->left)
        stream_end(self, EXIT_SUCCESS);
}

static int exit_code_of(lyric_status status)
{
    switch (status) {
    case LYRIC_INVALID:
        return EXIT_USAGE;
    case LYRIC_UNREACHABLE:
        return EXIT_UNREACHABLE;
    case LYRIC_UNKNOWN_NODE:
    case LYRIC_UNKNOWN_FUNCTION:
        return EXIT_NOT_FOUND;
    case LYRIC_NODE_DOWN:
    case LYRIC_BUSY:
    case LYRIC_REFUSED:
    case LYRIC_CONFLICT:
        return EXIT_NOT_NOW;
    case LYRIC_TIMEOUT:
        return EXIT_TIMEOUT;
    default:
        return EXIT_FAILURE;
    }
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
    stream_end(self, exit_code_of(status));
}

void stream_run(stream *self)
{
    while (!self->ended) {
        /* Asking nothing of standard output still reports that its reader has gone. */
        struct pollfd inputs[] = {{self->signals, POLLIN, 0}, {self->out, 0, 0}, {lyric_fd(self->app), POLLIN, 0}};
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

void stream_write(stream *self, const void *data, size_t size)
{
    const char *rest = data;
    for (size_t left = size; left && !self->ended;) {
        struct pollfd waits[] = {{self->out, POLLOUT, 0}, {self->signals, POLLIN, 0}};
        if (poll(waits, COUNT_OF(waits), -1) < 0)
            continue;
        if (!waits[0].revents) {
            stream_end(self, EXIT_SUCCESS);
            return;
        }
        /* So much fits into a writable pipe without blocking. */
        ssize_t written = write(self->out, rest, MIN(left, PIPE_BUF));
        if (written >= 0) {
            rest += written;
            left -= (size_t)written;
        } else if (errno == EPIPE) {
            stream_end(self, EXIT_SUCCESS);
        } else if (errno != EINTR && errno != EAGAIN) {
            tell("cannot write the output: %s", strerror(errno));
            stream_end(self, EXIT_FAILURE);
        }
    }
}

void stream_print(stream *self, const char *format, ...)
{
    char *line;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&line, format, arguments);
    va_end(arguments);
    if (size < 0)
        out_of_memory();
    text_printable((asn_text){line, (size_t)size}, line, (size_t)size + 1);
    line[size] = '\n';
    stream_write(self, line, (size_t)size + 1);
    free(line);
}

void stream_print_json(stream *self, const json_t *value, size_t layout)
{
    char *text = json_for_terminal(value, layout | JSON_REAL_PRECISION(DBL_DIG));
    size_t size = strlen(text);
    text[size] = '\n';
    stream_write(self, text, size + 1);
    free(text);
}

void stream_print_fields(stream *self, json_t *fields)
{
    if (self->as_json) {
        stream_print_json(self, fields, JSON_COMPACT);
        return;
    }
    char *text = NULL;
    size_t size;
    FILE *line = must(open_memstream(&text, &size));
    const char *gap = "";
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at), gap = " ") {
        const json_t *value = json_object_iter_value(at);
        if (json_is_string(value))
            fprintf(line, "%s%s=%s", gap, json_object_iter_key(at), json_string_value(value));
        else if (json_is_integer(value))
            fprintf(line, "%s%s=%" JSON_INTEGER_FORMAT, gap, json_object_iter_key(at), json_integer_value(value));
    }
    if (fclose(line) != 0)
        out_of_memory();
    stream_print(self, "%s", text);
    free(text);
}
