#include "common/transport/userland_socket.h"

#include "common/transport/carrier.h"
#include "common/transport/error.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/param.h>
#include <usrsctp.h>

/* It travels in cookies, so it must not be a real pointer. */
#define ONLY_ADDRESS ((void *)1)

enum { WINDOW_SIZE = 256 * 1024, MAX_CHUNKS = 4096, COOKIE_LIFE_MS = 10000, SACK_DELAY_MS = 100, BACKLOG = 16 };

/* usrsctp walks all its timers at each tick, so the tick lengthens with their number to keep idle CPU low. */
enum { MIN_TICK_MS = 50, MAX_TICK_MS = 200, SOCKETS_PER_TICK_MS = 10 };

static userland_output send_packet;
static unsigned socket_count;
static uint64_t timers_run_at_ms;

static uint64_t now_ms(void)
{
    return uv_hrtime() / 1000000;
}

static int on_output(void *address, void *packet, size_t size, uint8_t tos, uint8_t dont_fragment)
{
    (void)address, (void)tos, (void)dont_fragment;
    send_packet(ntohs(((struct sctp_common_header *)packet)->destination_port), packet, size);
    return 0;
}

void userland_start(userland_output output)
{
    if (send_packet)
        return;
    send_packet = output;
    timers_run_at_ms = now_ms();

    /* Even this form starts one thread, which only sleeps. It must not take the program's signals. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    usrsctp_init_nothreads(0, on_output, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);

    usrsctp_enable_crc32c_offload(); /* the checksum covers the real ports, so the carrier handles it */
    usrsctp_sysctl_set_sctp_ecn_enable(0);
    usrsctp_sysctl_set_sctp_pr_enable(0);
    usrsctp_sysctl_set_sctp_auto_asconf(0);
    usrsctp_sysctl_set_sctp_asconf_enable(0);
    usrsctp_sysctl_set_sctp_auth_enable(0);
    usrsctp_sysctl_set_sctp_reconfig_enable(0);
    usrsctp_sysctl_set_sctp_sendspace(WINDOW_SIZE);
    usrsctp_sysctl_set_sctp_recvspace(WINDOW_SIZE);
    usrsctp_sysctl_set_sctp_max_chunks_on_queue(MAX_CHUNKS);
    usrsctp_sysctl_set_sctp_valid_cookie_life_default(COOKIE_LIFE_MS);
    usrsctp_sysctl_set_sctp_delayed_sack_time_default(SACK_DELAY_MS);
    usrsctp_register_address(ONLY_ADDRESS);
}

void userland_input(uint16_t local_alias, uint16_t peer_alias, uint8_t *packet, size_t size)
{
    struct sctp_common_header *header = (struct sctp_common_header *)packet;
    header->source_port = htons(peer_alias);
    header->destination_port = htons(local_alias);
    usrsctp_conninput(ONLY_ADDRESS, packet, size, 0);
}

unsigned userland_run_timers(void)
{
    unsigned tick = MIN(MAX(socket_count / SOCKETS_PER_TICK_MS, MIN_TICK_MS), MAX_TICK_MS);
    uint64_t now = now_ms(), elapsed = now - timers_run_at_ms;
    if (elapsed < tick) /* another transport has just run them */
        return tick - elapsed;
    timers_run_at_ms = now;
    /* After a stall the stack's clock falls behind, so that no peer is blamed for answers that lie unread. */
    usrsctp_handle_timers(MIN(elapsed, RTO_MIN_MS / 2));
    return tick;
}

static struct sockaddr_conn alias_address(uint16_t alias)
{
    return (struct sockaddr_conn){.sconn_family = AF_CONN, .sconn_port = htons(alias), .sconn_addr = ONLY_ADDRESS};
}

#define SET(socket, name, value) (usrsctp_setsockopt(socket, IPPROTO_SCTP, name, &(value), sizeof(value)) == 0)

static bool configure(struct socket *socket, const transport_options *options)
{
    int on = 1, off = 0;
    struct sctp_event changes = {.se_type = SCTP_ASSOC_CHANGE, .se_on = 1};
    struct sctp_initmsg init = {options->streams,
                                options->streams > MAX_INCOMING_STREAMS ? options->streams : MAX_INCOMING_STREAMS,
                                INIT_RETRANSMITS, RTO_MAX_MS};
    struct sctp_rtoinfo rto = {.srto_initial = RTO_INITIAL_MS, .srto_max = RTO_MAX_MS, .srto_min = RTO_MIN_MS};
    struct sctp_assocparams limits = {.sasoc_asocmaxrxt = options->max_retransmits};
    struct sctp_paddrparams path = {.spp_hbinterval = options->heartbeat_ms,
                                    .spp_pathmaxrxt = options->max_retransmits,
                                    .spp_pathmtu = PACKET_SIZE - sizeof(struct sctp_common_header),
                                    .spp_flags = SPP_HB_ENABLE | SPP_PMTUD_DISABLE};
    return usrsctp_set_non_blocking(socket, 1) == 0 && SET(socket, SCTP_NODELAY, on) &&
           SET(socket, SCTP_RECVRCVINFO, on) && SET(socket, SCTP_FRAGMENT_INTERLEAVE, off) &&
           SET(socket, SCTP_EVENT, changes) && SET(socket, SCTP_INITMSG, init) && SET(socket, SCTP_RTOINFO, rto) &&
           SET(socket, SCTP_ASSOCINFO, limits) && SET(socket, SCTP_PEER_ADDR_PARAMS, path);
}

