/* Moving the nodes off an e2term. */
#include "common/tnl.h"
#include "e2mgr/e2mgr.h"

enum { LOOK_MS = 20, GRACE_MS = 3000 };

struct drain {
    e2mgr *manager;
    admin_request *asker;
    char from[NAME_SIZE], to[NAME_SIZE];
    bool keeps;
    enum { ANNOUNCING, MOVING, SETTLING } stage;
    int64_t sync;
    uint64_t deadline_ms;
    timer next_look;
};

static bool is_on_loopback(const term_link *term)
{
    return strncmp(term->e2_address, "127.", strlen("127.")) == 0 || strcmp(term->e2_address, "::1") == 0;
}

static bool may_relieve(const term_link *term, const term_link *from, const char *patterns)
{
    return term != from && !term->is_draining && text_matches(patterns, term->name) &&
           (!is_on_loopback(term) || is_on_loopback(from));
}

term_link *drain_next_target(e2mgr *manager, const term_link *from, const char *patterns)
{
    term_link *chosen = NULL;
    EACH_LISTED (term, manager->terms.links)
        if (*term->e2_address && may_relieve(term, from, patterns) &&
            (!chosen || term->nodes_sent < chosen->nodes_sent))
            chosen = term;
    if (chosen)
        chosen->nodes_sent++;
    return chosen;
}

/* One Connection Update adds the other e2term and removes this one. */
static void ask_to_move(node *known, const term_link *to)
{
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    e2ap_e2_connection_update_item added = {.tnl_usage = E2AP_TNL_USAGE_BOTH};
    e2ap_e2_connection_update_remove_item removed;
    e2ap_pdu pdu = {.kind = E2AP_E2_CONNECTION_UPDATE,
                    .e2_connection_update = {.e2_connection_update_add = {&added, 1},
                                             .has_e2_connection_update_add = true,
                                             .e2_connection_update_remove = {&removed, 1}}};
    pdu.e2_connection_update.has_e2_connection_update_remove =
        tnl_parse(known->term->e2_address, known->term->e2_port, &arena, &removed.tnl_information);
    if (tnl_parse(to->e2_address, to->e2_port, &arena, &added.tnl_information)) {
        known->expects_associations = known->is_asked_to_move = true;
        transaction_start(known, &pdu, NULL);
    }
    asn_arena_free(&arena);
}

void drain_on_moved(node *known)
{
    transaction *open = transaction_find(known, E2AP_PROCEDURE_E2_CONNECTION_UPDATE);
    if (open)
        transaction_end(open, OUTCOME_OK, NULL);
    transactions_abort(known, "moved to another e2term", false);
    known->expects_associations = false;
}

void drain_free(e2mgr *manager)
{
    if (manager->draining)
        timer_stop(manager->clock, &manager->draining->next_look);
    free(manager->draining);
    manager->draining = NULL;
}

static void finish(drain *work, term_link *from)
{
    json_int_t left = term_node_count(work->manager, from);
    json_int_t moved = 0;
    EACH_HASHED (known, work->manager->nodes) {
        moved += known->is_asked_to_move && known->term && known->term != from;
        if (known->term == from && !work->keeps)
            term_order(from, known->name, known->epoch,
                       &(bus_effect){.close = text_of("its e2term is being drained"), .has_close = true});
    }
    admin_conclude(
        work->asker, OUTCOME_OK,
        json_pack("{sI sI sI}", "moved", moved, "closed", work->keeps ? 0 : left, "kept", work->keeps ? left : 0));
    drain_free(work->manager);
}

static bool is_on_its_way(const e2mgr *manager, const term_link *from)
{
    EACH_HASHED (known, manager->nodes)
        if (known->term == from && transaction_find(known, E2AP_PROCEDURE_E2_CONNECTION_UPDATE))
            return true;
    return false;
}

static bool have_all_synced(const e2mgr *manager)
{
    EACH_LISTED (term, manager->terms.links)
        if (term->syncs_heard <= term->syncs_sent)
            return false;
    return true;
}

