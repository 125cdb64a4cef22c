/* `lyric node`: all that is known of one node, as a page. */
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/node_functions.h"
#include "cli/table.h"
#include "common/memory.h"
#include "common/view.h"
#include "views/functions.h"

static const column identity[] = {
    {"Name", "name", NULL},
    {"State", "state", NULL},
    {"Since", "since", NULL},
    {"Type", "type", NULL},
    {"PLMN", "plmn", NULL},
    {"ID", "id", NULL},
    {"ID bits", "id_bits", NULL},
    {"Unit", "unit_id", NULL},
    {"Profile", "profile", NULL},
    {"Load reports", "load", "reporting"},
    {"Last report", "load", "updated"},
    {"Overloaded", "overloaded", NULL},
};
static const column counters[] = {
    {"Messages received", "received", NULL},
    {"Messages sent", "sent", NULL},
    {"Bad messages", "bad", NULL},
    {"Indications", "indications", NULL},
    {"Indication bytes", "indication_bytes", NULL},
    {"Indications unrouted", "unrouted", NULL},
    {"Controls", "controls", NULL},
    {"Queries", "queries", NULL},
    {"Bytes queued", "send_queue_bytes", NULL},
};
static const column associations[] = {
    {"PEER", "peer", NULL}, {"LOCAL", "local", NULL}, {"STREAMS", "streams", NULL}, {"USAGE", "usage", NULL}};
static const column functions[] = {
    {"ID", "id", NULL}, {"REVISION", "revision", NULL}, {"OID", "oid", NULL}, {"MODEL", "model", NULL}};
static const column components[] = {{"INTERFACE", "interface", NULL}, {"ID", "id", NULL}};
static const column loads[] = {{"FUNCTION", "function", NULL},
                               {"PART", "part", NULL},
                               {"STATUS", "load", "loadStatus"},
                               {"PERCENT", "load", "loadEstimate"}};

static const struct {
    const char *name;
    const char *member;
} services[] = {
    {"report", "ricServiceReportLoadInformation"},   {"insert", "ricServiceInsertLoadInformation"},
    {"control", "ricServiceControlLoadInformation"}, {"policy", "ricServicePolicyLoadInformation"},
    {"query", "ricServiceQueryLoadInformation"},
};

static void add_load(json_t *rows, const json_t *function, const char *part, json_t *load)
{
    if (load)
        json_array_append_new(rows, json_pack("{sO* ss sO}", "function", json_object_get(function, "ranFunctionID"),
                                              "part", part, "load", load));
}

static int number_in(const json_t *object, const char *member)
{
    return (int)json_integer_value(json_object_get(object, member));
}

/* The items of a list of IEs come wrapped or bare, as the codec gives them. */
static const json_t *item_at(const json_t *list, size_t index)
{
    const json_t *item = json_array_get(list, index);
    const json_t *value = json_object_get(item, "value");
    return value ? value : item;
}

static void add_subscription_load(json_t *rows, const json_t *function, const json_t *subscription)
{
    char part[80];
    const json_t *id = json_object_get(subscription, "ricRequestID");
    int used = snprintf(part, sizeof part, "subscription %d/%d", number_in(id, "ricRequestorID"),
                        number_in(id, "ricInstanceID"));
    add_load(rows, function, part, json_object_get(subscription, "ricSubscriptionLoadInformation"));
    const json_t *actions = json_object_get(subscription, "ricActionLoad-list");
    for (size_t i = 0; i < json_array_size(actions); i++) {
        const json_t *action = item_at(actions, i);
        snprintf(part + used, sizeof part - (size_t)used, " action %d", number_in(action, "ricActionID"));
        add_load(rows, function, part, json_object_get(action, "ricActionLoadInformation"));
    }
}

static void add_function_load(json_t *rows, const json_t *function)
{
    add_load(rows, function, "all", json_object_get(function, "ranFunctionLoadInformation"));
    const json_t *by_service = json_object_get(function, "ricServiceLoadInformation");
    for (size_t i = 0; i < COUNT_OF(services); i++)
        add_load(rows, function, services[i].name, json_object_get(by_service, services[i].member));
    const json_t *subscriptions = json_object_get(function, "ricSubscriptionLoad-list");
    for (size_t i = 0; i < json_array_size(subscriptions); i++)
        add_subscription_load(rows, function, item_at(subscriptions, i));
}

static void print_page(const json_t *node)
{
    fields_print(identity, COUNT_OF(identity), node);
    if (json_is_object(json_object_get(node, "counters")))
        puts("\nCounters:");
    fields_print(counters, COUNT_OF(counters), json_object_get(node, "counters"));
    section_print("Associations", associations, COUNT_OF(associations), json_object_get(node, "associations"));
    section_print("RAN functions", functions, COUNT_OF(functions), json_object_get(node, "functions"));
    print_decoded_functions(json_object_get(node, "functions"));
    section_print("Components", components, COUNT_OF(components), json_object_get(node, "components"));

    json_t *rows = must(json_array());
    const json_t *reported = json_object_get(json_object_get(node, "load"), "functions");
    for (size_t i = 0; i < json_array_size(reported); i++)
        add_function_load(rows, json_array_get(reported, i));
    section_print("Load", loads, COUNT_OF(loads), rows);
    json_decref(rows);
}

static void enrich(const invocation *call, json_t *node)
{
    json_t *answer;
    admin_question question = {.daemon = "e2term", .verb = "counters", .target = view_string_at(node, "name")};
    bool is_counted = ask_quietly(call, &question, &answer) == EXIT_SUCCESS;
    json_object_set(node, "counters", is_counted ? answer : json_null());
    json_decref(answer);
    view_decode_functions(node);
}

static int run(invocation *call)
{
    admin_question question = {.daemon = "e2mgr", .verb = "node"};
    bool as_json = read_json_flag(call, &question.target, NO_NODE_GIVEN);
    return ask_and_print(call, &question, as_json, enrich, print_page);
}

const command node_command = {
    .name = "node",
    .summary = "Show one node: its identity, counters, associations, load, and what its functions offer",
    .usage = "NODE [--json]",
    .options = JSON_OPTION_HELP,
    .examples = "  lyric node gnb_001_001_00019b\n"
                "  lyric node gnb_001_001_00019b --json | jq '.functions[0].decoded'\n",
    .run = run,
};
