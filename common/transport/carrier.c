#include "common/transport/carrier.h"
#include "common/transport/checksum.h"

#include <errno.h>
#include <netinet/ip.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <usrsctp.h>
#include <utlist.h>

enum { BATCH = 32, BATCHES_PER_TURN = 4, SOCKET_BUFFER_SIZE = 8 << 20 };
enum { MAX_DATAGRAM = 65536, LOOPBACK_PACKET_SIZE = 8192 };
enum { HEADER_SIZE = sizeof(struct sctp_common_header), CHUNK_HEADER_SIZE = 4, DATA_FLAG_SACK_NOW = 0x08 };

struct carrier {
    uv_poll_t poll;
    int fd;
    carrier_set *set;
    ip_address local, remote; /* remote is all zero unless connected */
    unsigned users;
    carrier *prev, *next;
};

typedef struct {
    _Alignas(struct cmsghdr) uint8_t bytes[CMSG_SPACE(sizeof(struct in6_pktinfo))];
} control_space;

typedef struct {
    packet_path path;
    size_t size;
    uint8_t bytes[LOOPBACK_PACKET_SIZE];
} outgoing_packet;

struct carrier_set {
    uv_loop_t *loop;
    bool raw;
    carrier_events events;
    void *user;
    carrier *carriers;
    size_t waiting;
    outgoing_packet outbox[BATCH];
    uint8_t inbox[BATCH][MAX_DATAGRAM];
};

carrier_set *carriers_open(uv_loop_t *loop, bool raw, const carrier_events *events, void *user)
{
    carrier_set *set = calloc(1, sizeof *set);
    if (set) {
        set->loop = loop;
        set->raw = raw;
        set->events = *events;
        set->user = user;
    }
    return set;
}

void carriers_close(carrier_set *set)
{
    free(set);
}

static bool is_refusal(int code)
{
    return code == ECONNREFUSED || code == ENOPROTOOPT;
}

static bool has_sound_checksum(uint8_t *packet, size_t size)
{
    struct sctp_common_header *header = (struct sctp_common_header *)packet;
    uint32_t claimed = header->crc32c;
    header->crc32c = 0;
    return sctp_checksum(packet, size) == claimed;
}

static ip_address destination_of(const carrier *via, struct msghdr *message)
{
    ip_address address = via->local;
    struct cmsghdr *control = CMSG_FIRSTHDR(message);
    if (control && control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_PKTINFO)
        address.v4.sin_addr = ((struct in_pktinfo *)CMSG_DATA(control))->ipi_addr;
    if (control && control->cmsg_level == IPPROTO_IPV6 && control->cmsg_type == IPV6_PKTINFO)
        address.v6.sin6_addr = ((struct in6_pktinfo *)CMSG_DATA(control))->ipi6_addr;
    return address;
}

static void take_datagram(carrier *via, struct msghdr *message, size_t size)
{
    carrier_set *set = via->set;
    uint8_t *packet = message->msg_iov->iov_base;
    /* Only a raw IPv4 socket hands over the IP header. */
    size_t skipped = set->raw && via->local.any.sa_family == AF_INET ? (packet[0] & 0x0fu) * 4 : 0;
    if (size < skipped + HEADER_SIZE + CHUNK_HEADER_SIZE || !has_sound_checksum(packet + skipped, size - skipped))
        return;
    const struct sctp_common_header *header = (struct sctp_common_header *)(packet + skipped);
    ip_address source = address_from(message->msg_name);
    packet_path path = {.via = via,
                        .local = address_with_port(destination_of(via, message), ntohs(header->destination_port)),
                        .remote = address_with_port(source, ntohs(header->source_port)),
                        .remote_udp_port = set->raw ? 0 : address_port(&source)};
    set->events.on_packet(&path, packet + skipped, size - skipped, set->user);
}

