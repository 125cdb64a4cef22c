#include "e2mgr/e2mgr.h"

static void on_pdu(arrival *in, void *user)
{
    if (in->pdu.kind == E2AP_E2_SETUP_REQUEST)
        setup_on_request(user, in);
}

bool e2mgr_open(e2mgr *manager, const settings *config, timers *clock, problem *why)
{
    static const term_handlers handlers = {
        .on_node_up = node_on_up, .on_node_down = node_on_down, .on_pdu = on_pdu, .on_lost = nodes_on_term_lost};
    *manager = (e2mgr){.config = config, .clock = clock};
    terms_init(&manager->terms, &handlers, manager);
    return store_open(manager, why);
}

void e2mgr_close(e2mgr *manager)
{
    watchers_free(manager);
    EACH_HASHED (known, manager->nodes)
        node_free(known);
    terms_free(&manager->terms);
    db_close(manager->db);
}
