/* What operators ask of e2mgr. */
#include "e2mgr/e2mgr.h"

static int by_name(const node *a, const node *b)
{
    return strcmp(a->name, b->name);
}

static void list_nodes(admin_request *request, void *user)
{
    e2mgr *manager = user;
    admin_page page;
    if (!admin_read_page(request, &page))
        return;
    if (!manager->nodes_sorted)
        HASH_SORT(manager->nodes, by_name);
    manager->nodes_sorted = true;

    json_t *items = json_array();
    const char *last = NULL;
    const node *known = manager->nodes;
    for (; known && json_array_size(items) < page.limit; known = known->hh.next)
        if (strcmp(known->name, page.after) > 0) {
            json_array_append_new(items, view_node(known, false));
            last = known->name;
        }
    admin_answer_page(request, items, known ? last : NULL);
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

const admin_verb e2mgr_verbs[] = {
    {"nodes", list_nodes},
    {"node", show_node_verb},
    {"reset", reset_command_verb},
    {"remove", removal_command_verb},
    {"service-query", service_query_command_verb},
    {"connection-update", connection_command_verb},
    {"load", load_command_verb},
    {0},
};
