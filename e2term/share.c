/*
 * Who may use an association's e2.send_queue. Any xApp may fill 3/4 of it. Up to 7/8, each has a share: 1/64 of the
 * queue, which returns at 1/64 of what the node reads. The rest is for the managers' messages and e2term's own.
 */
#include <sys/param.h>

#include "e2term/e2term.h"

enum { SHARES = 64 };

struct share {
    int64_t xapp;
    uint64_t whole_at; /* the count of bytes that have left the queue at which it is whole again */
    UT_hash_handle hh;
};

static void forget_whole(peer *remote, uint64_t gone)
{
    EACH_HASHED (used, remote->shares)
        if (used->whole_at <= gone) {
            HASH_DEL(remote->shares, used);
            free(used);
        }
}

void shares_free(peer *remote)
{
    forget_whole(remote, UINT64_MAX);
}

static bool draw_on_share(peer *remote, const channel *xapp, size_t size)
{
    uint64_t gone = remote->bytes_sent - association_queued(remote->assoc);
    share *used;
    HASH_FIND(hh, remote->shares, &xapp->id, sizeof xapp->id, used);
    uint64_t whole_at = MAX(used ? used->whole_at : 0, gone) + (uint64_t)size * SHARES;
    if (whole_at - gone > (uint64_t)remote->term->config->e2.send_queue)
        return false;
    if (!used) {
        forget_whole(remote, gone);
        used = NEW(share);
        used->xapp = xapp->id;
        HASH_ADD(hh, remote->shares, xapp, sizeof used->xapp, used);
    }
    used->whole_at = whole_at;
    return true;
}

transport_outcome share_send(node *known, const channel *xapp, asn_octets pdu)
{
    peer *remote = tnl_service_peer(known);
    size_t queued = association_queued(remote->assoc);
    size_t eighth = (size_t)known->term->config->e2.send_queue / 8;
    if (!queued || queued + pdu.size <= 6 * eighth ||
        (queued + pdu.size <= 7 * eighth && draw_on_share(remote, xapp, pdu.size)))
        return peer_send(remote, pdu);
    known->term->counts.dropped[DROP_SLOW_NODE]++;
    return TRANSPORT_FULL;
}
