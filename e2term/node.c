/* The nodes that are set up, and what the managers are told of them. */
#include <sys/param.h>

#include "e2term/e2term.h"

node *node_find(e2term *term, asn_text name)
{
    node *known;
    HASH_FIND(hh, term->nodes, name.data, name.size, known);
    return known;
}

bool node_has_function(const node *known, int64_t function)
{
    ASN_EACH (offered, known->context.functions)
        if (offered->ran_function_id == function)
            return true;
    return false;
}

void node_announce(const node *known, bus_link *link)
{
    bus_association associations[MAX_NODE_ASSOCIATIONS];
    char locals[MAX_NODE_ASSOCIATIONS][ADDRESS_TEXT_SIZE];
    size_t count = 0;
    for (const peer *remote = known->peers; remote; remote = remote->next_of_node, count++)
        associations[count] = (bus_association){
            .peer = text_of(remote->address),
            .local = text_of(address_text(association_local(remote->assoc), locals[count])),
            .streams = association_streams(remote->assoc),
            .usage = known->peers->next_of_node ? remote->usage : E2AP_TNL_USAGE_BOTH,
        };
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_NODE_UP,
                                   .node_up = {known->context, {associations, count}, known->resetting}});
}

void node_announce_all(const node *known)
{
    node_announce(known, known->term->submgr.link);
    node_announce(known, known->term->e2mgr.link);
}

static void add_peer(node *known, peer *remote)
{
    remote->node = known;
    timer_stop(known->term->clock, &remote->setup_deadline);
    DL_APPEND2(known->peers, remote, prev_of_node, next_of_node);
    remote->usage = tnl_usage_of(remote);
    remote->leaving = false;
}

void node_abort_services(node *known, const char *event)
{
    requests_abort(known, event);
    assistance_abort(known, event);
}

static void forget(node *known, const char *reason)
{
    e2term *term = known->term;
    bus_message down = {.choice = BUS_MESSAGE_NODE_DOWN,
                        .node_down = {text_of(known->name), known->context.epoch, text_of(reason)}};
    link_send(term->submgr.link, &down);
    link_send(term->e2mgr.link, &down);
    node_abort_services(known, "went down");
    timer_stop(term->clock, &known->reset_deadline);
    asn_buffer_free(&known->stragglers);
    asn_arena_free(&known->usages_memory);
    routes_clear(known);
    HASH_DEL(term->nodes, known);
    asn_arena_free(&known->memory);
    free(known);
}

static void remove_peer(peer *remote)
{
    DL_DELETE2(remote->node->peers, remote, prev_of_node, next_of_node);
    remote->node = NULL;
    free(remote->bound);
    remote->bound = NULL;
}

void node_lose_peer(peer *remote, const char *reason)
{
    node *known = remote->node;
    if (!known)
        return;
    remove_peer(remote);
    if (!known->peers) {
        forget(known, reason);
        return;
    }
    managers_hand_over(remote, known->peers);
    node_announce_all(known);
}

void node_close(node *known, bool gently, const char *reason)
{
    EACH_LINKED (remote, known->peers, next_of_node) {
        remove_peer(remote);
        peer_close(remote, gently, reason);
    }
    forget(known, reason);
}

void node_set_up(peer *remote, const bus_context *context)
{
    e2term *term = remote->term;
    node_lose_peer(remote, "it has set up again");
    node *known = node_find(term, context->name);
    if (known)
        node_close(known, false, "it has returned on a new association");

    known = NEW(node);
    known->term = term;
    TEXT_COPY(known->name, context->name);
    keep_value(&bus_context_type, context, &known->memory, &known->context);
    HASH_ADD_STR(term->nodes, name, known);
    add_peer(known, remote);
    node_announce_all(known);
}

void node_update(node *known, const bus_context *context)
{
    int64_t epoch = MAX(known->context.epoch, context->epoch);
    if (epoch != known->context.epoch) {
        node_abort_services(known, "was reset");
        if (!managers_hold_reset(known))
            reset_end(known);
        routes_clear(known);
    }
    bus_revisions earlier = known->context.functions;
    asn_arena earlier_memory = known->memory;
    known->memory = (asn_arena){0};
    keep_value(&bus_context_type, context, &known->memory, &known->context);
    known->context.epoch = epoch;
    node_announce_all(known);
    ASN_EACH (function, earlier)
        if (!node_has_function(known, function->ran_function_id))
            managers_hold_deletion(known, *function);
    asn_arena_free(&earlier_memory);
}

bool node_join(peer *remote, asn_text name)
{
    node *known = node_find(remote->term, name);
    size_t count = 0;
    for (const peer *other = known ? known->peers : NULL; other; other = other->next_of_node)
        count++;
    if (!known || count == MAX_NODE_ASSOCIATIONS)
        return false;
    add_peer(known, remote);
    return true;
}
