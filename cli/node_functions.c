#include "cli/node_functions.h"

#include <stdio.h>

#include "cli/table.h"
#include "common/text.h"
#include "common/view.h"

enum { LINE_WIDTH = 100, TEXT_SIZE = 513 };

static void print_metrics(const json_t *metrics)
{
    char name[TEXT_SIZE];
    size_t used = 0;
    for (size_t i = 0; i < json_array_size(metrics); i++) {
        TEXT_COPY(name, text_of(json_string_value(json_array_get(metrics, i))));
        if (used && used + 1 + strlen(name) > LINE_WIDTH) {
            putchar('\n');
            used = 0;
        }
        printf("%s%s", used ? " " : "    ", name);
        used += strlen(name) + (used ? 1 : 4);
    }
    if (used)
        putchar('\n');
}

static void print_kpm(const json_t *styles)
{
    char name[TEXT_SIZE];
    for (size_t i = 0; i < json_array_size(styles); i++) {
        const json_t *style = json_array_get(styles, i);
        printf("Style %" JSON_INTEGER_FORMAT ", %s\n", json_integer_value(json_object_get(style, "style")),
               TEXT_COPY(name, text_of(view_string_at(style, "name"))));
        print_metrics(json_object_get(style, "metrics"));
    }
}

void print_decoded_functions(const json_t *functions)
{
    static const column rc_columns[] = {{"SERVICE", "service", NULL},
                                        {"STYLE", "style", NULL},
                                        {"NAME", "name", NULL},
                                        {"ACTION", "action", NULL},
                                        {"ACTION_NAME", "action_name", NULL},
                                        {"PARAMETERS", "parameters", "id"}};
    char text[TEXT_SIZE];
    for (size_t i = 0; i < json_array_size(functions); i++) {
        const json_t *function = json_array_get(functions, i);
        const json_t *decoded = json_object_get(function, "decoded");
        const char *model = view_string_at(function, "model");
        if (!*model)
            continue;
        TEXT_COPY(text, text_of(decoded ? view_string_at(decoded, "name") : view_string_at(function, "decode_error")));
        printf("\nFunction %" JSON_INTEGER_FORMAT "%s%s%s\n", json_integer_value(json_object_get(function, "id")),
               decoded ? ", " : ": ", text, decoded ? ":" : "");
        if (strcmp(model, "kpm") == 0)
            print_kpm(json_object_get(decoded, "styles"));
        else if (decoded)
            table_print(rc_columns, COUNT_OF(rc_columns), json_object_get(decoded, "styles"));
    }
}
