#include "cli/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "common/text.h"

/* Longer cells end in "..."; --json has them whole. */
enum { CELL_SIZE = 81, GAP = 2 };

static void append(char cell[CELL_SIZE], const json_t *value)
{
    size_t used = strlen(cell);
    const char *comma = used ? "," : "";
    int size = 0;
    if (json_is_string(value))
        size = snprintf(cell + used, CELL_SIZE - used, "%s%s", comma, json_string_value(value));
    else if (json_is_integer(value))
        size = snprintf(cell + used, CELL_SIZE - used, "%s%" JSON_INTEGER_FORMAT, comma, json_integer_value(value));
    if (used + (size_t)size >= CELL_SIZE)
        memcpy(cell + CELL_SIZE - sizeof "...", "...", sizeof "...");
}

/* The heading, if there is no row. */
static const char *cell_text(const column *place, const json_t *row, char cell[CELL_SIZE])
{
    if (!row)
        return place->heading;
    const json_t *value = json_object_get(row, place->member);
    *cell = '\0';
    append(cell, value);
    for (size_t i = 0; i < json_array_size(value); i++)
        append(cell, json_object_get(json_array_get(value, i), place->of_each));
    return *cell ? text_printable(text_of(cell), cell, CELL_SIZE) : "-";
}

void table_print(const column *columns, size_t count, const json_t *rows)
{
    char cell[CELL_SIZE];
    int *widths = allocate(count, sizeof *widths);
    for (size_t line = 0; line <= json_array_size(rows); line++)
        for (size_t i = 0; i + 1 < count; i++) {
            int width = (int)strlen(cell_text(&columns[i], line ? json_array_get(rows, line - 1) : NULL, cell));
            widths[i] = MAX(widths[i], width + GAP);
        }
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (size_t i = 0; i < count; i++)
            printf("%-*s", widths[i], cell_text(&columns[i], line ? json_array_get(rows, line - 1) : NULL, cell));
        putchar('\n');
    }
    free(widths);
}
