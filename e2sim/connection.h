/* Brings each node to the RIC and back after a loss, a bounded number of them at a time. */
#pragma once

#include "e2sim/node.h"

enum { MAX_JOINING_NODES = 128 };

void connection_start(sim_node *node);
/* Frees the node's links and subscriptions, without a word to the network. */
void connection_stop(sim_node *node);

/* The outcomes of E2 Setup. */
void connection_accepted(sim_node *node);
void connection_refused(sim_node *node, uint64_t not_before_ms, sim_endpoint alternative);

/* Its last association in use has ended. */
void connection_lost(sim_node *node, const char *reason);
/* Closes the associations. The node stays away until connection_start. */
void connection_removed(sim_node *node);

/* What the network reports. sim_link_down frees the link. */
void sim_link_up(sim_link *link);
void sim_link_down(sim_link *link, const char *reason);
