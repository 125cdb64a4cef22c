#include "api/guard.h"

#include <arpa/inet.h>
#include <strings.h>

#include "common/text.h"

static bool is_loopback(const char *address)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, address, &v4) == 1)
        return ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return inet_pton(AF_INET6, address, &v6) == 1 &&
           (IN6_IS_ADDR_LOOPBACK(&v6) || (IN6_IS_ADDR_V4MAPPED(&v6) && v6.s6_addr[12] == IN_LOOPBACKNET));
}

/* Any other name may be a stranger's that resolves to us. The port is free, since a tunnel changes it. */
static bool is_own_host(const char *host)
{
    char address[INET6_ADDRSTRLEN + 1];
    int64_t port;
    bool bracketed = *host == '[';
    size_t size = strcspn(host + bracketed, bracketed ? "]" : ":");
    const char *rest = host + bracketed + size;
    if (bracketed && *rest++ != ']')
        return false;
    if (*rest && !(*rest == ':' && text_to_integer(rest + 1, 1, UINT16_MAX, &port)))
        return false;
    TEXT_COPY(address, ((asn_text){host + bracketed, size}));
    return strcasecmp(address, "localhost") == 0 || is_loopback(address);
}

static bool is_own_origin(const char *origin, const char *host)
{
    static const char scheme[] = "http://";
    return host && strncasecmp(origin, scheme, strlen(scheme)) == 0 && strcasecmp(origin + strlen(scheme), host) == 0;
}

/* Every header is looked at, so that a repeated one cannot hide behind the first. */
static enum MHD_Result check_header(void *user, enum MHD_ValueKind kind, const char *name, const char *value)
{
    exchange *request = user;
    if (strcasecmp(name, MHD_HTTP_HEADER_HOST) == 0 && !is_own_host(value))
        refuse(request, MHD_HTTP_FORBIDDEN, "the Host '%.80s' is not this one; use localhost or a loopback address",
               value);
    else if (strcasecmp(name, MHD_HTTP_HEADER_ORIGIN) == 0 &&
             !is_own_origin(value, MHD_lookup_connection_value(request->connection, kind, MHD_HTTP_HEADER_HOST)))
        refuse(request, MHD_HTTP_FORBIDDEN, "the Origin '%.80s' is another site, whose pages may not use this API",
               value);
    return request->response ? MHD_NO : MHD_YES;
}

bool guard_admits(exchange *request, const char *method)
{
    const char *address = request->process->config.api.address;
    if (is_loopback(address))
        MHD_get_connection_values(request->connection, MHD_HEADER_KIND, check_header, request);
    else if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
        refuse(request, MHD_HTTP_FORBIDDEN,
               "the API only reads while api.address is %s, which is not loopback; use `lyric` on the RIC's host",
               address);
    return !request->response;
}
