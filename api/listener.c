#include "api/listener.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

static bool set_option(int descriptor, int level, int name, int value)
{
    return setsockopt(descriptor, level, name, &value, sizeof value) == 0;
}

int listener_open(const char *address, uint16_t port, problem *why)
{
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } local;
    bool is_ipv6 = uv_ip4_addr(address, port, &local.v4) != 0;
    if (is_ipv6)
        uv_ip6_addr(address, port, &local.v6);

    /* SO_REUSEADDR lets a restart bind while the last run's connections linger. */
    int descriptor = socket(local.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor >= 0 && set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, 1) &&
        (!is_ipv6 || set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 0)) &&
        bind(descriptor, &local.any, is_ipv6 ? sizeof local.v6 : sizeof local.v4) == 0 &&
        listen(descriptor, SOMAXCONN) == 0)
        return descriptor;

    fail(why, "cannot listen on %s port %u: %s; choose another with %s", address, port, strerror(errno),
         errno == EADDRINUSE || errno == EACCES ? "--set api.port=PORT or LYRIC_API_PORT"
                                                : "--set api.address=ADDRESS or LYRIC_API_ADDRESS");
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}