static void advance(drain *work, const term_link *from)
{
    e2mgr *manager = work->manager;
    if (work->stage == ANNOUNCING && from->is_draining) {
        work->stage = MOVING;
        term_link *to;
        EACH_HASHED (known, manager->nodes) {
            known->is_asked_to_move = false;
            /* 8.3.6.3: Time To Wait binds a drain too. */
            if (known->term == from && manager->clock->now_ms() >= known->no_connection_update_until_ms &&
                (to = drain_next_target(manager, from, work->to)))
                ask_to_move(known, to);
        }
    }
    /* A node's answer, through the old e2term, may overtake the new e2term's word that the node has come. */
    if (work->stage == MOVING && !is_on_its_way(manager, from)) {
        work->stage = SETTLING;
        EACH_LISTED (term, manager->terms.links)
            term_sync(term);
    }
}

static void look(timer *next_look)
{
    drain *work = CONTAINER_OF(next_look, drain, next_look);
    e2mgr *manager = work->manager;
    term_link *from = term_find(&manager->terms, text_of(work->from));
    if (!from || (from->syncs_heard > work->sync && !from->is_draining)) {
        admin_refuse(work->asker, ADMIN_CONFLICT, "%s %s before it was drained", work->from,
                     from ? "was told to serve" : "has gone");
        drain_free(manager);
        return;
    }
    advance(work, from);
    bool is_late = manager->clock->now_ms() >= work->deadline_ms;
    if (is_late && work->stage == ANNOUNCING) {
        admin_refuse(work->asker, ADMIN_UNAVAILABLE, "%s does not answer; stop it, and its nodes will look for another",
                     work->from);
        drain_free(manager);
    } else if (is_late || (work->stage == SETTLING && have_all_synced(manager))) {
        finish(work, from);
    } else {
        timer_start(manager->clock, next_look, LOOK_MS, look);
    }
}

static term_link *target_term(admin_request *request, const e2mgr *manager)
{
    term_link *term = term_find(&manager->terms, text_of(request->target));
    if (!term)
        admin_refuse(request, ADMIN_NOT_FOUND, "no e2term %s is connected; `lyric terms` lists them", request->target);
    return term;
}

static bool has_another(const e2mgr *manager, const term_link *from, const char *patterns)
{
    EACH_LISTED (term, manager->terms.links)
        if (may_relieve(term, from, patterns))
            return true;
    return false;
}

void drain_command(admin_request *request, void *user)
{
    e2mgr *manager = user;
    const char *to = "*";
    int keeps = false;
    term_link *from =
        admin_read(request, "{s?s s?b !}", "to", &to, "keep", &keeps) ? target_term(request, manager) : NULL;
    if (!from)
        return;
    if (manager->draining) {
        admin_refuse(request, ADMIN_CONFLICT, "%s is being drained; wait for that to end", manager->draining->from);
    } else if (!has_another(manager, from, to)) {
        admin_refuse(request, ADMIN_CONFLICT,
                     "no other e2term serves%s%s within the nodes' reach, so they would have nowhere to go",
                     strcmp(to, "*") ? " as " : "", strcmp(to, "*") ? to : "");
    } else {
        link_send(from->link, &(bus_message){.choice = BUS_MESSAGE_DRAIN, .drain = true});
        drain *work = manager->draining = NEW(drain);
        *work = (drain){.manager = manager, .asker = request, .keeps = keeps, .sync = term_sync(from)};
        work->deadline_ms = manager->clock->now_ms() + (uint64_t)manager->config->timers.global_ms + GRACE_MS;
        memcpy(work->from, from->name, NAME_SIZE);
        TEXT_COPY(work->to, text_of(to));
        timer_start(manager->clock, &work->next_look, 0, look);
    }
}

void undrain_command(admin_request *request, void *user)
{
    const term_link *term = admin_read(request, "{!}") ? target_term(request, user) : NULL;
    if (term) {
        link_send(term->link, &(bus_message){.choice = BUS_MESSAGE_DRAIN, .drain = false});
        admin_conclude(request, OUTCOME_OK, NULL);
    }
}
