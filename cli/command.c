#include "cli/command.h"

#include <stdarg.h>
#include <stdlib.h>

#include "common/paths.h"
#include "common/text.h"

void tell(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "lyric: %s\n", TEXT_COPY(line, text_of(line)));
}

void usage_error(const invocation *call, const char *format, ...)
{
    problem why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    tell("%s; see `lyric %s --help`", why.text, call->command->name);
    exit(EXIT_USAGE);
}

static void print_help(const command *row)
{
    printf("Usage: lyric %s %s\n%s.\n\nOptions:\n%s" SHARED_OPTIONS_HELP "\nExamples:\n%s", row->name, row->usage,
           row->summary, row->options ? row->options : "", row->examples);
}

static _Noreturn void refuse_word(const invocation *call, const char *word, const struct option *known)
{
    if (*word != '-')
        usage_error(call, "unexpected argument '%.80s'", word);
    char typed[NAME_SIZE];
    word += strspn(word, "-");
    suggestion search = {.typed = TEXT_COPY(typed, ((asn_text){word, strcspn(word, "=")}))};
    for (; known->name; known++) {
        if (strcmp(known->name, typed) == 0 && known->has_arg == no_argument && strchr(word, '='))
            usage_error(call, "--%s takes no value", typed);
        suggestion_offer(&search, known->name);
    }
    if (search.best)
        usage_error(call, "unknown option '%s' (did you mean --%s?)", typed, search.best);
    usage_error(call, "unknown option '%s'", typed);
}

int next_option(invocation *call, const struct option *known)
{
    if (optind >= call->argc)
        return 0;
    const char *word = call->argv[optind];
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        print_help(call->command);
        exit(EXIT_SUCCESS);
    }
    int found = getopt_long(call->argc, call->argv, "+:", known, NULL);
    if (found == ':')
        usage_error(call, "%s needs a value", word);
    if (found == '?' || found == -1)
        refuse_word(call, word, known);
    return found;
}

int next_node_option(invocation *call, const struct option *known, const char **node)
{
    if (!*node && optind < call->argc && *call->argv[optind] != '-')
        *node = call->argv[optind++];
    int found = next_option(call, known);
    if (!found && !(*node && **node))
        usage_error(call, "the node's name is missing (`lyric nodes` lists the names)");
    return found;
}

int read_number(const invocation *call, const char *what, const char *text, int least, int most)
{
    int64_t number;
    if (!text_to_integer(text, least, most, &number))
        usage_error(call, "%s cannot be '%.80s'; it takes %d to %d", what, text, least, most);
    return (int)number;
}

void ric_directory(const invocation *call, char dir[PATH_MAX])
{
    problem why;
    if (!path_of_ric(call->shared.dir, dir, &why))
        usage_error(call, "%s", why.text);
}
