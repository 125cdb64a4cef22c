#include "cli/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/json_reals.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

/* Longer cells end in "..."; --json has them whole. */
enum { CELL_SIZE = 81, FIELD_SIZE = 513, GAP = 2 };

static void append(char *cell, size_t room, const json_t *value)
{
    size_t used = strlen(cell);
    const char *comma = used ? "," : "";
    int size = 0;
    if (json_is_string(value))
        size = snprintf(cell + used, room - used, "%s%s", comma, json_string_value(value));
    else if (json_is_integer(value))
        size = snprintf(cell + used, room - used, "%s%" JSON_INTEGER_FORMAT, comma, json_integer_value(value));
    else if (json_is_boolean(value))
        size = snprintf(cell + used, room - used, "%s%s", comma, json_is_true(value) ? "yes" : "no");
    else if (json_is_object(value)) {
        char *text = must(json_dumps(value, JSON_COMPACT));
        size = snprintf(cell + used, room - used, "%s%s", comma, text);
        free(text);
    }
    if (used + (size_t)size >= room)
        memcpy(cell + room - sizeof "...", "...", sizeof "...");
}

static const json_t *inner(const column *place, const json_t *value)
{
    return place->of_each && json_is_object(value) ? json_object_get(value, place->of_each) : value;
}

/* The heading, if there is no row. */
static const char *cell_text(const column *place, const json_t *row, char *cell, size_t room)
{
    if (!row)
        return place->heading;
    const json_t *value = json_object_get(row, place->member);
    *cell = '\0';
    if (json_is_object(value))
        value = inner(place, value);
    append(cell, room, value);
    for (size_t i = 0; i < json_array_size(value); i++)
        append(cell, room, inner(place, json_array_get(value, i)));
    return *cell ? text_printable(text_of(cell), cell, room) : "-";
}

void table_print(const column *columns, size_t count, const json_t *rows)
{
    char cell[CELL_SIZE];
    int *widths = allocate(count, sizeof *widths);
    for (size_t line = 0; line <= json_array_size(rows); line++)
        for (size_t i = 0; i + 1 < count; i++) {
            int width =
                (int)strlen(cell_text(&columns[i], line ? json_array_get(rows, line - 1) : NULL, cell, sizeof cell));
            widths[i] = MAX(widths[i], width + GAP);
        }
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        for (size_t i = 0; i < count; i++)
            printf("%-*s", widths[i],
                   cell_text(&columns[i], line ? json_array_get(rows, line - 1) : NULL, cell, sizeof cell));
        putchar('\n');
    }
    free(widths);
}

void section_print(const char *title, const column *columns, size_t count, const json_t *rows)
{
    if (!json_array_size(rows))
        return;
    printf("\n%s:\n", title);
    table_print(columns, count, rows);
}

void fields_print(const column *columns, size_t count, const json_t *object)
{
    char cell[FIELD_SIZE];
    int width = 0;
    for (size_t i = 0; i < count; i++)
        width = MAX(width, (int)strlen(columns[i].heading) + GAP);
    for (size_t i = 0; i < count; i++)
        if (json_object_get(object, columns[i].member))
            printf("%-*s%s\n", width, columns[i].heading, cell_text(&columns[i], object, cell, sizeof cell));
}

json_t *hex_of(lyric_bytes bytes)
{
    return view_hex((asn_octets){bytes.data, bytes.size});
}

char *json_for_terminal(const json_t *value, size_t layout)
{
    /* jansson leaves DEL as it is. */
    static const char escaped[] = "\\u007F";
    char *text = must(json_dumps(value, layout | JSON_ENSURE_ASCII));
    size_t count = 0;
    for (const char *at = text; (at = strchr(at, '\x7F')); at++)
        count++;
    if (!count)
        return text;
    char *safe = allocate(strlen(text) + count * strlen(escaped) + 1, 1);
    char *end = safe;
    for (const char *at = text; *at; at++)
        end = *at == '\x7F' ? stpcpy(end, escaped) : mempcpy(end, at, 1);
    free(text);
    return safe;
}

void print_json(const json_t *value)
{
    char *text = json_for_terminal(value, JSON_INDENT(2) | json_short_reals(value));
    puts(text);
    free(text);
}
