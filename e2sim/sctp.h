/* The nodes' network, on real SCTP. */
#pragma once

#include "common/settings.h"
#include "common/transport/transport.h"
#include "e2sim/node.h"

typedef struct {
    transport *stack;
    transport_endpoint ric; /* points into the settings */
    uint32_t ppid;
} sctp_client;

bool sctp_client_open(sctp_client *client, uv_loop_t *loop, const settings *config, uint32_t ppid, problem *why);
sim_network sctp_client_network(sctp_client *client);
void sctp_client_close(sctp_client *client);
