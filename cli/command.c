#include "cli/command.h"

#include <stdarg.h>
#include <stdlib.h>

#include "asn1/hex.h"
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
    printf("Usage: lyric %s%s%s\n%s.\n\nOptions:\n%s" SHARED_OPTIONS_HELP "\nExamples:\n%s", row->name,
           *row->usage ? " " : "", row->usage, row->summary, row->options ? row->options : "", row->examples);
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

const char *next_operand(const invocation *call)
{
    return optind < call->argc && *call->argv[optind] != '-' ? call->argv[optind++] : NULL;
}

int next_target_option(invocation *call, const struct option *known, const char **target, const char *missing)
{
    if (!*target)
        *target = next_operand(call);
    int found = next_option(call, known);
    if (!found && missing && !(*target && **target))
        usage_error(call, "%s", missing);
    return found;
}

int next_node_option(invocation *call, const struct option *known, const char **node)
{
    return next_target_option(call, known, node, NO_NODE_GIVEN);
}

bool read_json_flag(invocation *call, const char **target, const char *missing)
{
    static const struct option known[] = {JSON_OPTION, {0}};
    bool as_json = false;
    while (target ? next_target_option(call, known, target, missing) : next_option(call, known))
        as_json = true;
    return as_json;
}

lyric_bytes read_hex(const invocation *call, const char *what, const char *text, asn_buffer *home)
{
    asn_error error = {0};
    home->size = 0;
    if (!asn_hex_read(text, strlen(text), home, &error))
        usage_error(call, "%s: %s", what, error.text);
    return (lyric_bytes){home->data, home->size};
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

void ric_settings(const invocation *call, settings *config)
{
    static bool has_warned;
    problem why;
    if (options_load_settings(&call->shared, config, &why))
        return;
    if (!has_warned)
        tell("%s; going on with the defaults", why.text);
    has_warned = true;
    settings_defaults(config);
    ric_directory(call, config->dir);
}
