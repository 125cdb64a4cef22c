/* A node's TNL associations and their streams (E2GAP 6.2). */
#pragma once

#include "e2sim/node.h"

enum { MAX_LINKS = 32, LINK_JOIN_WAIT_MS = 2000 };
enum { GLOBAL_STREAM = 0, SERVICE_STREAMS = 3 };

/* On a node that is set up, the link is given up unless it comes into use in time. */
sim_link *link_open(sim_node *node, sim_endpoint ric, e2ap_tnl_usage usage, problem *why);
void link_take_into_use(sim_link *link);
/* Moves its work to the others, or loses the RIC if it was the last. `end` is the network's abort or close, or NULL. */
void link_end(sim_link *link, void (*end)(sim_link *), const char *reason);
/* Takes it out of the node's list, and ends the procedures that wait on it. */
void link_retire(sim_link *link);
/* Of a retired link. */
void link_release(sim_link *link);

/* The oldest link in use that has the usage, else the oldest in use, else NULL. */
sim_link *link_for(const sim_node *node, e2ap_tnl_usage usage);
sim_link *link_numbered(const sim_node *node, int64_t number);
size_t links_in_use(const sim_node *node);
/* After a change of usage: moves subscriptions from links that may not carry them. */
void links_rebind(sim_node *node);

/* All messages with one RIC Request ID share a stream. */
uint16_t stream_of_request(e2ap_ric_request_id id);
uint16_t stream_of(const e2ap_pdu *pdu);
/* False if the PDU was dropped. */
bool send_on_stream(sim_link *link, uint16_t stream, const e2ap_pdu *pdu);
bool send_pdu(sim_link *link, const e2ap_pdu *pdu);
