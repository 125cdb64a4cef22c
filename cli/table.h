/* The daemons' answers on standard output. Only printable ASCII gets there. */
#pragma once

#include <jansson.h>
#include <lyric/xapp.h>

#include "common/base.h"

typedef struct {
    const char *heading;
    const char *member;
    const char *of_each; /* if the member is an object, or an array of them: which of their members to show */
} column;

/* An array of objects, aligned. */
void table_print(const column *columns, size_t count, const json_t *rows);

/* The same under a title, after an empty line. Nothing if there are no rows. */
void section_print(const char *title, const column *columns, size_t count, const json_t *rows);

/* One object, with a line for each column that it has. */
void fields_print(const column *columns, size_t count, const json_t *object);

json_t *hex_of(lyric_bytes bytes);

/* JSON in which every control character is escaped, for the caller to free. `layout` holds jansson's flags. */
char *json_for_terminal(const json_t *value, size_t layout);

void print_json(const json_t *value);
