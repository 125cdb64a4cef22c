#include "api/guard.h"

#include <arpa/inet.h>
#include <strings.h>

#include "api/routes.h"
#include "api/tokens.h"
#include "common/log.h"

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

static const char *header_of(const exchange *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name) ?: "";
}

static bool is_own_origin(const exchange *request, const char *origin)
{
    const char *scheme = *request->process->config.api.tls_key ? "https://" : "http://";
    const char *host = header_of(request, MHD_HTTP_HEADER_HOST);
    return *host && strncasecmp(origin, scheme, strlen(scheme)) == 0 && strcasecmp(origin + strlen(scheme), host) == 0;
}

/* Every header is looked at, so that a repeated one cannot hide behind the first. */
static enum MHD_Result check_header(void *user, enum MHD_ValueKind kind, const char *name, const char *value)
{
    (void)kind;
    exchange *request = user;
    if (strcasecmp(name, MHD_HTTP_HEADER_HOST) == 0 && !is_own_host(value))
        refuse(request, MHD_HTTP_FORBIDDEN, "the Host '%.80s' is not this one; use localhost or a loopback address",
               value);
    else if (strcasecmp(name, MHD_HTTP_HEADER_ORIGIN) == 0 && !is_own_origin(request, value))
        refuse(request, MHD_HTTP_FORBIDDEN, "the Origin '%.80s' is another site, whose pages may not use this API",
               value);
    /* An image or a frame comes with no Origin, and a GET can make a subscription. A link may be followed. */
    else if (strcasecmp(name, "Sec-Fetch-Site") == 0 && strstr(value, "-site") &&
             strcmp(header_of(request, "Sec-Fetch-Dest"), "document") != 0)
        refuse(request, MHD_HTTP_FORBIDDEN, "Sec-Fetch-Site says that another site's page asks, which may not");
    return request->response ? MHD_NO : MHD_YES;
}

static const token *presented_token(const exchange *request)
{
    static const char scheme[] = "Bearer ";
    const char *given =
        MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_AUTHORIZATION);
    if (!given || strncasecmp(given, scheme, strlen(scheme)) != 0)
        return NULL;
    given += strlen(scheme);
    asn_text secret = text_of(given + strspn(given, " "));
    while (secret.size && strchr(" \t", secret.data[secret.size - 1]))
        secret.size--;
    return token_find(secret);
}

static void check_token(exchange *request)
{
    const token *found = presented_token(request);
    request->caller = found ? found->name : NULL;
    if (!found)
        refuse_with(request, MHD_HTTP_UNAUTHORIZED, HEADER(MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"lyric\""),
                    *header_of(request, MHD_HTTP_HEADER_AUTHORIZATION)
                        ? "that is not a Bearer token of api.token_file"
                        : "this needs the header Authorization: Bearer TOKEN, with a token of api.token_file");
    else if (!found->is_admin && request->route && !route_only_reads(request->route))
        refuse(request, MHD_HTTP_FORBIDDEN, "the token of %s is read-only; this needs the role admin", found->name);
}

bool guard_admits(exchange *request)
{
    if (is_loopback(request->process->config.api.address))
        MHD_get_connection_values(request->connection, MHD_HEADER_KIND, check_header, request);
    if (!request->response && tokens_are_needed() && !(request->route && route_is_public(request->route)))
        check_token(request);
    return !request->response;
}

bool guard_open(const settings *config, problem *why)
{
    char path[PATH_MAX];
    bool is_exposed = !is_loopback(config->api.address);
    if (!*config->api.token_file)
        return (!is_exposed && !*config->access.group) ||
               fail(why,
                    "%s, so the API needs tokens; make one with "
                    "`(umask 077; echo \"me admin $(openssl rand -hex 32)\" > %s/tokens)` and add "
                    "--set api.token_file=tokens",
                    is_exposed ? "api.address is not loopback"
                               : "with access.group an xApp could pass its rules by way of HTTP",
                    config->dir);
    if (!settings_file_path(config, config->api.token_file, path))
        return fail(why, "the path of api.token_file is too long");
    if (is_exposed && !*config->api.tls_key)
        log_warning(NULL, "tokens will cross the network in the clear; set api.tls_certificate and api.tls_key");
    return tokens_load(path, why);
}
