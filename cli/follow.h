/* Following daemons' streams. One that breaks is asked for again every second, so a restart leaves only a gap. */
#pragma once

#include "cli/stream.h"
#include "common/admin.h"

typedef struct {
    const admin_question *questions;
    size_t count;
    const char *items; /* what they are called, such as "events" */
    /* Optional. Asked every second; the stream ends when that is not found. */
    const admin_question *subject;
    void (*on_item)(json_t *item, void *user);
    void *user;
} following;

/* Runs a stream that has begun until it ends. It fails if none of the daemons accepts at first. */
void follow(stream *output, const invocation *call, const following *what);
