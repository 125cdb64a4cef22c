/* Requests of the RIC that a node takes up later. */
#pragma once

#include "e2sim/node.h"

enum { MAX_POSTPONED = 1024 };

/* Refuses when the node holds the most. */
verdict postpone(sim_link *link, const e2ap_pdu *pdu, uint64_t delay_ms);
/* Those that came on the link, or those of the RIC services if it is NULL. */
void postponed_drop(sim_node *node, const sim_link *link);
