/* A command that prints until it is told to stop, has printed enough, or nobody reads. It may be an xApp. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

// clang-format off
#define STREAM_OPTIONS {"count", required_argument, NULL, 'N'}, JSON_OPTION
// clang-format on

/* Starts zeroed. */
typedef struct {
    bool as_json;
    int left; /* of --count; 0 is without end */
    int out;  /* 0 stands for standard output */
    lyric_xapp *app;
    int signals;
    bool ended;
    int exit_code;
} stream;

/* False if the option is none of STREAM_OPTIONS. */
bool stream_take_option(stream *self, const invocation *call, int option);

/* Begins without an xApp, or with one. False after it has told why, and set the exit code. */
bool stream_begin(stream *self);
bool stream_open(stream *self, const invocation *call);
/* Returns the exit code. */
int stream_close(stream *self);

/* Runs the xApp's callbacks until the stream ends. */
void stream_run(stream *self);
/* The first reason to end is the one that counts. */
void stream_end(stream *self, int exit_code);
/* Tells `message`, and ends with the exit code that fits `status`. */
void stream_fail(stream *self, lyric_status status, const char *message);
/* Counts one item towards --count. */
void stream_count(stream *self);

/* These write at once. A reader that has stalled does not keep a signal from ending the stream. */
void stream_write(stream *self, const void *data, size_t size);
/* Makes the text printable, and adds the end of the line. */
void stream_print(stream *self, const char *format, ...) PRINTF_LIKE(2, 3);
void stream_print_json(stream *self, const json_t *value, size_t layout);
/* One line: with --json the object, else its texts and numbers as NAME=VALUE. */
void stream_print_fields(stream *self, json_t *fields);
