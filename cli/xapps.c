/* `lyric xapps`, `xapp`, `evict` and `claims`. */
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/listing.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

#define NO_XAPP_GIVEN "the xApp's ID or name is missing (`lyric xapps` lists them)"

static const column claim_columns[] = {{"NODE", "node", NULL},         {"RESOURCE", "resource", NULL},
                                       {"XAPP", "xapp", NULL},         {"TAG", "xapp_tag", NULL},
                                       {"PRIORITY", "priority", NULL}, {"EXPIRES_MS", "expires_in_ms", NULL}};

static int run_xapps(invocation *call)
{
    static const struct option known[] = {FILTER("name"), JSON_OPTION, {0}};
    static const column columns[] = {{"ID", "id", NULL},       {"NAME", "name", NULL},
                                     {"TAG", "tag", NULL},     {"STATE", "state", NULL},
                                     {"SINCE", "since", NULL}, {"SUBSCRIPTIONS", "subscriptions", NULL}};
    return listing_run(call, "submgr", known, columns, COUNT_OF(columns));
}

const command xapps_command = {
    .name = "xapps",
    .summary = "List the xApps, connected or within their lease",
    .usage = "[--name PATTERNS] [--json]",
    .options = "  --name PATTERNS    names or shell patterns, with commas between\n" JSON_LIST_HELP,
    .examples = "  lyric xapps\n"
                "  lyric xapps --name 'kpm-*' --json\n",
    .run = run_xapps,
};

/* What e2term knows. Both members are null if it cannot be asked. */
static void add_channel_and_claims(const invocation *call, json_t *xapp)
{
    json_t *channels;
    json_t *claims = NULL;
    json_t *filter = must(json_pack("{ss}", "xapp", view_string_at(xapp, "tag")));
    if (ask_for_matches(call, "e2term", "channels", filter, &channels) == EXIT_SUCCESS)
        ask_for_matches(call, "e2term", "claims", filter, &claims);
    json_object_set(xapp, "channel", json_array_get(channels, 0) ?: json_null());
    json_object_set_new(xapp, "claims", claims ? claims : json_null());
    json_decref(channels);
    json_decref(filter);
}

static void print_xapp(const json_t *xapp)
{
    static const column fields[] = {
        {"ID", "id", NULL},
        {"Name", "name", NULL},
        {"Tag", "tag", NULL},
        {"State", "state", NULL},
        {"Since", "since", NULL},
        {"Subscriptions", "subscription_ids", NULL},
        {"Indications", "channel", "indications"},
        {"Dropped", "channel", "dropped"},
        {"Queued bytes", "channel", "queued_bytes"},
        {"Assists", "channel", "provides"},
    };
    fields_print(fields, COUNT_OF(fields), xapp);
    section_print("Claims", claim_columns, COUNT_OF(claim_columns), json_object_get(xapp, "claims"));
}

static int run_xapp(invocation *call)
{
    admin_question question = {.daemon = "submgr", .verb = "xapp"};
    bool as_json = read_json_flag(call, &question.target, NO_XAPP_GIVEN);
    return ask_and_print(call, &question, as_json, add_channel_and_claims, print_xapp);
}

const command xapp_command = {
    .name = "xapp",
    .summary = "Show one xApp: its subscriptions, queue and claims",
    .usage = "ID|NAME [--json]",
    .options = JSON_OPTION_HELP,
    .examples = "  lyric xapp kpm-monitor\n"
                "  lyric xapp 7 --json | jq .channel.dropped\n",
    .run = run_xapp,
};

static void print_eviction(const json_t *answer)
{
    (void)answer;
    puts("The xApp is evicted");
}

static int run_evict(invocation *call)
{
    admin_question question = {.daemon = "submgr", .verb = "evict"};
    bool as_json = read_json_flag(call, &question.target, NO_XAPP_GIVEN);
    return ask_and_print(call, &question, as_json, NULL, print_eviction);
}

const command evict_command = {
    .name = "evict",
    .summary = "Cut an xApp off, and end its subscriptions and claims",
    .usage = "ID|NAME [--json]",
    .options = JSON_OPTION_HELP,
    .examples = "  lyric evict kpm-monitor\n"
                "  lyric evict 7                if several have the name\n",
    .run = run_evict,
};

static int run_claims(invocation *call)
{
    static const struct option known[] = {FILTER("node"), FILTER("xapp"), JSON_OPTION, {0}};
    return listing_run(call, "e2term", known, claim_columns, COUNT_OF(claim_columns));
}

const command claims_command = {
    .name = "claims",
    .summary = "List the resources that xApps have claimed",
    .usage = "[--node PATTERNS] [--xapp TAG] [--json]",
    .options = "  --node PATTERNS    names or shell patterns, with commas between\n"
               "  --xapp TAG         one xApp, by the tag that `lyric xapps` shows\n" JSON_LIST_HELP,
    .examples = "  lyric claims --node 'gnbd_*'\n",
    .run = run_claims,
};
