/* What operators ask of e2mgr. */
#include "common/metrics.h"
#include "e2mgr/e2mgr.h"

static int by_name(const node *a, const node *b)
{
    return strcmp(a->name, b->name);
}

typedef struct {
    const char *state, *type, *name;
    int64_t function;
} node_filter;

static bool passes(const node *known, const node_filter *filter)
{
    node_identity identity = {.type = ""};
    node_identify(&known->identity, &identity);
    return (!filter->state || (strcmp(filter->state, "connected") == 0) == (known->term != NULL)) &&
           text_matches(filter->type, identity.type) && text_matches(filter->name, known->name) &&
           (filter->function < 0 || node_has_function(known, filter->function));
}

static void list_nodes(admin_request *request, void *user)
{
    e2mgr *manager = user;
    node_filter filter = {.type = "*", .name = "*"};
    const char *function = NULL;
    admin_list list;
    if (!admin_list_open(&list, request, false, "{s?s s?s s?s s?s !}", "state", &filter.state, "type", &filter.type,
                         "name", &filter.name, "function", &function) ||
        !admin_filter_word(request, "state", filter.state, "connected, disconnected") ||
        !admin_filter_number(request, "function", function, LAST_FUNCTION_ID, &filter.function))
        return;
    if (!manager->nodes_sorted)
        HASH_SORT(manager->nodes, by_name);
    manager->nodes_sorted = true;
    EACH_HASHED (known, manager->nodes)
        if (admin_list_wants_name(&list, known->name) && passes(known, &filter))
            admin_list_add(&list, view_node(known, false));
    admin_list_answer(&list);
}

static void show_metrics(admin_request *request, void *user)
{
    uint64_t counts[2] = {0};
    uint64_t overloaded = 0;
    EACH_HASHED (known, ((e2mgr *)user)->nodes) {
        counts[known->term != NULL]++;
        overloaded += known->load.overloaded;
    }
    json_t *families = json_array();
    json_t *samples = metric_family(families, "lyric_nodes", "gauge", "Nodes on record, by state.");
    metric_sample(samples, LABELS("state", "connected"), counts[true]);
    metric_sample(samples, LABELS("state", "disconnected"), counts[false]);
    metric_sample(metric_family(families, "lyric_nodes_overloaded", "gauge", "Nodes that report overload."), NO_LABELS,
                  overloaded);
    metrics_answer(request, families);
}

/* NULL if it has refused the request. */
static node *target_node(admin_request *request, const e2mgr *manager)
{
    node *known = node_find(manager, text_of(request->target));
    if (!known) {
        suggestion search = {.typed = request->target};
        EACH_HASHED (other, manager->nodes)
            suggestion_offer(&search, other->name);
        admin_refuse(request, ADMIN_NOT_FOUND, "there is no node %s%s; `lyric nodes` lists them", request->target,
                     suggestion_hint(&search));
    }
    return known;
}

static void show_node(node *known, admin_request *request)
{
    admin_answer(request, ADMIN_OK, view_node(known, true));
}

/* Defines COMMAND_verb, which finds the node for it. */
#define NODE_VERB(command)                                                                                             \
    static void command##_verb(admin_request *request, void *user)                                                     \
    {                                                                                                                  \
        node *known = target_node(request, user);                                                                      \
        if (known)                                                                                                     \
            command(known, request);                                                                                   \
    }

NODE_VERB(show_node)
NODE_VERB(reset_command)
NODE_VERB(removal_command)
NODE_VERB(service_query_command)
NODE_VERB(connection_command)
NODE_VERB(load_command)

static void reload(admin_request *request, void *user)
{
    if (admin_reload_access(request))
        watchers_renew(user);
}

const admin_verb e2mgr_verbs[] = {
    {"nodes", list_nodes, ADMIN_SHOWS},
    {"metrics", show_metrics, ADMIN_SHOWS},
    {"reload", reload, ADMIN_ACTS},
    {"terms", terms_command, ADMIN_SHOWS},
    {"drain", drain_command, ADMIN_ACTS},
    {"undrain", undrain_command, ADMIN_ACTS},
    {"node", show_node_verb, ADMIN_SHOWS},
    {"reset", reset_command_verb, ADMIN_ACTS},
    {"remove", removal_command_verb, ADMIN_ACTS},
    {"service-query", service_query_command_verb, ADMIN_ACTS},
    {"connection-update", connection_command_verb, ADMIN_ACTS},
    {"load", load_command_verb, ADMIN_ACTS},
    {0},
};
