/* The kernel back end: a one-to-one socket (RFC 6458) for each association. */
#include "common/transport/backend.h"
#include "common/transport/error.h"

#include <errno.h>
#include <limits.h>
#include <netinet/sctp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <utlist.h>

/* Linux aborts a peer that finds the backlog full, so connections are made no faster than they can be accepted. */
enum { DIALS_PER_TURN = 32, ACCEPTS_PER_TURN = 64, RETRY_MS = 100 };

/* An association's socket, or a listening one. */
typedef struct kernel_socket {
    channel link;
    transport *stack;
    uv_poll_t poll;
    int fd;
    int watched;         /* the events that poll is started for */
    address_list remote; /* not empty while the socket waits to be connected */
    int dial_error;
    uint64_t stalled_at_ms;            /* if not 0, the rest of a message is awaited since then */
    struct kernel_socket *prev, *next; /* among the listeners, the waiting, or the stalled */
} kernel_socket;

typedef struct {
    kernel_socket *listeners, *waiting, *stalled;
    uv_timer_t retry;
} kernel_state;

typedef union {
    struct cmsghdr header;
    uint8_t bytes[CMSG_SPACE(sizeof(struct sctp_rcvinfo))];
} control_space;

static int new_socket(int family)
{
    return socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_SCTP);
}

bool kernel_has_sctp(void)
{
    int fd = new_socket(AF_INET);
    return fd >= 0 && close(fd) == 0;
}

#define SET(fd, name, value) (setsockopt(fd, IPPROTO_SCTP, name, &(value), sizeof(value)) == 0)

/* An accepted socket inherits all this from its listener. */
static bool configure(int fd, const transport_options *options)
{
    int on = 1;
    struct sctp_event_subscribe events = {.sctp_association_event = 1};
    struct sctp_initmsg init = {options->streams,
                                options->streams > MAX_INCOMING_STREAMS ? options->streams : MAX_INCOMING_STREAMS,
                                INIT_RETRANSMITS, RTO_MAX_MS};
    struct sctp_rtoinfo rto = {.srto_initial = RTO_INITIAL_MS, .srto_max = RTO_MAX_MS, .srto_min = RTO_MIN_MS};
    struct sctp_assocparams limits = {.sasoc_asocmaxrxt = options->max_retransmits};
    struct sctp_paddrparams path = {.spp_hbinterval = options->heartbeat_ms,
                                    .spp_pathmaxrxt = options->max_retransmits,
                                    .spp_flags = SPP_HB_ENABLE};
    /* A kernel refuses a longer list of events than it knows, so only the start of the list is passed. */
    socklen_t events_size = offsetof(struct sctp_event_subscribe, sctp_address_event);
    return setsockopt(fd, IPPROTO_SCTP, SCTP_EVENTS, &events, events_size) == 0 && SET(fd, SCTP_NODELAY, on) &&
           SET(fd, SCTP_RECVRCVINFO, on) && SET(fd, SCTP_INITMSG, init) && SET(fd, SCTP_RTOINFO, rto) &&
           SET(fd, SCTP_ASSOCINFO, limits) && SET(fd, SCTP_PEER_ADDR_PARAMS, path);
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void close_descriptor(int fd, bool abort)
{
    int code = errno;
    if (abort)
        setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
    close(fd);
    errno = code;
}

static void end_stall(kernel_socket *sock)
{
    kernel_state *state = sock->stack->state;
    if (sock->stalled_at_ms)
        DL_DELETE(state->stalled, sock);
    sock->stalled_at_ms = 0;
}

static void release(channel *link, bool abort)
{
    kernel_socket *sock = (kernel_socket *)link;
    kernel_state *state = sock->stack->state;
    if (sock->remote.count > 0)
        DL_DELETE(state->waiting, sock);
    end_stall(sock);
    uv_close((uv_handle_t *)&sock->poll, on_closed);
    close_descriptor(sock->fd, abort);
}

/* Takes the descriptor, even on failure. */
static kernel_socket *adopt(transport *stack, int fd)
{
    kernel_socket *sock = calloc(1, sizeof *sock);
    if (!sock || uv_poll_init(stack->loop, &sock->poll, fd) != 0) {
        free(sock);
        close_descriptor(fd, true);
        errno = ENOMEM;
        return NULL;
    }
    sock->stack = stack;
    sock->fd = fd;
    sock->poll.data = sock;
    return sock;
}

/* An IPv6 socket serves both families, so it is used if any address needs it. */
static kernel_socket *open_socket(transport *stack, const address_list *list)
{
    int family = AF_INET;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].any.sa_family == AF_INET6)
            family = AF_INET6;
    int fd = new_socket(family);
    if (fd < 0)
        return NULL;
    if (family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    if (configure(fd, &stack->options))
        return adopt(stack, fd);
    close_descriptor(fd, false);
    return NULL;
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    (void)events;
    kernel_socket *sock = poll->data;
    if (status < 0) /* libuv has stopped the handle */
        sock->watched = 0;
    association_wake(sock->link.assoc);
}

