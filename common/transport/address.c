#include "common/transport/address.h"

#include "common/transport/error.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>

static bool parse_one(const char *text, size_t length, ip_address *address)
{
    char name[ADDRESS_TEXT_SIZE];
    if (length >= sizeof name)
        return false;
    memcpy(name, text, length);
    name[length] = '\0';

    /* getaddrinfo would read "10.1" as 10.0.0.1, so it gets only IPv6, where it knows "%interface". */
    *address = (ip_address){0};
    if (inet_pton(AF_INET, name, &address->v4.sin_addr) == 1) {
        address->v4.sin_family = AF_INET;
        return true;
    }
    struct addrinfo *found;
    if (getaddrinfo(name, NULL, &(struct addrinfo){.ai_family = AF_INET6, .ai_flags = AI_NUMERICHOST}, &found) != 0)
        return false;
    *address = address_from(found->ai_addr);
    freeaddrinfo(found);
    return true;
}

bool address_list_parse(address_list *list, const char *text, uint16_t port, transport_error *error)
{
    list->count = 0;
    for (const char *item = text ? text : "";; item++) {
        item += strspn(item, " ");
        size_t span = strcspn(item, ","), length = span;
        while (length > 0 && item[length - 1] == ' ')
            length--;
        ip_address address;
        if (!parse_one(item, length, &address))
            return transport_fail(error, "\"%.*s\" is not an IP address; give a numeric one, such as 127.0.0.1 or ::1",
                                  length < ADDRESS_TEXT_SIZE ? (int)length : ADDRESS_TEXT_SIZE, item);
        if (list->count == MAX_ADDRESSES)
            return transport_fail(error, "too many addresses for one endpoint; give at most %d", MAX_ADDRESSES);
        list->items[list->count++] = address_with_port(address, port);
        item += span;
        if (*item == '\0')
            return true;
    }
}

ip_address address_from(const struct sockaddr *address)
{
    ip_address given = {0}, plain = {0};
    memcpy(&given, address, address->sa_family == AF_INET6 ? sizeof given.v6 : sizeof given.v4);
    if (given.any.sa_family == AF_INET) {
        plain.v4.sin_family = AF_INET;
        plain.v4.sin_addr = given.v4.sin_addr;
    } else if (IN6_IS_ADDR_V4MAPPED(&given.v6.sin6_addr)) {
        plain.v4.sin_family = AF_INET;
        memcpy(&plain.v4.sin_addr, &given.v6.sin6_addr.s6_addr[12], sizeof plain.v4.sin_addr);
    } else {
        plain.v6.sin6_family = given.v6.sin6_family;
        plain.v6.sin6_addr = given.v6.sin6_addr;
        plain.v6.sin6_scope_id = given.v6.sin6_scope_id;
    }
    return address_with_port(plain, address_port(&given));
}

/* Both families keep the port in the same place. */
ip_address address_with_port(ip_address address, uint16_t port)
{
    address.v6.sin6_port = htons(port);
    return address;
}

uint16_t address_port(const ip_address *address)
{
    return ntohs(address->v6.sin6_port);
}

socklen_t address_size(const ip_address *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

bool address_equal(const ip_address *a, const ip_address *b)
{
    return memcmp(&a->v6, &b->v6, sizeof a->v6) == 0;
}

bool address_is_wildcard(const ip_address *address)
{
    if (address->any.sa_family == AF_INET)
        return address->v4.sin_addr.s_addr == htonl(INADDR_ANY);
    return IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

bool address_is_loopback(const ip_address *address)
{
    if (address->any.sa_family == AF_INET)
        return ntohl(address->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
}

ip_address address_of_socket(int fd)
{
    ip_address name = {0};
    getsockname(fd, &name.any, &(socklen_t){sizeof name});
    return address_from(&name.any);
}

const char *address_text(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE])
{
    char host[INET6_ADDRSTRLEN];
    ip_address plain = address_from(address);
    if (plain.any.sa_family == AF_INET)
        snprintf(text, ADDRESS_TEXT_SIZE, "%s:%u", inet_ntop(AF_INET, &plain.v4.sin_addr, host, sizeof host),
                 address_port(&plain));
    else
        snprintf(text, ADDRESS_TEXT_SIZE, "[%s]:%u", inet_ntop(AF_INET6, &plain.v6.sin6_addr, host, sizeof host),
                 address_port(&plain));
    return text;
}
