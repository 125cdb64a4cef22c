/* The nodes on record, and which of them are connected. */
#include <sys/param.h>

#include "asn1/value.h"
#include "e2mgr/e2mgr.h"

node *node_find(const e2mgr *manager, asn_text name)
{
    node *known = NULL;
    if (name.size)
        HASH_FIND(hh, manager->nodes, name.data, name.size, known);
    return known;
}

/* Encoded anew, so that padding and unknown extensions cannot make two nodes of one. */
node *node_find_identity(const e2mgr *manager, const e2ap_global_e2_node_id *identity)
{
    asn_buffer scratch = {0};
    asn_octets key = encode_value(&e2ap_global_e2_node_id_type, identity, &scratch);
    node *known = NULL;
    if (key.size)
        HASH_FIND(by_key, manager->nodes_by_key, key.data, key.size, known);
    asn_buffer_free(&scratch);
    return known;
}

node *node_add(e2mgr *manager, const char *name, const e2ap_global_e2_node_id *identity)
{
    node *known = NEW(node);
    known->manager = manager;
    TEXT_COPY(known->name, text_of(name));
    keep_value(&e2ap_global_e2_node_id_type, identity, &known->identity_memory, &known->identity);

    asn_buffer scratch = {0};
    known->key = encode_value(&e2ap_global_e2_node_id_type, identity, &scratch);
    known->key.data = must(asn_arena_copy(&known->identity_memory, known->key.data, known->key.size));
    asn_buffer_free(&scratch);

    HASH_ADD_STR(manager->nodes, name, known);
    HASH_ADD_KEYPTR(by_key, manager->nodes_by_key, known->key.data, known->key.size, known);
    manager->nodes_sorted = false;
    return known;
}

void node_free(node *known)
{
    e2mgr *manager = known->manager;
    transactions_abort(known, "was removed", false);
    load_forget(known);
    watchers_forget(known);
    HASH_DEL(manager->nodes, known);
    HASH_DELETE(by_key, manager->nodes_by_key, known);
    asn_arena_free(&known->identity_memory);
    asn_arena_free(&known->functions_memory);
    asn_arena_free(&known->components_memory);
    asn_arena_free(&known->associations_memory);
    free(known);
}

int64_t node_next_epoch(node *known)
{
    /* From the clock, so that an epoch is new even to a node that was removed, or whose record is from a backup. */
    e2mgr *manager = known->manager;
    known->last_epoch = manager->last_epoch = MAX(MAX(known->last_epoch, manager->last_epoch) + 1, unix_microseconds());
    known->starts_afresh = true;
    load_forget(known);
    store_node(known);
    return known->last_epoch;
}

bool node_has_function(const node *known, int64_t id)
{
    ASN_EACH (function, known->functions)
        if (function->ran_function_id == id)
            return true;
    return false;
}

bus_profile node_profile(const node *known)
{
    return profile_choose(known->manager->config, known->name, known->ppid, known->is_v01);
}

bus_context node_context(const node *known, int64_t epoch, asn_arena *arena)
{
    bus_context context = {.name = text_of(known->name),
                           .epoch = epoch,
                           .profile = node_profile(known),
                           .overloaded = known->load.overloaded};
    ARENA_LIST(arena, context.functions, known->functions.count);
    ASN_EACH (function, known->functions)
        context.functions.items[context.functions.count++] =
            (e2ap_ran_function_id_item){function->ran_function_id, function->ran_function_revision};
    return context;
}

void node_push_context(const node *known)
{
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    term_order(known->term, known->name, known->epoch,
               &(bus_effect){.context = node_context(known, 0, &arena), .has_context = true});
    asn_arena_free(&arena);
}

node *node_of_arrival(const e2mgr *manager, const arrival *in)
{
    node *known = node_find(manager, text_of(in->node));
    return known && known->term == in->term ? known : NULL;
}

void node_erase(node *known)
{
    ANNOUNCE(LOG_INFO, "node.removed", known->name, "removed");
    erase_node(known);
    node_free(known);
}

static void close_at(term_link *term, const char *name, int64_t epoch, const char *reason)
{
    log_info(name, "closing its association at %s: %s", term->name, reason);
    term_order(term, name, epoch, &(bus_effect){.close = text_of(reason), .has_close = true});
}

static void disconnect(node *known, const char *reason)
{
    ANNOUNCE(LOG_INFO, "node.disconnected", known->name, "disconnected: %s", reason);
    known->term = NULL;
    known->since_us = unix_microseconds();
    known->associations.count = 0;
    known->expects_associations = false;
    transactions_abort(known, "went down", false);
    load_forget(known);
    watchers_tell(known);
}

void node_on_up(term_link *term, const bus_node_up *up, void *user)
{
    char name[NAME_SIZE];
    TEXT_COPY(name, up->context.name);
    node *known = node_find(user, up->context.name);
    if (!known) {
        close_at(term, name, up->context.epoch, "it is not on record, and must set up again");
        return;
    }
    bool is_elsewhere = known->term && known->term != term;
    if (term_is_outdated(known->epoch, term, up->context.epoch) ||
        (is_elsewhere && !term_takes_over(known->epoch, term, up->context.epoch))) {
        close_at(term, name, up->context.epoch, "it has moved to another e2term");
        return;
    }
    if (is_elsewhere) {
        close_at(known->term, name, known->epoch, "it has moved to another e2term");
        ANNOUNCE(LOG_INFO, "node.moved", name, "has moved from %s to %s", known->term->name, term->name);
        if (known->epoch == up->context.epoch)
            drain_on_moved(known);
        else
            transactions_abort(known, "set up at another e2term", false);
    }
    if (!known->term && up->associations.count) {
        ANNOUNCE(LOG_INFO, "node.connected", name, "connected from %.*s, with %zu RAN functions",
                 TEXT_ARGS(up->associations.items[0].peer), known->functions.count);
        known->since_us = known->set_up_us;
    }
    known->term = term;
    known->epoch = up->context.epoch;
    known->term_lags = false;
    ASN_EACH (function, up->context.functions)
        known->term_lags |= !node_has_function(known, function->ran_function_id);
    known->last_epoch = MAX(known->last_epoch, known->epoch);
    keep_value(&bus_associations_type, &up->associations, &known->associations_memory, &known->associations);
    watchers_tell(known);

    /* They differ after we have restarted, perhaps with other settings. */
    bus_profile profile = node_profile(known);
    if (!asn_equal(&bus_profile_type, &profile, &up->context.profile) ||
        up->context.overloaded != known->load.overloaded)
        node_push_context(known);
    if (known->starts_afresh && known->epoch == known->last_epoch) {
        known->starts_afresh = false;
        reset_on_new_epoch(known);
        if (profile_is_latest(&profile))
            load_start_unasked(known);
    }
}

void node_on_down(term_link *term, const bus_node_down *down, void *user)
{
    problem reason;
    node *known = node_find(user, down->name);
    if (known && known->term == term)
        disconnect(known, TEXT_COPY(reason.text, down->reason));
}

void nodes_on_term_lost(term_link *term, void *user)
{
    EACH_HASHED (known, ((e2mgr *)user)->nodes)
        if (known->term == term)
            disconnect(known, "its e2term has gone");
}
