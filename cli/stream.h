/* A command that is an xApp, and prints lines until it is told to stop or nobody reads them. */
#pragma once

#include <lyric/xapp.h>

#include "cli/command.h"

typedef struct {
    lyric_xapp *app;
    int signals;
    bool ended;
    int exit_code;
} stream;

/* False after it has told why. */
bool stream_open(stream *self, const invocation *call);
/* Returns the exit code. */
int stream_close(stream *self);

/* Runs the xApp's callbacks until the stream ends. */
void stream_run(stream *self);
/* The first reason to end is the one that counts. */
void stream_end(stream *self, int exit_code);
/* Tells `message`, and ends with the exit code that fits `status`. */
void stream_fail(stream *self, lyric_status status, const char *message);

/* Writes a line at once. A reader that has stalled does not keep a signal from ending the stream. */
void stream_print(stream *self, const char *line);