struct socket *userland_socket(const transport_options *options, uint16_t alias)
{
    struct socket *socket = usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
    if (!socket)
        return NULL;
    socket_count++;
    struct sockaddr_conn local = alias_address(alias);
    if (configure(socket, options) && usrsctp_bind(socket, (struct sockaddr *)&local, sizeof local) == 0)
        return socket;
    userland_close(socket);
    return NULL;
}

bool userland_listen(struct socket *listener)
{
    return usrsctp_listen(listener, BACKLOG) == 0;
}

struct socket *userland_accept(struct socket *listener)
{
    struct socket *socket = usrsctp_accept(listener, NULL, NULL);
    if (socket) {
        socket_count++;
        usrsctp_set_non_blocking(socket, 1);
    }
    return socket;
}

bool userland_connect(struct socket *socket, uint16_t peer_alias)
{
    struct sockaddr_conn peer = alias_address(peer_alias);
    return usrsctp_connect(socket, (struct sockaddr *)&peer, sizeof peer) == 0 || errno == EINPROGRESS;
}

static void on_news(struct socket *socket, void *user, int flags)
{
    (void)socket, (void)flags;
    association_wake(((channel *)user)->assoc);
}

void userland_attach(struct socket *socket, channel *link)
{
    usrsctp_set_upcall(socket, on_news, link);
}

static read_kind read_notification(const uint8_t *bytes, size_t size, read_result *result)
{
    struct sctp_assoc_change change;
    if (size < sizeof change)
        return READ_IGNORED;
    memcpy(&change, bytes, sizeof change);
    if (change.sac_type != SCTP_ASSOC_CHANGE)
        return READ_IGNORED;
    bool by_peer = size > sizeof change; /* RFC 6458 6.1.1: the peer's ABORT chunk follows */
    result->streams = change.sac_outbound_streams;
    switch (change.sac_state) {
    case SCTP_COMM_UP:
        return READ_UP;
    case SCTP_RESTART:
        return READ_RESTART;
    case SCTP_COMM_LOST:
        result->reason = by_peer ? REASON_ABORTED : REASON_SILENT;
        return READ_END;
    case SCTP_CANT_STR_ASSOC:
        result->reason = by_peer ? REASON_REFUSED : REASON_UNANSWERED;
        return READ_END;
    default:
        result->reason = REASON_SHUTDOWN;
        return READ_END;
    }
}

read_kind userland_read(struct socket *socket, uint8_t *buffer, size_t capacity, read_result *result)
{
    struct sctp_rcvinfo info = {0};
    int flags = 0;
    ssize_t size = usrsctp_recvv(socket, buffer, capacity, NULL, &(socklen_t){0}, &info, &(socklen_t){sizeof info},
                                 &(unsigned){0}, &flags);
    if (size < 0 && errno == EWOULDBLOCK)
        return READ_NOTHING;
    if (size <= 0) {
        result->reason = size == 0 ? REASON_SHUTDOWN : errno == ECONNRESET ? REASON_ABORTED : REASON_SILENT;
        return READ_END;
    }
    if (flags & MSG_NOTIFICATION)
        return read_notification(buffer, size, result);
    result->part = (transport_message){buffer, size, info.rcv_sid, ntohl(info.rcv_ppid)};
    result->end_of_record = flags & MSG_EOR;
    return READ_DATA;
}

static write_result write_once(struct socket *socket, const transport_message *message)
{
    struct sctp_sndinfo info = {.snd_sid = message->stream, .snd_ppid = htonl(message->ppid)};
    if (usrsctp_sendv(socket, message->data, message->size, NULL, 0, &info, sizeof info, SCTP_SENDV_SNDINFO, 0) >= 0)
        return WRITE_DONE;
    return errno == EWOULDBLOCK ? WRITE_BLOCKED : errno == EMSGSIZE ? WRITE_TOO_LONG : WRITE_BROKEN;
}

write_result userland_write(struct socket *socket, const transport_message *message)
{
    write_result result = write_once(socket, message);
    if (result != WRITE_TOO_LONG || message->size > INT_MAX - WINDOW_SIZE)
        return result;
    int size = (int)message->size + WINDOW_SIZE;
    usrsctp_setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
    return write_once(socket, message);
}

void userland_shutdown(struct socket *socket)
{
    usrsctp_shutdown(socket, SHUT_WR);
}

void userland_close(struct socket *socket)
{
    struct linger at_once = {.l_onoff = 1};
    usrsctp_set_upcall(socket, NULL, NULL);
    usrsctp_setsockopt(socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    usrsctp_close(socket);
    socket_count--;
}
