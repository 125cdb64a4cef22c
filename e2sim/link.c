#include "e2sim/link.h"

#include <stdlib.h>

#include "common/log.h"
#include "common/pdu.h"
#include "e2sim/connection.h"
#include "e2sim/exchange.h"
#include "e2sim/postponed.h"

static void on_join_too_late(timer *joining)
{
    sim_link *link = CONTAINER_OF(joining, sim_link, joining);
    sim_begin_event(link->node->sim);
    link_end(link, link->node->sim->network.abort, "it did not come into use in time");
}

sim_link *link_open(sim_node *node, sim_endpoint ric, e2ap_tnl_usage usage, problem *why)
{
    simulation *sim = node->sim;
    size_t count;
    sim_link *link;
    DL_COUNT(node->links, link, count);
    if (count >= MAX_LINKS) {
        fail(why, "it has %d associations, which is the most; drop one", MAX_LINKS);
        return NULL;
    }
    link = NEW(sim_link);
    *link = (sim_link){.node = node, .number = ++node->latest_link_number, .usage = usage, .ric = ric};
    if (!sim->network.connect(sim->network.user, link, why)) {
        free(link);
        return NULL;
    }
    DL_APPEND(node->links, link);
    if (node->state == NODE_READY)
        timer_start(sim->clock, &link->joining, LINK_JOIN_WAIT_MS, on_join_too_late);
    return link;
}

void link_take_into_use(sim_link *link)
{
    timer_stop(link->node->sim->clock, &link->joining);
    link->state = LINK_IN_USE;
    sim_tell(link->node, "association-up", json_pack("{si}", "association", (int)link->number));
    connection_update_proceed(link->node);
}

void link_retire(sim_link *link)
{
    sim_node *node = link->node;
    timer_stop(node->sim->clock, &link->joining);
    link->state = LINK_ENDING;
    DL_DELETE(node->links, link);
    DL_APPEND(node->ending_links, link);
    postponed_drop(node, link);
    exchanges_abort(node, link);
}

void link_release(sim_link *link)
{
    DL_DELETE(link->node->ending_links, link);
    free(link);
}

void link_end(sim_link *link, void (*end)(sim_link *), const char *reason)
{
    sim_node *node = link->node;
    if (link->state == LINK_ENDING)
        return;
    link_retire(link);
    if (end)
        end(link);
    if (!links_in_use(node)) {
        connection_lost(node, reason);
        return;
    }
    /* E2AP 8.3.6.2: the last one serves for everything. */
    if (!node->links->next)
        node->links->usage = E2AP_TNL_USAGE_BOTH;
    links_rebind(node);
    log_info(node->name, "association %u ended: %s", link->number, reason);
    sim_tell(node, "association-down", json_pack("{si ss}", "association", (int)link->number, "reason", reason));
    connection_update_proceed(node);
}

static bool serves(const sim_link *link, e2ap_tnl_usage usage)
{
    return link->state == LINK_IN_USE && (link->usage == usage || link->usage == E2AP_TNL_USAGE_BOTH);
}

sim_link *link_for(const sim_node *node, e2ap_tnl_usage usage)
{
    sim_link *any = NULL;
    EACH_LISTED (link, node->links) {
        if (serves(link, usage))
            return link;
        if (!any && link->state == LINK_IN_USE)
            any = link;
    }
    return any;
}

sim_link *link_numbered(const sim_node *node, int64_t number)
{
    sim_link *found;
    DL_SEARCH_SCALAR(node->links, found, number, number);
    return found;
}

size_t links_in_use(const sim_node *node)
{
    size_t count = 0;
    EACH_LISTED (link, node->links)
        count += link->state == LINK_IN_USE;
    return count;
}

void links_rebind(sim_node *node)
{
    sim_link *heir = link_for(node, E2AP_TNL_USAGE_RIC_SERVICE);
    EACH_HASHED (subscription, node->subscriptions)
        if (!serves(subscription->link, E2AP_TNL_USAGE_RIC_SERVICE))
            subscription->link = heir;
}

uint16_t stream_of_request(e2ap_ric_request_id id)
{
    return (uint16_t)(1 + id.ric_instance_id % SERVICE_STREAMS);
}

uint16_t stream_of(const e2ap_pdu *pdu)
{
    const e2ap_ric_request_id *id = e2ap_find_ie(pdu, E2AP_IE_RIC_REQUEST_ID);
    if (id)
        return stream_of_request(*id);
    return !pdu->kind || pdu_is_global(pdu->kind) ? GLOBAL_STREAM : GLOBAL_STREAM + 1;
}

bool send_on_stream(sim_link *link, uint16_t stream, const e2ap_pdu *pdu)
{
    simulation *sim = link->node->sim;
    asn_octets bytes = encode_value(&e2ap_pdu_type, pdu, &sim->encoded);
    if (bytes.size && sim->network.send(sim->network.user, link, stream, bytes))
        return true;
    log_warning(link->node->name, "dropped a %s: the RIC does not take it, or not fast enough", pdu_name(pdu));
    return false;
}

bool send_pdu(sim_link *link, const e2ap_pdu *pdu)
{
    return send_on_stream(link, stream_of(pdu), pdu);
}