static void watch(channel *link, bool readable, bool writable)
{
    kernel_socket *sock = (kernel_socket *)link;
    int events = (readable ? UV_READABLE : 0) | (writable ? UV_WRITABLE : 0);
    if (sock->remote.count > 0)
        return;
    if (events != sock->watched)
        uv_poll_start(&sock->poll, events, on_ready);
    sock->watched = events;
}

static void on_connection(uv_poll_t *poll, int status, int events);

static void on_retry(uv_timer_t *timer)
{
    kernel_state *state = timer->data;
    for (kernel_socket *listener = state->listeners; listener; listener = listener->next)
        uv_poll_start(&listener->poll, UV_READABLE, on_connection);
    for (kernel_socket *sock = state->stalled; sock; sock = sock->next)
        association_wake(sock->link.assoc);
}

static void retry_soon(kernel_state *state)
{
    if (!uv_is_active((uv_handle_t *)&state->retry))
        uv_timer_start(&state->retry, on_retry, RETRY_MS, 0);
}

static void on_connection(uv_poll_t *poll, int status, int events)
{
    (void)events;
    kernel_socket *listener = poll->data;
    kernel_state *state = listener->stack->state;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        ip_address peer = {0};
        int fd = accept4(listener->fd, &peer.any, &(socklen_t){sizeof peer}, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0) {
            /* Out of descriptors, the listener stays readable and would spin the loop. */
            if (errno != EAGAIN || status < 0) {
                uv_poll_stop(poll);
                retry_soon(state);
            }
            return;
        }
        kernel_socket *sock = adopt(listener->stack, fd);
        if (!sock)
            continue;
        sock->link.peer = address_from(&peer.any);
        if (!association_new(listener->stack, &sock->link))
            release(&sock->link, true);
    }
}

static bool listen_on(transport *stack, const address_list *given, uint16_t sctp_port, transport_error *error)
{
    kernel_state *state = stack->state;
    address_list list = *given;
    kernel_socket *listener = open_socket(stack, &list);
    if (!listener && errno == EAFNOSUPPORT && list.count == 1 && address_is_wildcard(&list.items[0]) &&
        address_list_parse(&list, "0.0.0.0", sctp_port, error))
        listener = open_socket(stack, &list);
    if (!listener)
        return transport_fail_at(error, "listen on", &list.items[0], errno);
    setsockopt(listener->fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));

    size_t bound = 0;
    while (bound < list.count && sctp_bindx(listener->fd, &list.items[bound].any, 1, SCTP_BINDX_ADD_ADDR) == 0)
        bound++;
    if (bound < list.count || listen(listener->fd, INT_MAX) != 0) {
        transport_fail_at(error, "listen on", &list.items[bound % list.count], errno);
        release(&listener->link, false);
        return false;
    }
    LL_PREPEND(state->listeners, listener);
    uv_poll_start(&listener->poll, UV_READABLE, on_connection);
    return true;
}

static channel *dial(transport *stack, const address_list *list, uint16_t sctp_port, transport_error *error)
{
    (void)sctp_port;
    kernel_state *state = stack->state;
    kernel_socket *sock = open_socket(stack, list);
    if (!sock) {
        transport_fail_at(error, "connect to", &list->items[0], errno);
        return NULL;
    }
    sock->remote = *list;
    sock->link.peer = list->items[0];
    DL_APPEND(state->waiting, sock);
    return &sock->link;
}

