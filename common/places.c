#include "common/places.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <strings.h>

#include "common/paths.h"
#include "common/text.h"

enum { LONGEST_HOST = 253 };

/* In the order of their ports. */
static const struct {
    const char *daemon, *socket;
} sockets[BUS_PORTS] = {
    {"e2mgr", SOCKET_FOR_TERMS},  {"submgr", SOCKET_FOR_TERMS}, {"e2mgr", SOCKET_FOR_XAPPS},
    {"submgr", SOCKET_FOR_XAPPS}, {"db", SOCKET_FOR_XAPPS},     {"e2term", SOCKET_FOR_XAPPS},
    {"e2term", SOCKET_FOR_ADMIN},
};

bool place_parse(const char *text, place *parsed)
{
    static const char of_names[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";
    *parsed = (place){.is_plain = strncasecmp(text, "tcp://", strlen("tcp://")) == 0, .port = DEFAULT_BUS_PORT};
    if (!parsed->is_plain && strncasecmp(text, "tls://", strlen("tls://")) != 0)
        return false;
    const char *host = text + strlen("tls://");
    size_t size = *host == '[' ? 1 + strspn(host + 1, "0123456789abcdefABCDEF:.") : strspn(host, of_names);
    if (*host == '[' && host[size++] != ']')
        return false;
    TEXT_COPY(parsed->host, ((asn_text){host, size}));
    return size && size <= LONGEST_HOST &&
           (!host[size] ||
            (host[size] == ':' && text_to_integer(host + size + 1, 1, UINT16_MAX + 1 - BUS_PORTS, &parsed->port)));
}

bool place_is_loopback(const place *where)
{
    struct in_addr address;
    return strcmp(where->host, "[::1]") == 0 || strcasecmp(where->host, "localhost") == 0 ||
           (inet_pton(AF_INET, where->host, &address) == 1 &&
            ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET);
}

static bool is_wildcard(const place *where)
{
    return strcmp(where->host, "0.0.0.0") == 0 || strcmp(where->host, "[::]") == 0;
}

bool place_address(const char *text, const char *daemon, const char *socket, char address[PLACE_SIZE])
{
    place where;
    for (int i = 0; i < BUS_PORTS; i++)
        if (strcmp(sockets[i].daemon, daemon) == 0 && strcmp(sockets[i].socket, socket) == 0 &&
            place_parse(text, &where))
            return snprintf(address, PLACE_SIZE, "%s://%.253s:%d", where.is_plain ? "tcp" : "tls", where.host,
                            (int)where.port + i) > 0;
    return false;
}

bool place_runs(const settings *config, const char *daemon)
{
    return !*config->bus.core || strcmp(daemon, "e2term") == 0;
}

bool place_reaches_e2term(const settings *config, problem *why)
{
    place announced;
    if (*config->bus.core && !*config->bus.listen)
        return fail(why, "with bus.core, xApps need a way to this e2term; set bus.listen");
    if (place_parse(*config->bus.advertise ? config->bus.advertise : config->bus.listen, &announced) &&
        is_wildcard(&announced))
        return fail(why, "other hosts cannot dial an e2term at %s; set bus.advertise to this host's name or address",
                    announced.host);
    return true;
}
