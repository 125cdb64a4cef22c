#include "common/tnl.h"

#include <stdio.h>
#include <string.h>

#include "common/memory.h"
#include "common/node_id.h"

enum { V4_SIZE = 4, V6_SIZE = 16, PORT_BITS = 16 };

bool tnl_parse(const char *address, uint16_t port, asn_arena *arena, e2ap_tnl_information *tnl)
{
    uint8_t *bytes = arena_array(arena, V6_SIZE + sizeof(uint64_t), 1);
    bool is_v4 = inet_pton(AF_INET, address, bytes) == 1;
    *tnl = (e2ap_tnl_information){.tnl_address = {bytes, (size_t)8 * (is_v4 ? V4_SIZE : V6_SIZE)},
                                  .tnl_port = bits_of(port, PORT_BITS, bytes + V6_SIZE),
                                  .has_tnl_port = port != 0};
    return is_v4 || inet_pton(AF_INET6, address, bytes) == 1;
}

/* TS 38.414: with both, IPv4 comes first. NULL if it has none of that size. */
static const uint8_t *address_of_size(const e2ap_tnl_information *tnl, size_t size)
{
    if (tnl->tnl_address.bits == (size_t)8 * (V4_SIZE + V6_SIZE))
        return tnl->tnl_address.data + (size == V6_SIZE ? V4_SIZE : 0);
    return tnl->tnl_address.bits == 8 * size ? tnl->tnl_address.data : NULL;
}

char *tnl_address_text(const e2ap_tnl_information *tnl, char text[INET6_ADDRSTRLEN])
{
    const uint8_t *v4 = address_of_size(tnl, V4_SIZE);
    const uint8_t *v6 = address_of_size(tnl, V6_SIZE);
    if (v4 || v6)
        inet_ntop(v4 ? AF_INET : AF_INET6, v4 ? v4 : v6, text, INET6_ADDRSTRLEN);
    else
        snprintf(text, INET6_ADDRSTRLEN, "unknown");
    return text;
}

uint16_t tnl_port(const e2ap_tnl_information *tnl)
{
    return tnl->has_tnl_port ? (uint16_t)bits_value(tnl->tnl_port) : 0;
}

static bool has_port_of(const e2ap_tnl_information *tnl, const struct sockaddr *endpoint)
{
    /* The port is in the same place in both families. */
    return !tnl->has_tnl_port || tnl_port(tnl) == ntohs(((const struct sockaddr_in *)endpoint)->sin_port);
}

bool tnl_matches(const e2ap_tnl_information *tnl, const struct sockaddr *endpoint)
{
    const struct in6_addr *v6 = &((const struct sockaddr_in6 *)endpoint)->sin6_addr;
    asn_octets actual = {(const uint8_t *)&((const struct sockaddr_in *)endpoint)->sin_addr, V4_SIZE};
    if (endpoint->sa_family == AF_INET6)
        actual = IN6_IS_ADDR_V4MAPPED(v6) ? (asn_octets){v6->s6_addr + V6_SIZE - V4_SIZE, V4_SIZE}
                                          : (asn_octets){v6->s6_addr, V6_SIZE};
    const uint8_t *named = address_of_size(tnl, actual.size);
    return named && memcmp(named, actual.data, actual.size) == 0 && has_port_of(tnl, endpoint);
}
