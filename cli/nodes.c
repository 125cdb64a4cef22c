/* `lyric nodes`. */
#include "cli/listing.h"

static const column columns[] = {
    {"NAME", "name", NULL},           {"STATE", "state", NULL}, {"PROFILE", "profile", NULL},
    {"TYPE", "type", NULL},           {"PLMN", "plmn", NULL},   {"ID", "id", NULL},
    {"UNIT", "unit_id", NULL},        {"SINCE", "since", NULL}, {"PEER", "associations", "peer"},
    {"FUNCTIONS", "functions", "id"},
};

static int run(invocation *call)
{
    static const struct option known[] = {FILTER("name"),     FILTER("state"), FILTER("type"),
                                          FILTER("function"), JSON_OPTION,     {0}};
    return listing_run(call, "e2mgr", known, columns, COUNT_OF(columns));
}

const command nodes_command = {
    .name = "nodes",
    .summary = "List the E2 nodes on record, connected or not",
    .usage = "[--name PATTERNS] [--state STATE] [--type PATTERNS] [--function ID] [--json]",
    .options = "  --name PATTERNS    names or shell patterns, with commas between\n"
               "  --state STATE      connected or disconnected\n"
               "  --type PATTERNS    such as gnb, gnb-du or gnb-cu-up\n"
               "  --function ID      only nodes with this RAN function\n" JSON_LIST_HELP,
    .examples = "  lyric nodes\n"
                "  lyric nodes --type gnb-du --state connected\n"
                "  lyric nodes --json | jq -r '.[].name'\n",
    .run = run,
};
