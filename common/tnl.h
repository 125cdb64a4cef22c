/* E2AP's Transport Layer Information: an IPv4 address, an IPv6 address or both, and perhaps a port. */
#pragma once

#include <arpa/inet.h>

#include "asn1/arena.h"
#include "schema/e2ap.h"

/* A port of 0 is left out. False if the address is not numeric. */
bool tnl_parse(const char *address, uint16_t port, asn_arena *arena, e2ap_tnl_information *tnl);

/* The first of its addresses, or "unknown". Returns `text`. */
char *tnl_address_text(const e2ap_tnl_information *tnl, char text[INET6_ADDRSTRLEN]);
uint16_t tnl_port(const e2ap_tnl_information *tnl);

bool tnl_matches(const e2ap_tnl_information *tnl, const struct sockaddr *endpoint);
