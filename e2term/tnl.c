/*
 * Which of a node's associations carries a message: E2GAP 6.2. Global procedures, and services that are bound to none,
 * take the oldest association whose usage allows them, so that the next takes over when it fails.
 */
#include "common/tnl.h"
#include "e2term/e2term.h"

enum { BINDING_BYTES = (LAST_SUBMGR_ID + 1) / 8, MAX_USAGES = 64 };

static bool serves(const peer *remote, e2ap_tnl_usage usage)
{
    return !remote->leaving && (remote->usage == usage || remote->usage == E2AP_TNL_USAGE_BOTH);
}

/* 8.3.6.2: what is left carries everything, whatever its usage. */
static peer *first_serving(const node *known, e2ap_tnl_usage usage)
{
    peer *staying = NULL;
    EACH_LINKED (remote, known->peers, next_of_node) {
        if (serves(remote, usage))
            return remote;
        if (!staying && !remote->leaving)
            staying = remote;
    }
    return staying ? staying : known->peers;
}

peer *tnl_service_peer(const node *known)
{
    return first_serving(known, E2AP_TNL_USAGE_RIC_SERVICE);
}

static peer *bound_peer(const node *known, uint16_t id)
{
    if (id && id <= LAST_SUBMGR_ID)
        EACH_LINKED (remote, known->peers, next_of_node)
            if (remote->bound && remote->bound[id / 8] & 1 << id % 8 && serves(remote, E2AP_TNL_USAGE_RIC_SERVICE))
                return remote;
    return tnl_service_peer(known);
}

void tnl_bind(node *known, uint16_t request_id)
{
    if (request_id > LAST_SUBMGR_ID || (!known->peers->next_of_node && !known->peers->bound))
        return;
    peer *candidates[MAX_NODE_ASSOCIATIONS];
    size_t count = 0;
    uint8_t bit = (uint8_t)(1 << request_id % 8);
    EACH_LINKED (remote, known->peers, next_of_node) {
        if (remote->bound)
            remote->bound[request_id / 8] &= (uint8_t)~bit;
        if (serves(remote, E2AP_TNL_USAGE_RIC_SERVICE))
            candidates[count++] = remote;
    }
    if (!count)
        return;
    peer *chosen = candidates[known->bindings_made++ % count];
    if (!chosen->bound)
        chosen->bound = allocate(BINDING_BYTES, 1);
    chosen->bound[request_id / 8] |= bit;
}

transport_outcome node_send(node *known, asn_octets pdu, uint16_t request_id)
{
    bool is_global = pdu_is_global(pdu_peek_kind(pdu));
    return peer_send(is_global ? first_serving(known, E2AP_TNL_USAGE_SUPPORT_FUNCTION) : bound_peer(known, request_id),
                     pdu);
}

transport_outcome node_send_pdu(node *known, const e2ap_pdu *pdu)
{
    asn_octets encoded = encode_value(&e2ap_pdu_type, pdu, &known->term->scratch);
    return encoded.size ? node_send(known, encoded, 0) : TRANSPORT_CLOSED;
}

/* The latest word counts. */
e2ap_tnl_usage tnl_usage_of(const peer *remote)
{
    e2ap_tnl_usage usage = E2AP_TNL_USAGE_BOTH;
    ASN_EACH (item, remote->node->usages)
        if (tnl_matches(&item->tnl_information, association_local(remote->assoc)))
            usage = item->tnl_usage;
    return usage;
}

static void remember_usages(node *known, const bus_usages *given)
{
    e2ap_e2_connection_update_item items[2 * MAX_USAGES];
    size_t count = 0;
    ASN_EACH (item, known->usages)
        items[count++] = *item;
    ASN_EACH (item, *given)
        items[count++] = *item;
    size_t outdated = count > MAX_USAGES ? count - MAX_USAGES : 0;
    keep_value(&bus_usages_type, &(bus_usages){items + outdated, count - outdated}, &known->usages_memory,
               &known->usages);
}

void tnl_apply(node *known, const bus_effect *effect)
{
    remember_usages(known, &effect->usages);
    EACH_LINKED (remote, known->peers, next_of_node) {
        remote->usage = tnl_usage_of(remote);
        ASN_EACH (pair, effect->leaving)
            remote->leaving |= tnl_matches(&pair->ric, association_local(remote->assoc)) &&
                               (!pair->has_node || tnl_matches(&pair->node, association_peer(remote->assoc)));
    }
    node_announce_all(known);
}
