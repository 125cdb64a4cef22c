#include "submgr/submgr.h"

/* srsRAN's Delete Failure leaves the RIC Request ID zero. It answers in order, so this is the oldest deletion's. */
static instance *oldest_deletion(const node *host)
{
    instance *oldest = NULL;
    EACH_HASHED (entry, host->instances)
        if (entry->state == INSTANCE_DELETING && timer_running(&entry->deadline) &&
            (!oldest || entry->deadline.deadline_ms < oldest->deadline.deadline_ms))
            oldest = entry;
    return oldest;
}

static instance *instance_named(const node *host, const e2ap_pdu *pdu)
{
    const e2ap_ric_request_id *id = e2ap_find_ie(pdu, E2AP_IE_RIC_REQUEST_ID);
    if (pdu->kind == E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE && id && !id->ric_requestor_id && !id->ric_instance_id)
        return oldest_deletion(host);
    return instance_find(host, pdu_request_number(pdu));
}

static void take_answer(node *host, const arrival *in)
{
    instance *entry = instance_named(host, &in->pdu);
    bool in_flight = entry && timer_running(&entry->deadline);
    bool ends_any = in->pdu.kind == E2AP_ERROR_INDICATION;
    int procedure = in->pdu.procedure_code;
    if (in_flight && entry->state == INSTANCE_CREATING && (ends_any || procedure == E2AP_PROCEDURE_RIC_SUBSCRIPTION))
        create_on_answer(entry, in);
    else if (in_flight && entry->state == INSTANCE_DELETING &&
             (ends_any || procedure == E2AP_PROCEDURE_RIC_SUBSCRIPTION_DELETE))
        delete_on_answer(entry, in);
    else /* 8.2.1.3: once the timer has run out, a late answer must not revive the subscription. */
        log_info(host->name, "%s is not awaited", pdu_name(&in->pdu));
}

static void on_pdu(arrival *in, void *user)
{
    node *host = node_find(user, text_of(in->node));
    if (!host || host->term != in->term || host->epoch != in->received->epoch)
        return;
    take_answer(host, in);
    instances_pump(host);
}

bool submgr_open(submgr *manager, const settings *config, timers *clock, problem *why)
{
    static const term_handlers handlers = {
        .on_node_up = node_on_up, .on_node_down = node_on_down, .on_pdu = on_pdu, .on_lost = nodes_on_term_lost};
    *manager = (submgr){.config = config, .clock = clock};
    terms_init(&manager->terms, &handlers, manager);
    return store_open(manager, why);
}

void submgr_close(submgr *manager)
{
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
