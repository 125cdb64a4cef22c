#include "e2sim/endpoint.h"

#include <string.h>
#include <uv.h>

sim_endpoint endpoint_of_tnl(const e2ap_tnl_information *tnl, uint16_t default_port)
{
    sim_endpoint self = {.port = tnl->has_tnl_port ? tnl_port(tnl) : default_port};
    return strcmp(tnl_address_text(tnl, self.address), "unknown") == 0 ? (sim_endpoint){0} : self;
}

sim_endpoint endpoint_of_socket(const struct sockaddr *address)
{
    /* The port is in the same place in both families. */
    sim_endpoint self = {.port = ntohs(((const struct sockaddr_in *)address)->sin_port)};
    uv_ip_name(address, self.address, sizeof self.address);
    return self;
}

e2ap_tnl_information endpoint_tnl(const sim_endpoint *self, asn_arena *arena)
{
    e2ap_tnl_information tnl;
    tnl_parse(self->address, self->port, arena, &tnl);
    return tnl;
}

bool endpoint_is_named(const sim_endpoint *self, const e2ap_tnl_information *tnl)
{
    sim_endpoint named = endpoint_of_tnl(tnl, self->port);
    return named.port == self->port && strcmp(named.address, self->address) == 0;
}
