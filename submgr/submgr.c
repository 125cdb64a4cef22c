/* The start and end of submgr, and where each PDU from a node goes. */
#include "submgr/submgr.h"

static void on_pdu(arrival *in, void *user)
{
    node *host = node_find(user, text_of(in->node));
    if (!host || host->term != in->term || host->epoch != in->received->epoch)
        return;
    if (in->pdu.kind == E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED)
        delete_on_required(host, in);
    else if (in->pdu.kind == E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED)
        proposal_on_required(host, in);
    else if (in->pdu.kind == E2AP_RIC_SERVICE_UPDATE)
        node_on_functions_deleted(host, &in->pdu.ric_service_update.ran_functions_deleted);
    else
        instances_take_answer(host, in);
    instances_pump(host);
}

static void on_synced(term_link *term, void *user)
{
    proposals_on_synced(user, term);
    joining_on_synced(user, term);
}

bool submgr_open(submgr *manager, const settings *config, timers *clock, problem *why)
{
    static const term_handlers handlers = {.on_node_up = node_on_up,
                                           .on_node_down = node_on_down,
                                           .on_pdu = on_pdu,
                                           .on_synced = on_synced,
                                           .on_lost = nodes_on_term_lost};
    *manager = (submgr){.config = config, .clock = clock};
    terms_init(&manager->terms, &handlers, manager);
    return store_open(manager, why);
}

void submgr_close(submgr *manager)
{
    EACH_HASHED (host, manager->nodes)
        host->term = NULL;
    EACH_HASHED (app, manager->xapps)
        xapp_free(app);
    EACH_HASHED (sub, manager->subscriptions)
        subscription_free(sub);
    EACH_HASHED (host, manager->nodes)
        node_free(host);
    terms_free(&manager->terms);
    asn_buffer_free(&manager->scratch);
    db_close(manager->db);
}
