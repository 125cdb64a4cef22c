/* One end of an association, and its forms in E2AP and in the socket API. */
#pragma once

#include <netinet/in.h>

#include "asn1/arena.h"
#include "schema/e2ap.h"

typedef struct {
    uint8_t address[16];
    uint8_t size; /* 4 or 16; 0 for no endpoint */
    uint16_t port;
} sim_endpoint;

/* Empty if it holds no IP address. Of a pair of IPv4 and IPv6 addresses it takes the first. */
sim_endpoint endpoint_of_tnl(const e2ap_tnl_information *tnl, uint16_t default_port);
sim_endpoint endpoint_of_socket(const struct sockaddr *address);
e2ap_tnl_information endpoint_tnl(const sim_endpoint *self, asn_arena *arena);
/* TNL information without a port names every port. */
bool endpoint_is_named(const sim_endpoint *self, const e2ap_tnl_information *tnl);
const char *endpoint_address(const sim_endpoint *self, char text[INET6_ADDRSTRLEN]);
