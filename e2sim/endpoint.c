#include "e2sim/endpoint.h"

#include <arpa/inet.h>

#include "common/memory.h"
#include "common/node_id.h"

enum { IPV4_BITS = 32, IPV6_BITS = 128, PORT_BITS = 16 };

static sim_endpoint endpoint_of(const void *address, size_t bits, uint16_t port)
{
    sim_endpoint self = {.size = (uint8_t)(bits / 8), .port = port};
    memcpy(self.address, address, self.size);
    return self;
}

sim_endpoint endpoint_of_tnl(const e2ap_tnl_information *tnl, uint16_t default_port)
{
    size_t bits = tnl->tnl_address.bits == IPV4_BITS + IPV6_BITS ? IPV4_BITS : tnl->tnl_address.bits;
    if (bits != IPV4_BITS && bits != IPV6_BITS)
        return (sim_endpoint){0};
    return endpoint_of(tnl->tnl_address.data, bits,
                       tnl->has_tnl_port ? (uint16_t)bits_value(tnl->tnl_port) : default_port);
}

sim_endpoint endpoint_of_socket(const struct sockaddr *address)
{
    const struct sockaddr_in *v4 = (const void *)address;
    const struct sockaddr_in6 *v6 = (const void *)address;
    return address->sa_family == AF_INET6 ? endpoint_of(&v6->sin6_addr, IPV6_BITS, ntohs(v6->sin6_port))
                                          : endpoint_of(&v4->sin_addr, IPV4_BITS, ntohs(v4->sin_port));
}

e2ap_tnl_information endpoint_tnl(const sim_endpoint *self, asn_arena *arena)
{
    return (e2ap_tnl_information){
        .tnl_address = {must(asn_arena_copy(arena, self->address, self->size)), 8u * self->size},
        .has_tnl_port = true,
        .tnl_port = bits_of(self->port, PORT_BITS, arena_array(arena, sizeof(uint64_t), 1))};
}

bool endpoint_is_named(const sim_endpoint *self, const e2ap_tnl_information *tnl)
{
    sim_endpoint named = endpoint_of_tnl(tnl, self->port);
    return named.size == self->size && named.port == self->port && !memcmp(named.address, self->address, self->size);
}

const char *endpoint_address(const sim_endpoint *self, char text[INET6_ADDRSTRLEN])
{
    return inet_ntop(self->size == IPV6_BITS / 8 ? AF_INET6 : AF_INET, self->address, text, INET6_ADDRSTRLEN);
}
