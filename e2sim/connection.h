/* Brings each node to the RIC and back after a loss, a bounded number of them at a time. */
#pragma once

#include "e2sim/node.h"

enum { MAX_JOINING_NODES = 128 };

void connection_start(sim_node *node);
/* Frees the node's links and subscriptions, without a word to the network. */
void connection_stop(sim_node *node);

/* The outcomes of E2 Setup. */
void connection_accepted(sim_node *node);
void connection_refused(sim_node *node, uint64_t wait_ms);

/* What the network reports. sim_link_down frees the link. */
void sim_link_up(sim_link *link);
void sim_link_down(sim_link *link, const char *reason);
