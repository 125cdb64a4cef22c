#include <stdlib.h>

#include "cli/ask.h"
#include "cli/table.h"

static const column columns[] = {
    {"NAME", "name", NULL},           {"STATE", "state", NULL}, {"PROFILE", "profile", NULL},
    {"TYPE", "type", NULL},           {"PLMN", "plmn", NULL},   {"ID", "id", NULL},
    {"UNIT", "unit_id", NULL},        {"SINCE", "since", NULL}, {"PEER", "associations", "peer"},
    {"FUNCTIONS", "functions", "id"},
};

static int run(invocation *call)
{
    static const struct option known[] = {{"json", no_argument, NULL, 'j'}, {0}};
    bool as_json = false;
    while (next_option(call, known))
        as_json = true;

    json_t *nodes;
    int code = ask_for_list(call, "e2mgr", "nodes", &nodes);
    if (code != EXIT_SUCCESS)
        return code;
    if (as_json)
        print_json(nodes);
    else
        table_print(columns, COUNT_OF(columns), nodes);
    json_decref(nodes);
    return EXIT_SUCCESS;
}

const command nodes_command = {
    .name = "nodes",
    .summary = "List the E2 nodes on record, connected or not",
    .usage = "[--json]",
    .options = "  --json             an array of objects in place of the table\n",
    .examples = "  lyric nodes\n"
                "  lyric nodes --json | jq -r '.[].name'\n",
    .run = run,
};
