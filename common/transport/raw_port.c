#include "common/transport/raw_port.h"

#include "common/transport/error.h"

#include <errno.h>
#include <stdio.h>
#include <sys/un.h>
#include <unistd.h>

/* RFC 6335's dynamic range, above the E2 ports. */
enum { FIRST_FREE_PORT = 49152, FREE_PORTS = 16384 };

bool raw_is_usable(transport_error *error)
{
    /* Asking for a socket instead would load the module. */
    if (access("/proc/net/sctp", F_OK) == 0)
        return transport_fail(error, "cannot use raw SCTP: the kernel's own SCTP would abort every association; "
                                     "use the kernel transport");
    int fd = socket(AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_SCTP);
    if (fd < 0)
        return transport_fail(error, "cannot open a raw IP socket: %m; run as root, grant CAP_NET_RAW "
                                     "(`setcap cap_net_raw+ep PROGRAM`), or use the udp transport");
    close(fd);
    return true;
}

/* An abstract socket name has the scope of a port, the network namespace, and goes with its process. */
int raw_claim_port(uint16_t port)
{
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    int length = 1 + snprintf(name.sun_path + 1, sizeof name.sun_path - 1, "lyric-raw-sctp-%u", port);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || bind(fd, (struct sockaddr *)&name, offsetof(struct sockaddr_un, sun_path) + length) == 0)
        return fd;
    int code = errno;
    close(fd);
    errno = code;
    return -1;
}

int raw_claim_free_port(uint16_t *port)
{
    static unsigned next;
    if (next == 0)
        next = (unsigned)uv_hrtime();
    for (int tried = 0; tried < FREE_PORTS; tried++) {
        *port = FIRST_FREE_PORT + next++ % FREE_PORTS;
        int fd = raw_claim_port(*port);
        if (fd >= 0 || errno != EADDRINUSE)
            return fd;
    }
    return -1;
}
