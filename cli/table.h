/* An array of JSON objects as an aligned table. */
#pragma once

#include <jansson.h>

#include "common/base.h"

typedef struct {
    const char *heading;
    const char *member;
    const char *of_each; /* if the member is an array: the member of its objects to list */
} column;

void table_print(const column *columns, size_t count, const json_t *rows);
