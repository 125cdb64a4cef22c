/* The start and end of e2mgr, and where each PDU from a node goes. */
#include "e2mgr/e2mgr.h"

static void (*const handlers_by_kind[E2AP_MESSAGE_KINDS])(node *known, arrival *in) = {
    [E2AP_RESET_REQUEST] = reset_on_request,
    [E2AP_RESET_RESPONSE] = reset_on_response,
    [E2AP_E2_REMOVAL_REQUEST] = removal_on_request,
    [E2AP_E2_REMOVAL_RESPONSE] = removal_on_answer,
    [E2AP_E2_REMOVAL_FAILURE] = removal_on_answer,
    [E2AP_RIC_SERVICE_UPDATE] = service_update_on_request,
    [E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE] = connection_on_answer,
    [E2AP_E2_CONNECTION_UPDATE_FAILURE] = connection_on_answer,
    [E2AP_RIC_SERVICE_LOAD_STATUS_RESPONSE] = load_on_answer,
    [E2AP_RIC_SERVICE_LOAD_STATUS_FAILURE] = load_on_answer,
    [E2AP_RIC_SERVICE_LOAD_UPDATE] = load_on_update,
    [E2AP_ERROR_INDICATION] = transaction_on_error,
};

static void on_pdu(arrival *in, void *user)
{
    node *known = node_of_arrival(user, in);
    /* These two may come on an association that belongs to no node yet. */
    if (in->pdu.kind == E2AP_E2_SETUP_REQUEST)
        setup_on_request(user, in);
    else if (in->pdu.kind == E2AP_E2_NODE_CONFIGURATION_UPDATE)
        configuration_on_request(user, in);
    else if (known && handlers_by_kind[in->pdu.kind])
        handlers_by_kind[in->pdu.kind](known, in);
}

bool e2mgr_open(e2mgr *manager, const settings *config, timers *clock, problem *why)
{
    static const term_handlers handlers = {.on_node_up = node_on_up,
                                           .on_node_down = node_on_down,
                                           .on_pdu = on_pdu,
                                           .on_lost = nodes_on_term_lost,
                                           .on_changed = watchers_tell_terms};
    *manager = (e2mgr){.config = config, .clock = clock};
    terms_init(&manager->terms, &handlers, manager);
    return store_open(manager, why);
}

void e2mgr_close(e2mgr *manager)
{
    drain_free(manager);
    watchers_free(manager);
    EACH_HASHED (known, manager->nodes)
        node_free(known);
    terms_free(&manager->terms);
    db_close(manager->db);
}
