/* Numbered controls, and a counter in the shared data. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/xapps/load/load.h"

enum { MAX_OPEN_CONTROLS = 16 };

typedef struct {
    load *owner;
    json_int_t number;
    char message[LABEL_SIZE];
} control;

static void on_controlled(const lyric_result *result, void *user)
{
    control *sent = user;
    load *self = sent->owner;
    self->open--;
    self->open_controls--;
    if (result->status == LYRIC_OK)
        self->counts.mixed_up += !bytes_are(result->outcome, sent->message);
    else
        json_array_append_new(self->failed_controls, json_integer(sent->number));
    free(sent);
}

void control_next(load *self)
{
    if (self->open_controls == MAX_OPEN_CONTROLS)
        return;
    control *sent = malloc(sizeof *sent);
    if (!sent)
        abort();
    *sent = (control){.owner = self, .number = self->counts.controls++};
    snprintf(sent->message, sizeof sent->message, "%s/%lld", self->name, sent->number);
    lyric_control_request request = {
        .node = self->nodes[(size_t)sent->number % self->node_count],
        .function_id = ECHO,
        .header = bytes_of("load"),
        .message = bytes_of(sent->message),
    };
    self->open++;
    self->open_controls++;
    lyric_status status = lyric_control(self->app, &request, on_controlled, sent);
    if (status != LYRIC_OK)
        on_controlled(&(lyric_result){.status = status}, sent);
}

static const char *next_value(const load *self, char text[LABEL_SIZE])
{
    snprintf(text, LABEL_SIZE, "%lld", self->counts.writes + 1);
    return text;
}

/* Each write names the version of the last acknowledged one. Only a write that got no answer may have replaced that. */
static void on_written(const lyric_result *result, void *user)
{
    load *self = user;
    char value[LABEL_SIZE];
    self->open--;
    self->writing = false;
    if (result->status != LYRIC_OK && result->status != LYRIC_CONFLICT) {
        self->write_in_doubt = true;
        return;
    }
    if (result->status == LYRIC_CONFLICT)
        self->counts.lost_writes += !self->write_in_doubt || !result->entry_count ||
                                    !bytes_are(result->entries[0].value, next_value(self, value));
    self->stored_version = result->entry_count ? result->entries[0].version : 0;
    self->write_in_doubt = false;
    self->counts.writes++;
}

void write_next(load *self)
{
    char value[LABEL_SIZE];
    lyric_data_write write = {.space = "load",
                              .key = self->name,
                              .value = bytes_of(next_value(self, value)),
                              .conditional = true,
                              .version = self->stored_version};
    if (!self->writing && lyric_data_put(self->app, &write, on_written, self) == LYRIC_OK) {
        self->writing = true;
        self->open++;
    }
}