static int receive_batch(carrier *via)
{
    struct mmsghdr messages[BATCH];
    struct iovec vectors[BATCH];
    ip_address sources[BATCH];
    control_space controls[BATCH];
    for (int i = 0; i < BATCH; i++) {
        vectors[i] = (struct iovec){via->set->inbox[i], MAX_DATAGRAM};
        messages[i].msg_hdr = (struct msghdr){.msg_name = &sources[i],
                                              .msg_namelen = sizeof sources[i],
                                              .msg_iov = &vectors[i],
                                              .msg_iovlen = 1,
                                              .msg_control = &controls[i],
                                              .msg_controllen = sizeof controls[i]};
    }
    int count = recvmmsg(via->fd, messages, BATCH, 0, NULL);
    if (count < 0 && is_refusal(errno))
        via->set->events.on_refused(via, via->set->user);
    for (int i = 0; i < count; i++)
        take_datagram(via, &messages[i].msg_hdr, messages[i].msg_len);
    return count;
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    /* libuv stops the handle when the socket holds an error, which the read below collects. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_readable);
    for (int batches = 0; batches < BATCHES_PER_TURN; batches++)
        if (receive_batch(poll->data) < BATCH)
            break;
}

static void *add_control(struct msghdr *message, control_space *space, int level, int type, size_t size)
{
    *space = (control_space){0};
    message->msg_control = space;
    message->msg_controllen = CMSG_SPACE(size);
    struct cmsghdr *control = (struct cmsghdr *)space;
    *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    return CMSG_DATA(control);
}

/* A wildcard socket must answer from the address that the peer used. */
static void set_source(struct msghdr *message, control_space *space, const ip_address *source)
{
    if (source->any.sa_family == AF_INET) {
        struct in_pktinfo *info = add_control(message, space, IPPROTO_IP, IP_PKTINFO, sizeof *info);
        info->ipi_spec_dst = source->v4.sin_addr;
    } else {
        struct in6_pktinfo *info = add_control(message, space, IPPROTO_IPV6, IPV6_PKTINFO, sizeof *info);
        info->ipi6_addr = source->v6.sin6_addr;
    }
}

/* A packet that the socket does not take is lost, as it could be on the wire, and SCTP sends it again. */
static void send_batch(carrier *via, struct mmsghdr *messages, size_t count)
{
    for (size_t done = 0; done < count;) {
        int sent = sendmmsg(via->fd, messages + done, count - done, 0);
        if (sent < 0 && is_refusal(errno))
            via->set->events.on_refused(via, via->set->user);
        done += sent > 0 ? (size_t)sent : 1;
    }
}

void carriers_flush(carrier_set *set)
{
    struct mmsghdr messages[BATCH];
    struct iovec vectors[BATCH];
    ip_address destinations[BATCH];
    control_space controls[BATCH];
    for (size_t i = 0, first = 0; i < set->waiting; i++) {
        outgoing_packet *packet = &set->outbox[i];
        carrier *via = packet->path.via;
        ((struct sctp_common_header *)packet->bytes)->crc32c = sctp_checksum(packet->bytes, packet->size);
        vectors[i] = (struct iovec){packet->bytes, packet->size};
        struct msghdr *message = &messages[i].msg_hdr;
        *message = (struct msghdr){.msg_iov = &vectors[i], .msg_iovlen = 1};
        if (via->remote.any.sa_family == AF_UNSPEC) {
            destinations[i] = address_with_port(packet->path.remote, packet->path.remote_udp_port);
            message->msg_name = &destinations[i];
            message->msg_namelen = address_size(&destinations[i]);
        }
        if (address_is_wildcard(&via->local))
            set_source(message, &controls[i], &packet->path.local);
        if (i + 1 == set->waiting || set->outbox[i + 1].path.via != via) {
            send_batch(via, messages + first, i + 1 - first);
            first = i + 1;
        }
    }
    set->waiting = 0;
}

/*
 * Without Nagle, usrsctp makes a packet of every message. DATA that would leave in the same flush anyway joins the
 * packet before it (RFC 9260 6.10), which saves most of a burst's cost and delays nothing.
 */
static bool bundle(outgoing_packet *last, const packet_path *path, const uint8_t *packet, size_t size)
{
    const struct sctp_common_header *old = (const void *)last->bytes, *new = (const void *)packet;
    size_t limit = address_is_loopback(&path->remote) ? LOOPBACK_PACKET_SIZE : PACKET_SIZE;
    uint8_t leading_chunk = last->bytes[HEADER_SIZE];
    if (packet[HEADER_SIZE] != SCTP_DATA || (leading_chunk != SCTP_DATA && leading_chunk != SCTP_SELECTIVE_ACK) ||
        last->size % 4 != 0 || last->size + size - HEADER_SIZE > limit ||
        old->verification_tag != new->verification_tag ||
        memcmp((const char *)&last->path, (const char *)path, sizeof *path) != 0)
        return false;
    memcpy(last->bytes + last->size, packet + HEADER_SIZE, size - HEADER_SIZE);
    /* A peer acknowledges every second packet, and this one may hold a whole congestion window. */
    if (leading_chunk == SCTP_DATA)
        last->bytes[last->size + 1] |= DATA_FLAG_SACK_NOW;
    last->size += size - HEADER_SIZE;
    return true;
}

void carrier_send(const packet_path *path, const uint8_t *packet, size_t size)
{
    carrier_set *set = path->via->set;
    if (size < HEADER_SIZE + CHUNK_HEADER_SIZE || size > LOOPBACK_PACKET_SIZE)
        return;
    if (set->waiting > 0 && bundle(&set->outbox[set->waiting - 1], path, packet, size))
        return;
    if (set->waiting == BATCH)
        carriers_flush(set);
    outgoing_packet *slot = &set->outbox[set->waiting++];
    slot->path = *path;
    slot->size = size;
    struct sctp_common_header *header = memcpy(slot->bytes, packet, size);
    header->source_port = htons(address_port(&path->local));
    header->destination_port = htons(address_port(&path->remote));
    header->crc32c = 0;
}

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

static int open_socket(const carrier_set *set, const ip_address *address, bool connected)
{
    int family = address->any.sa_family;
    int fd = socket(family, (set->raw ? SOCK_RAW : SOCK_DGRAM) | SOCK_NONBLOCK | SOCK_CLOEXEC,
                    set->raw ? IPPROTO_SCTP : IPPROTO_UDP);
    if (fd < 0)
        return -1;
    /* The forced forms pass net.core.rmem_max and wmem_max, and do nothing without CAP_NET_ADMIN. */
    static const int buffers[] = {SO_RCVBUF, SO_SNDBUF, SO_RCVBUFFORCE, SO_SNDBUFFORCE};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        set_option(fd, SOL_SOCKET, buffers[i], SOCKET_BUFFER_SIZE);
    if (family == AF_INET6)
        set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
    if (!connected && address_is_wildcard(address))
        set_option(fd, family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6, family == AF_INET ? IP_PKTINFO : IPV6_RECVPKTINFO,
                   1);
    socklen_t size = address_size(address);
    if ((connected ? connect(fd, &address->any, size) : bind(fd, &address->any, size)) == 0)
        return fd;
    int code = errno;
    close(fd);
    errno = code;
    return -1;
}

static carrier *acquire(carrier_set *set, ip_address address, bool connected)
{
    if (set->raw)
        address = address_with_port(address, 0);
    carrier *via;
    DL_FOREACH (set->carriers, via) {
        bool is_connected = via->remote.any.sa_family != AF_UNSPEC;
        if (is_connected == connected && address_equal(connected ? &via->remote : &via->local, &address)) {
            via->users++;
            return via;
        }
    }
    int fd = open_socket(set, &address, connected);
    if (fd < 0)
        return NULL;
    via = calloc(1, sizeof *via);
    if (!via || uv_poll_init(set->loop, &via->poll, fd) != 0) {
        free(via);
        close(fd);
        errno = ENOMEM;
        return NULL;
    }
    via->poll.data = via;
    via->fd = fd;
    via->set = set;
    via->users = 1;
    via->local = connected ? address_of_socket(fd) : address;
    if (connected)
        via->remote = address;
    DL_APPEND(set->carriers, via);
    uv_poll_start(&via->poll, UV_READABLE, on_readable);
    return via;
}

carrier *carrier_bind(carrier_set *set, ip_address local)
{
    return acquire(set, local, false);
}

carrier *carrier_connect(carrier_set *set, ip_address remote)
{
    return acquire(set, remote, true);
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

void carrier_release(carrier *via)
{
    if (--via->users > 0)
        return;
    carriers_flush(via->set);
    DL_DELETE(via->set->carriers, via);
    uv_close((uv_handle_t *)&via->poll, on_closed);
    close(via->fd);
}

const ip_address *carrier_local(const carrier *via)
{
    return &via->local;
}
