/* One end of an association, and its forms in E2AP and in the socket API. */
#pragma once

#include "common/tnl.h"

typedef struct {
    char address[INET6_ADDRSTRLEN]; /* "" for no endpoint */
    uint16_t port;
} sim_endpoint;

/* Empty if it holds no IP address. Of a pair of IPv4 and IPv6 addresses it takes the first. */
sim_endpoint endpoint_of_tnl(const e2ap_tnl_information *tnl, uint16_t default_port);
sim_endpoint endpoint_of_socket(const struct sockaddr *address);
e2ap_tnl_information endpoint_tnl(const sim_endpoint *self, asn_arena *arena);
/* TNL information without a port names every port. */
bool endpoint_is_named(const sim_endpoint *self, const e2ap_tnl_information *tnl);