static void connect_waiting(transport *stack)
{
    kernel_state *state = stack->state;
    for (int dials = 0; dials < DIALS_PER_TURN && state->waiting; dials++) {
        kernel_socket *sock = state->waiting;
        address_list *list = &sock->remote;
        _Alignas(ip_address) uint8_t packed[sizeof list->items];
        for (size_t i = 0, size = 0; i < list->count; size += address_size(&list->items[i++]))
            memcpy(packed + size, &list->items[i], address_size(&list->items[i]));
        if (sctp_connectx(sock->fd, (struct sockaddr *)packed, (int)list->count, NULL) != 0 && errno != EINPROGRESS)
            sock->dial_error = errno;
        DL_DELETE(state->waiting, sock);
        list->count = 0;
        association_wake(sock->link.assoc);
    }
}

/* getsockname gives any one of the association's addresses. The one on the route to the peer is preferred. */
static ip_address local_address(const kernel_socket *sock)
{
    ip_address chosen = address_of_socket(sock->fd), routed = {0};
    const ip_address *peer = &sock->link.peer;
    int probe = socket(peer->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return chosen;
    if (connect(probe, &peer->any, address_size(peer)) == 0)
        routed = address_with_port(address_of_socket(probe), address_port(&chosen));
    close(probe);

    struct sockaddr *all;
    int count = sctp_getladdrs(sock->fd, 0, &all);
    for (int i = 0, offset = 0; i < count; i++) {
        const struct sockaddr *item = (const struct sockaddr *)((const uint8_t *)all + offset);
        ip_address candidate = address_from(item);
        if (address_equal(&candidate, &routed) || address_is_wildcard(&candidate))
            chosen = routed;
        offset += item->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    }
    if (count > 0)
        sctp_freeladdrs(all);
    return chosen;
}

static const char *reason_for(int code)
{
    switch (code) {
    case ECONNREFUSED:
    case ENOPROTOOPT:
        return REASON_REFUSED;
    case ECONNRESET:
        return REASON_ABORTED;
    case ETIMEDOUT:
    case 0:
        return REASON_SILENT;
    default:
        return explain_errno(code);
    }
}

static read_kind read_notification(kernel_socket *sock, const uint8_t *bytes, size_t size, read_result *result)
{
    struct sctp_assoc_change change;
    if (size < sizeof change)
        return READ_IGNORED;
    memcpy(&change, bytes, sizeof change);
    if (change.sac_type != SCTP_ASSOC_CHANGE)
        return READ_IGNORED;
    result->streams = change.sac_outbound_streams;
    if (change.sac_state == SCTP_RESTART)
        return READ_RESTART;
    if (change.sac_state == SCTP_COMM_UP) {
        sock->link.local = local_address(sock);
        return READ_UP;
    }
    int code = 0;
    getsockopt(sock->fd, SOL_SOCKET, SO_ERROR, &code, &(socklen_t){sizeof code});
    if (change.sac_state == SCTP_SHUTDOWN_COMP)
        result->reason = REASON_SHUTDOWN;
    else if (change.sac_state == SCTP_CANT_STR_ASSOC)
        result->reason = code == ETIMEDOUT ? REASON_UNANSWERED : REASON_REFUSED;
    else /* RFC 6458 6.1.1: the peer's ABORT chunk follows */
        result->reason = size > sizeof change ? REASON_ABORTED : reason_for(code);
    return READ_END;
}

/* After a restart in the middle of a message, Linux waits for ever for its rest, and shows nothing that follows. */
static read_kind await_rest(kernel_socket *sock, read_result *result)
{
    kernel_state *state = sock->stack->state;
    uint64_t now = uv_now(sock->stack->loop);
    if (!sock->stalled_at_ms) {
        sock->stalled_at_ms = now;
        DL_APPEND(state->stalled, sock);
    }
    retry_soon(state);
    result->reason = "the peer left a message unfinished";
    uint64_t patience_ms = (sock->stack->options.max_retransmits + UINT64_C(1)) * RTO_MAX_MS;
    return now - sock->stalled_at_ms < patience_ms ? READ_NOTHING : READ_END;
}

static read_kind read_socket(channel *link, uint8_t *buffer, size_t capacity, read_result *result)
{
    kernel_socket *sock = (kernel_socket *)link;
    if (sock->remote.count > 0)
        return READ_NOTHING;
    if (sock->dial_error) {
        result->reason = reason_for(sock->dial_error);
        return READ_END;
    }
    control_space control;
    struct msghdr header = {.msg_iov = &(struct iovec){buffer, capacity},
                            .msg_iovlen = 1,
                            .msg_control = &control,
                            .msg_controllen = sizeof control};
    ssize_t size = recvmsg(sock->fd, &header, 0);
    if (size < 0 && errno == EAGAIN)
        return link->assoc->incoming ? await_rest(sock, result) : READ_NOTHING;
    end_stall(sock);
    if (size <= 0) {
        result->reason = size == 0 ? REASON_SHUTDOWN : reason_for(errno);
        return READ_END;
    }
    if (header.msg_flags & MSG_NOTIFICATION)
        return read_notification(sock, buffer, size, result);
    struct sctp_rcvinfo info = {0};
    if (CMSG_FIRSTHDR(&header) && control.header.cmsg_type == SCTP_RCVINFO)
        memcpy(&info, CMSG_DATA(&control.header), sizeof info);
    result->part = (transport_message){buffer, size, info.rcv_sid, ntohl(info.rcv_ppid)};
    result->end_of_record = header.msg_flags & MSG_EOR;
    return READ_DATA;
}

static write_result write_once(int fd, const transport_message *message)
{
    struct sctp_sndinfo info = {.snd_sid = message->stream, .snd_ppid = htonl(message->ppid)};
    control_space control = {.bytes = {0}};
    control.header.cmsg_len = CMSG_LEN(sizeof info);
    control.header.cmsg_level = IPPROTO_SCTP;
    control.header.cmsg_type = SCTP_SNDINFO;
    memcpy(CMSG_DATA(&control.header), &info, sizeof info);
    struct msghdr header = {.msg_iov = &(struct iovec){(void *)message->data, message->size},
                            .msg_iovlen = 1,
                            .msg_control = &control,
                            .msg_controllen = CMSG_SPACE(sizeof info)};
    if (sendmsg(fd, &header, MSG_NOSIGNAL) >= 0)
        return WRITE_DONE;
    if (errno == EAGAIN || errno == ENOMEM || errno == ENOBUFS)
        return WRITE_BLOCKED;
    return errno == EMSGSIZE ? WRITE_TOO_LONG : WRITE_BROKEN;
}

static write_result write_socket(channel *link, const transport_message *message)
{
    int fd = ((kernel_socket *)link)->fd;
    write_result result = write_once(fd, message);
    if (result != WRITE_TOO_LONG || message->size > INT_MAX / 2)
        return result;
    /* Linux takes a message only whole. The forced form passes net.core.wmem_max, given CAP_NET_ADMIN. */
    int size = (int)message->size;
    if (setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &size, sizeof size) != 0)
        setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
    return write_once(fd, message);
}

static void shut_down(channel *link)
{
    shutdown(((kernel_socket *)link)->fd, SHUT_WR);
}

static bool open_kernel(transport *stack, transport_error *error)
{
    if (!kernel_has_sctp())
        return transport_fail(error, "the kernel has no SCTP (%m); load it with `modprobe sctp`, or use the raw "
                                     "transport, or udp between Lyric's own programs");
    kernel_state *state = calloc(1, sizeof *state);
    if (!state)
        return transport_fail(error, "cannot start SCTP: out of memory");
    uv_timer_init(stack->loop, &state->retry);
    state->retry.data = stack->state = state;
    return true;
}

static void close_kernel(transport *stack)
{
    kernel_state *state = stack->state;
    for (kernel_socket *listener = state->listeners; listener; listener = listener->next)
        release(&listener->link, false);
    uv_close((uv_handle_t *)&state->retry, on_closed);
}

const backend kernel_backend = {
    .open = open_kernel,
    .close = close_kernel,
    .listen = listen_on,
    .connect = dial,
    .end_turn = connect_waiting,
    .read = read_socket,
    .write = write_socket,
    .watch = watch,
    .shutdown = shut_down,
    .release = release,
};
