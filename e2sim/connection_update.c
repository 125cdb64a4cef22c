/*
 * E2 Connection Update (E2AP 8.3.6). The answer waits until each new association is in use or has failed. Only then
 * are the older ones modified and removed, so one update can move a node to another endpoint.
 */
#include <stdlib.h>

#include "e2sim/procedures.h"

typedef struct connection_update {
    e2ap_pdu pdu;
    asn_arena memory;
    unsigned asking_link, last_old_link; /* links go by number, since they may end meanwhile */
    unsigned added_links[MAX_LINKS];     /* for each item to add; 0 if it could not be opened */
} connection_update;

void connection_update_drop(sim_node *node)
{
    if (node->connection_update)
        asn_arena_free(&node->connection_update->memory);
    free(node->connection_update);
    node->connection_update = NULL;
}

static bool is_connected_to(const sim_node *node, const e2ap_tnl_information *ric)
{
    EACH_LISTED (link, node->links)
        if (endpoint_is_named(&link->ric, ric))
            return true;
    return false;
}

static bool is_to_be_removed(const connection_update *self, const sim_link *link)
{
    EACH_OPTIONAL (item, self->pdu.e2_connection_update, e2_connection_update_remove)
        if (link->number <= self->last_old_link && endpoint_is_named(&link->ric, &item->tnl_information))
            return true;
    return false;
}

static bool leaves_a_link(const connection_update *self, const sim_node *node)
{
    EACH_LISTED (link, node->links)
        if (link->state == LINK_IN_USE && !is_to_be_removed(self, link))
            return true;
    return false;
}

static void acknowledge(const connection_update *self, sim_link *asking)
{
    const e2ap_e2_connection_update *update = &self->pdu.e2_connection_update;
    asn_arena *scratch = &asking->node->sim->scratch;
    e2ap_e2_connection_update_acknowledge answer = {.transaction_id = update->transaction_id};
    const unsigned *number = self->added_links;
    EACH_OPTIONAL (item, *update, e2_connection_update_add) {
        if (link_numbered(asking->node, *number++))
            *APPEND_OPTIONAL(scratch, answer, e2_connection_setup) = *item;
        else
            *APPEND_OPTIONAL(scratch, answer, e2_connection_setup_failed) = (e2ap_e2_connection_setup_failed_item){
                item->tnl_information, CAUSE_TRANSPORT(TRANSPORT_RESOURCE_UNAVAILABLE)};
    }
    send_pdu(asking,
             &(e2ap_pdu){.kind = E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE, .e2_connection_update_acknowledge = answer});
}

static void change_old_links(const connection_update *self, sim_node *node)
{
    EACH_OPTIONAL (item, self->pdu.e2_connection_update, e2_connection_update_modify)
        EACH_LISTED (link, node->links)
            if (link->number <= self->last_old_link && endpoint_is_named(&link->ric, &item->tnl_information))
                link->usage = item->tnl_usage;
    links_rebind(node);
    EACH_LISTED (link, node->links)
        if (is_to_be_removed(self, link))
            link_end(link, node->sim->network.close, "the RIC removed it");
}

void connection_update_proceed(sim_node *node)
{
    connection_update *self = node->connection_update;
    if (!self)
        return;
    for (size_t i = 0; i < COUNT_OF(self->added_links); i++) {
        const sim_link *added = link_numbered(node, self->added_links[i]);
        if (added && added->state == LINK_JOINING)
            return;
    }
    node->connection_update = NULL;
    sim_link *asking = link_numbered(node, self->asking_link);
    if (!asking)
        asking = link_for(node, E2AP_TNL_USAGE_SUPPORT_FUNCTION);
    if (leaves_a_link(self, node)) {
        acknowledge(self, asking);
        change_old_links(self, node);
    } else {
        send_refusal(asking, &self->pdu, CAUSE_TRANSPORT(TRANSPORT_RESOURCE_UNAVAILABLE));
    }
    asn_arena_free(&self->memory);
    free(self);
}

static verdict check(const sim_node *node, const e2ap_e2_connection_update *update)
{
    if (node->connection_update)
        return CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE);
    EACH_OPTIONAL (item, *update, e2_connection_update_modify)
        if (!is_connected_to(node, &item->tnl_information))
            return CAUSE_TRANSPORT(UNSPECIFIED);
    EACH_OPTIONAL (item, *update, e2_connection_update_remove)
        if (!is_connected_to(node, &item->tnl_information))
            return CAUSE_TRANSPORT(UNSPECIFIED);
    return GRANTED;
}

verdict on_connection_update(sim_link *link, const e2ap_pdu *pdu)
{
    sim_node *node = link->node;
    verdict answer = check(node, &pdu->e2_connection_update);
    if (!granted(answer))
        return answer;
    connection_update *self = node->connection_update = NEW(connection_update);
    keep_value(&e2ap_pdu_type, pdu, &self->memory, &self->pdu);
    self->asking_link = link->number;
    self->last_old_link = node->latest_link_number;
    unsigned *number = self->added_links;
    EACH_OPTIONAL (item, pdu->e2_connection_update, e2_connection_update_add) {
        sim_endpoint ric = endpoint_of_tnl(&item->tnl_information, link->ric.port);
        problem why;
        const sim_link *added = *ric.address ? link_open(node, ric, item->tnl_usage, &why) : NULL;
        *number++ = added ? added->number : 0;
    }
    connection_update_proceed(node);
    return GRANTED;
}
