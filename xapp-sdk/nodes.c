/* The xApp's copy of e2mgr's nodes. It stays as it is while e2mgr is away, so that controls go on. */
#include <stdlib.h>

#include "common/node_id.h"
#include "xapp-sdk/core.h"

enum { OID_SIZE = 1001, MAX_FUNCTIONS = 256 };

struct known_node {
    lyric_node view; /* its `connected` is what the xApp has been told */
    char name[NAME_SIZE];
    node_identity identity;
    daemon_id term;
    int64_t epoch;
    bool connected; /* by e2mgr's word */
    bool restated;  /* on the present link */
    size_t position;
    asn_arena memory; /* of the functions */
    UT_hash_handle hh;
};

static known_node *find(const lyric_xapp *app, asn_text name)
{
    known_node *node = NULL;
    if (name.size)
        HASH_FIND(hh, app->nodes, name.data, name.size, node);
    return node;
}

size_t lyric_node_count(const lyric_xapp *app)
{
    return app ? app->node_count : 0;
}

const lyric_node *lyric_node_at(const lyric_xapp *app, size_t index)
{
    return index < lyric_node_count(app) ? &app->node_index[index]->view : NULL;
}

const lyric_node *lyric_node_find(const lyric_xapp *app, const char *name)
{
    const known_node *node = app && name ? find(app, text_of(name)) : NULL;
    return node ? &node->view : NULL;
}

static known_node *add(lyric_xapp *app, const bus_node *state)
{
    if (app->node_count == app->node_capacity) {
        size_t capacity = app->node_capacity * 2 + 16;
        known_node **index = reallocarray(app->node_index, capacity, sizeof(known_node *));
        if (!index)
            return NULL;
        app->node_index = index;
        app->node_capacity = capacity;
    }
    known_node *node = calloc(1, sizeof *node);
    if (!node)
        return NULL;
    node->view.name = TEXT_COPY(node->name, state->name);
    HASH_ADD_STR(app->nodes, name, node);
    if (!HASH_ADDED(node)) {
        free(node);
        return NULL;
    }
    node->position = app->node_count++;
    app->node_index[node->position] = node;
    return node;
}

static void set_identity(known_node *node, const e2ap_global_e2_node_id *id)
{
    node_identity *identity = &node->identity;
    if (!node_identify(id, identity))
        *identity = (node_identity){.type = "unknown", .unit_id = -1};
    node->view.type = identity->type;
    node->view.plmn = identity->plmn;
    node->view.id = identity->id;
    node->view.id_bits = identity->id_bits;
    node->view.unit_id = identity->unit_id;
}

static bool is_same_function(const lyric_function *ours, const e2ap_ran_function_item *theirs)
{
    char oid[OID_SIZE];
    return ours->id == theirs->ran_function_id && ours->revision == theirs->ran_function_revision &&
           strcmp(ours->oid, TEXT_COPY(oid, theirs->ran_function_oid)) == 0 &&
           same_octets((asn_octets){ours->definition.data, ours->definition.size}, theirs->ran_function_definition);
}

static bool has_same_functions(const lyric_node *node, const bus_functions *given)
{
    for (size_t i = 0; i < given->count && i < node->function_count; i++)
        if (!is_same_function(&node->functions[i], &given->items[i]))
            return false;
    return node->function_count == given->count;
}

/* The IDs of those that it keeps, in another form. Returns how many. */
static size_t list_revised(const lyric_node *node, const bus_functions *given, uint32_t ids[MAX_FUNCTIONS])
{
    size_t count = 0;
    for (const lyric_function *ours = node->functions; ours && ours < node->functions + node->function_count; ours++)
        ASN_EACH (theirs, *given)
            if (ours->id == theirs->ran_function_id && !is_same_function(ours, theirs) && count < MAX_FUNCTIONS)
                ids[count++] = ours->id;
    return count;
}

static bool copy_function(const e2ap_ran_function_item *given, asn_arena *arena, lyric_function *function)
{
    asn_octets definition = given->ran_function_definition;
    char *oid = asn_arena_alloc(arena, given->ran_function_oid.size + 1);
    *function = (lyric_function){
        .id = (uint32_t)given->ran_function_id,
        .revision = (uint32_t)given->ran_function_revision,
        .oid = oid ? text_printable(given->ran_function_oid, oid, given->ran_function_oid.size + 1) : NULL,
        .definition = {asn_arena_copy(arena, definition.data, definition.size), definition.size},
    };
    return function->oid && function->definition.data;
}

static bool set_functions(known_node *node, const bus_functions *given)
{
    asn_arena memory;
    asn_arena_init(&memory, SIZE_MAX);
    lyric_function *functions = asn_arena_alloc(&memory, given->count * sizeof *functions);
    bool copied = functions != NULL;
    for (size_t i = 0; copied && i < given->count; i++)
        copied = copy_function(&given->items[i], &memory, &functions[i]);
    asn_arena_free(copied ? &node->memory : &memory);
    if (copied) {
        node->memory = memory;
        node->view.functions = functions;
        node->view.function_count = given->count;
    }
    return copied;
}

