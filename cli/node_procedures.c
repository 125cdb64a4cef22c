/* `lyric reset`, `remove`, `service-query`, `audit` and `load`. */
#include "cli/procedure.h"
#include "cli/table.h"
#include "common/text.h"

static const struct option only_json[] = {JSON_OPTION, {0}};

static void take_cause(const invocation *call, int option, json_t *arguments)
{
    (void)option;
    char cause[NAME_SIZE];
    argument_set(call, "--cause", arguments, "cause", json_string(TEXT_COPY(cause, text_of(optarg))));
}

static void print_reset(const char *node, const json_t *answer)
{
    (void)answer;
    printf("%s is reset\n", node);
}

static int run_reset(invocation *call)
{
    static const struct option known[] = {{"cause", required_argument, NULL, 'c'}, JSON_OPTION, {0}};
    return procedure_run(call, &(procedure){"e2mgr", known, take_cause, .print = print_reset});
}

const command reset_command = {
    .name = "reset",
    .summary = "Reset a node: what is in flight ends, and its subscriptions are made again",
    .usage = "NODE [--cause CAUSE] [--json]",
    .options = "  --cause CAUSE      om-intervention (default), hardware-failure, control-processing-overload\n"
               "                     or unspecified\n" JSON_OPTION_HELP,
    .examples = "  lyric reset gnb_001_001_00019b\n"
                "  lyric reset gnb_001_001_00019b --cause hardware-failure\n",
    .run = run_reset,
};

static void take_force(const invocation *call, int option, json_t *arguments)
{
    (void)option;
    argument_set(call, "--force", arguments, "force", json_true());
}

static void print_removal(const char *node, const json_t *answer)
{
    (void)answer;
    printf("%s is removed\n", node);
}

static int run_remove(invocation *call)
{
    static const struct option known[] = {{"force", no_argument, NULL, 'f'}, JSON_OPTION, {0}};
    return procedure_run(call, &(procedure){"e2mgr", known, take_force, .print = print_removal});
}

const command remove_command = {
    .name = "remove",
    .summary = "Ask a node to leave, close its associations and erase its record",
    .usage = "NODE [--force] [--json]",
    .options = "  --force            without asking the node\n" JSON_OPTION_HELP,
    .examples = "  lyric remove gnb_001_001_00019b\n"
                "  lyric remove gnb_001_001_00019b --force     if it refuses, or does not answer\n",
    .run = run_remove,
};

static void print_functions(const char *node, const json_t *answer)
{
    static const column columns[] = {{"ID", "id", NULL}, {"REVISION", "revision", NULL}, {"OID", "oid", NULL}};
    (void)node;
    table_print(columns, COUNT_OF(columns), json_object_get(answer, "functions"));
}

static int run_service_query(invocation *call)
{
    return procedure_run(call, &(procedure){"e2mgr", only_json, .print = print_functions});
}

const command service_query_command = {
    .name = "service-query",
    .summary = "Ask a node which RAN functions it has now, and list them",
    .usage = "NODE [--json]",
    .options = JSON_OPTION_HELP,
    .examples = "  lyric service-query gnb_001_001_00019b\n",
    .run = run_service_query,
};

static void print_audit(const char *node, const json_t *answer)
{
    static const column counts[] = {
        {"Confirmed", "confirmed", NULL}, {"Made again", "restored", NULL}, {"Orphans deleted", "orphans", NULL}};
    (void)node;
    fields_print(counts, COUNT_OF(counts), answer);
}

static int run_audit(invocation *call)
{
    return procedure_run(call, &(procedure){"submgr", only_json, .print = print_audit});
}

const command audit_command = {
    .name = "audit",
    .summary = "Compare a node's subscriptions with the RIC's, and repair the differences",
    .usage = "NODE [--json]",
    .options = JSON_OPTION_HELP,
    .examples = "  lyric audit gnb_001_001_00019b\n"
                "  lyric audit gnb_001_001_00019b --json | jq .orphans\n",
    .run = run_audit,
};

static void take_load_option(const invocation *call, int option, json_t *arguments)
{
    enum { LONGEST_PERIOD_MS = 10000 };
    if (option == 'f')
        argument_append(arguments, "functions",
                        json_integer(read_number(call, "--function", optarg, 0, LAST_FUNCTION_ID)));
    else if (option == 'p')
        argument_set(call, "--period", arguments, "period_ms",
                     json_integer(read_number(call, "--period", optarg, 0, LONGEST_PERIOD_MS)));
    else
        argument_set(call, "--add or --stop", arguments, "request", json_string(option == 'a' ? "add" : "stop"));
}

static void print_load(const char *node, const json_t *answer)
{
    static const column confirmed = {"Functions", "functions", NULL};
    printf("%s has agreed; `lyric node %s` shows its load\n", node, node);
    if (json_array_size(json_object_get(answer, confirmed.member)))
        fields_print(&confirmed, 1, answer);
}

static int run_load(invocation *call)
{
    static const struct option known[] = {{"function", required_argument, NULL, 'f'},
                                          {"period", required_argument, NULL, 'p'},
                                          {"add", no_argument, NULL, 'a'},
                                          {"stop", no_argument, NULL, 's'},
                                          JSON_OPTION,
                                          {0}};
    return procedure_run(call, &(procedure){"e2mgr", known, take_load_option, .print = print_load});
}

const command load_command = {
    .name = "load",
    .summary = "Start, widen or stop a node's load reports",
    .usage = "NODE [--add | --stop] [--function ID]... [--period MS] [--json]",
    .options = "  --function ID      a RAN function to report on (default: all)\n"
               "  --period MS        500, 1000 (default), 2000, 5000 or 10000; 0 is a single report\n"
               "  --add              add the functions to the reports that run\n"
               "  --stop             end the reports\n" JSON_OPTION_HELP,
    .examples = "  lyric load gnb_001_001_00019b --function 2 --period 5000\n"
                "  lyric load gnb_001_001_00019b --add --function 3\n"
                "  lyric load gnb_001_001_00019b --stop\n",
    .run = run_load,
};
