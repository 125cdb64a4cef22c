/* IP addresses as the back ends hold them. An IPv4 address is always AF_INET, never mapped into IPv6. */
#pragma once

#include "common/transport/transport.h"

#include <netinet/in.h>

/* Unused bytes are zero, so addresses compare and hash as bytes. */
typedef union {
    struct sockaddr_in6 v6;
    struct sockaddr_in v4;
    struct sockaddr any;
} ip_address;

enum { MAX_ADDRESSES = 8 };

typedef struct {
    ip_address items[MAX_ADDRESSES];
    size_t count;
} address_list;

bool address_list_parse(address_list *list, const char *text, uint16_t port, transport_error *error);

ip_address address_from(const struct sockaddr *address);
ip_address address_with_port(ip_address address, uint16_t port);
uint16_t address_port(const ip_address *address);
socklen_t address_size(const ip_address *address);
bool address_equal(const ip_address *a, const ip_address *b);
bool address_is_wildcard(const ip_address *address);
bool address_is_loopback(const ip_address *address);
/* All zero if the socket has no name. */
ip_address address_of_socket(int fd);
