/* `lyric settings`. */
#include <stdlib.h>

#include "cli/command.h"

static int run(invocation *call)
{
    static const struct option known[] = {{"markdown", no_argument, NULL, 'm'}, {0}};
    void (*print)(FILE *) = settings_print_help;
    while (next_option(call, known))
        print = settings_print_markdown;
    print(stdout);
    return EXIT_SUCCESS;
}

const command settings_command = {
    .name = "settings",
    .summary = "List every setting with its default and meaning",
    .usage = "[--markdown]",
    .options = "  --markdown         as a Markdown table\n",
    .examples = "  lyric settings | grep -A1 ^e2\n",
    .run = run,
};