static void review(lyric_xapp *app, known_node *node, bool changed)
{
    bool usable = node->connected && app->daemons[node->term].ready;
    bool was_usable = node->view.connected;
    node->view.connected = usable;
    if (usable != was_usable)
        watches_tell(app, &node->view, usable ? LYRIC_NODE_CONNECTED : LYRIC_NODE_DISCONNECTED);
    else if (usable && changed)
        watches_tell(app, &node->view, LYRIC_NODE_CHANGED);
}

/* e2term has come or gone, so what an earlier e2mgr said of its associations holds no more. */
void nodes_review(lyric_xapp *app, daemon_id term)
{
    EACH_HASHED (node, app->nodes) {
        if (node->term != term)
            continue;
        if (!app->daemons[E2MGR].link || !node->restated)
            node->connected = false;
        review(app, node, false);
    }
}

daemon_id node_term(const lyric_xapp *app, const char *name)
{
    const known_node *node = app->daemon_count > FIRST_REMOTE_TERM ? find(app, text_of(name)) : NULL;
    return node ? node->term : E2TERM;
}

bool node_has_left(const lyric_xapp *app, const char *name, daemon_id term, int64_t epoch)
{
    const known_node *node = app->daemon_count > FIRST_REMOTE_TERM ? find(app, text_of(name)) : NULL;
    return node && node->term != term && epoch < node->epoch;
}

bool nodes_on_state(lyric_xapp *app, const bus_node *state)
{
    known_node *node = find(app, state->name);
    if (!node && !(node = add(app, state)))
        return false;
    set_identity(node, &state->identity);
    bool changed = !has_same_functions(&node->view, &state->functions);
    uint32_t revised[MAX_FUNCTIONS];
    size_t revised_count = changed ? list_revised(&node->view, &state->functions, revised) : 0;
    if (changed && !set_functions(node, &state->functions))
        return false;
    char term[NAME_SIZE];
    if (state->connected) {
        daemon_id earlier = node->term;
        node->term = term_named(app, TEXT_COPY(term, state->term));
        if (node->epoch && node->term != earlier)
            terms_on_node_moved(app, earlier);
        node->epoch = state->epoch;
    }
    node->connected = state->connected;
    node->restated = true;
    review(app, node, changed);
    for (size_t i = 0; i < revised_count; i++)
        deliver_function_changed(app, node->name, revised[i]);
    return true;
}

static void destroy(lyric_xapp *app, known_node *node)
{
    known_node *last = app->node_index[--app->node_count];
    last->position = node->position;
    app->node_index[last->position] = last;
    HASH_DEL(app->nodes, node);
    asn_arena_free(&node->memory);
    free(node);
}

static void forget(lyric_xapp *app, known_node *node)
{
    node->connected = false;
    review(app, node, false);
    destroy(app, node);
}

void nodes_on_gone(lyric_xapp *app, asn_text name)
{
    known_node *node = find(app, name);
    if (node)
        forget(app, node);
}

void nodes_on_welcome(lyric_xapp *app)
{
    EACH_HASHED (node, app->nodes)
        node->restated = false;
}

void nodes_on_synced(lyric_xapp *app)
{
    EACH_HASHED (node, app->nodes)
        if (!node->restated)
            forget(app, node);
}

void nodes_free(lyric_xapp *app)
{
    EACH_HASHED (node, app->nodes)
        destroy(app, node);
    free(app->node_index);
}

lyric_status xapp_usable_node(const lyric_xapp *app, const char *name, const lyric_node **node)
{
    if (!name)
        return xapp_fail(LYRIC_INVALID, "the request names no node");
    *node = lyric_node_find(app, name);
    const known_node *known = find(app, text_of(name));
    if (known && known->connected && !app->daemons[known->term].ready)
        return fail_unreachable(app, known->term);
    if (!terms_any_ready(app))
        return fail_unreachable(app, *app->core && !app->daemons[E2MGR].ready ? E2MGR : E2TERM);
    if (*node)
        return (*node)->connected ? LYRIC_OK : xapp_fail(LYRIC_NODE_DOWN, "%s is not connected", name);
    if (!app->daemons[E2MGR].ready)
        return fail_unreachable(app, E2MGR);
    suggestion search = {.typed = name};
    EACH_HASHED (other, app->nodes)
        suggestion_offer(&search, other->name);
    return xapp_fail(LYRIC_UNKNOWN_NODE, "there is no node %.100s%s; `lyric nodes` lists them", name,
                     suggestion_hint(&search));
}

lyric_status nodes_check_target(const lyric_xapp *app, const char *name, uint32_t function_id)
{
    const lyric_node *node = NULL;
    lyric_status status = xapp_usable_node(app, name, &node);
    if (status)
        return status;
    for (size_t i = 0; i < node->function_count; i++)
        if (node->functions[i].id == function_id)
            return LYRIC_OK;
    problem offered = {"none"};
    for (size_t i = 0; i < node->function_count; i++)
        fail(&offered, "%s%s%u", i ? offered.text : "", i ? ", " : "", node->functions[i].id);
    return xapp_fail(LYRIC_UNKNOWN_FUNCTION, "%s has no RAN function %u; it has %.300s", name, function_id,
                     offered.text);
}
