/* The udp and raw back ends: matches the carriers' packets to usrsctp's sockets. */
#include "common/transport/carrier.h"
#include "common/transport/error.h"
#include "common/transport/raw_port.h"
#include "common/transport/userland_socket.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <usrsctp.h>

#define HASH_NONFATAL_OOM 1
#include <uthash.h>
#include <utlist.h>

/* Senders that have not completed a handshake. The oldest makes room for the next. */
enum { MAX_STRANGERS = 4096 };
/* Thousands of INITs at once would overflow the peer's socket. Each tick, and each answer, lets more go. */
enum { DIALS_PER_TICK = 128 };

typedef struct userland userland;

/* One remote SCTP endpoint. */
typedef struct flow {
    channel link;
    userland *host;
    packet_path path;
    uint16_t alias;
    bool dialled;          /* this end connected, and holds the carrier */
    int port_claim;        /* of a dialled raw flow, else -1 */
    struct socket *socket; /* NULL for a stranger, and until dialling starts */
    const char *failure;
    uint32_t tag;                     /* the peer's, as of its latest handshake */
    bool has_shaken_hands;            /* again, during the packet being taken */
    unsigned unread_restarts;         /* handshakes under a new tag, whose notifications have yet to be read */
    struct flow **list, *prev, *next; /* list is one of the host's three, or NULL once up */
    UT_hash_handle hh;
} flow;

/* One address and SCTP port that takes new peers. */
typedef struct door {
    carrier *via;
    uint16_t port;
    int port_claim; /* held by the first door of a raw endpoint, else -1 */
    struct door *next;
} door;

struct userland {
    transport *stack;
    carrier_set *carriers;
    door *doors;
    struct socket *listener; /* serves every door */
    uint16_t listener_alias;
    flow *flows; /* by path */
    flow *strangers, *waiting, *dialling;
    size_t stranger_count, dial_credit;
    uv_timer_t tick;
};

static flow *aliases[UINT16_MAX + 1];
static flow listener_mark;

/* In rotation, so that a late packet or cookie does not meet the next holder. Returns 0 if all are taken. */
static uint16_t take_alias(flow *holder)
{
    static uint16_t last;
    for (unsigned tried = 0; tried <= UINT16_MAX; tried++) {
        if (++last != 0 && !aliases[last]) {
            aliases[last] = holder;
            return last;
        }
    }
    return 0;
}

static void move_to(flow *peer, flow **list)
{
    userland *host = peer->host;
    if (peer->list)
        DL_DELETE(*peer->list, peer);
    host->stranger_count -= peer->list == &host->strangers;
    peer->list = list;
    host->stranger_count += list == &host->strangers;
    if (list)
        DL_APPEND(*list, peer);
}

static flow *flow_new(userland *host)
{
    flow *peer = calloc(1, sizeof *peer);
    if (!peer || !(peer->alias = take_alias(peer))) {
        free(peer);
        return NULL;
    }
    peer->host = host;
    peer->port_claim = -1;
    return peer;
}

static bool flow_set_path(flow *peer, const packet_path *path)
{
    peer->path = *path;
    peer->link.peer = path->remote;
    peer->link.local = path->local;
    HASH_ADD(hh, peer->host->flows, path, sizeof peer->path, peer);
    return peer->hh.tbl != NULL;
}

static void flow_free(flow *peer)
{
    move_to(peer, NULL);
    if (peer->socket)
        userland_close(peer->socket);
    if (peer->hh.tbl)
        HASH_DEL(peer->host->flows, peer);
    if (peer->dialled)
        carrier_release(peer->path.via);
    if (peer->port_claim >= 0)
        close(peer->port_claim);
    aliases[peer->alias] = NULL;
    free(peer);
}

static void fail(flow *peer, const char *reason)
{
    peer->failure = reason;
    move_to(peer, NULL);
    association_wake(peer->link.assoc);
}

static void on_tick(uv_timer_t *tick)
{
    userland *host = tick->data;
    unsigned next_ms = userland_run_timers();
    host->dial_credit = DIALS_PER_TICK;
    if (host->waiting)
        transport_wake(host->stack);
    if (host->stack->count > 0)
        uv_timer_start(tick, on_tick, next_ms, 0);
}

static void keep_ticking(userland *host)
{
    if (!uv_is_active((uv_handle_t *)&host->tick))
        uv_timer_start(&host->tick, on_tick, userland_run_timers(), 0);
}

/* The stack's COOKIE ACK shows that it has believed the peer's cookie. */
static void note_handshake(flow *peer, const uint8_t *packet, size_t size)
{
    struct sctp_common_header header;
    if (size <= sizeof header || packet[sizeof header] != SCTP_COOKIE_ACK || peer->dialled)
        return;
    memcpy(&header, packet, sizeof header);
    peer->has_shaken_hands = peer->link.assoc != NULL;
    peer->unread_restarts += peer->has_shaken_hands && header.verification_tag != peer->tag;
    peer->tag = header.verification_tag;
}

static void on_output(uint16_t peer_alias, const uint8_t *packet, size_t size)
{
    flow *peer = aliases[peer_alias];
    if (peer && peer != &listener_mark) {
        note_handshake(peer, packet, size);
        carrier_send(&peer->path, packet, size);
        transport_wake(peer->host->stack);
    }
}

static bool has_door(const userland *host, const carrier *via, uint16_t port)
{
    for (const door *entry = host->doors; entry; entry = entry->next)
        if (entry->via == via && entry->port == port)
            return true;
    return false;
}

static flow *meet_stranger(userland *host, const packet_path *path)
{
    /* A raw socket also sees the packets of every other program. */
    if (!has_door(host, path->via, address_port(&path->local)))
        return NULL;
    if (host->stranger_count == MAX_STRANGERS)
        flow_free(host->strangers);
    flow *peer = flow_new(host);
    if (!peer)
        return NULL;
    if (!flow_set_path(peer, path)) {
        flow_free(peer);
        return NULL;
    }
    move_to(peer, &host->strangers);
    return peer;
}

/* Called after each packet of a stranger, so a completed handshake can only be that stranger's. */
static void admit(flow *peer)
{
    userland *host = peer->host;
    peer->socket = userland_accept(host->listener);
    if (!peer->socket)
        return;
    move_to(peer, NULL);
    if (!association_new(host->stack, &peer->link)) {
        flow_free(peer);
        return;
    }
    userland_attach(peer->socket, &peer->link);
    keep_ticking(host);
}

/* A peer may be back before the end of its last association has been read. The next stranger must not get that. */
static void refuse_early_return(flow *peer)
{
    peer->has_shaken_hands = false;
    struct socket *early = userland_accept(peer->host->listener);
    if (early)
        userland_close(early);
}

static void on_packet(const packet_path *path, uint8_t *packet, size_t size, void *user)
{
    userland *host = user;
    flow *peer;
    HASH_FIND(hh, host->flows, path, sizeof *path, peer);
    if (!peer && !(peer = meet_stranger(host, path)))
        return;
    userland_input(peer->dialled ? peer->alias : host->listener_alias, peer->alias, packet, size);
    if (peer->has_shaken_hands)
        refuse_early_return(peer);
    if (peer->link.assoc)
        association_wake(peer->link.assoc);
    else
        admit(peer);
}

/* ICMP is easily forged, so it ends only attempts to connect. */
static void on_refused(carrier *via, void *user)
{
    userland *host = user;
    flow *peer, *next;
    DL_FOREACH_SAFE (host->dialling, peer, next)
        if (peer->path.via == via)
            fail(peer, REASON_REFUSED);
}

static void end_turn(transport *stack)
{
    userland *host = stack->state;
    for (; host->waiting && host->dial_credit > 0; host->dial_credit--) {
        flow *peer = host->waiting;
        move_to(peer, &host->dialling);
        peer->socket = userland_socket(&stack->options, peer->alias);
        if (peer->socket && userland_connect(peer->socket, peer->alias))
            userland_attach(peer->socket, &peer->link);
        else
            fail(peer, "usrsctp cannot make a socket");
    }
    carriers_flush(host->carriers);
}

static bool set_dialled_path(flow *peer, carrier *via, const ip_address *remote, uint16_t sctp_port)
{
    bool raw = peer->host->stack->options.kind == TRANSPORT_RAW;
    peer->dialled = true;
    peer->path.via = via;
    /* Over UDP the carrier's own port sets this process apart, so any SCTP port that is unique within it will do. */
    uint16_t local_port = peer->alias;
    if (raw && (peer->port_claim = raw_claim_free_port(&local_port)) < 0)
        return false;
    return flow_set_path(peer, &(packet_path){.via = via,
                                              .local = address_with_port(*carrier_local(via), local_port),
                                              .remote = address_with_port(*remote, sctp_port),
                                              .remote_udp_port = raw ? 0 : address_port(remote)});
}

static channel *dial(transport *stack, const address_list *list, uint16_t sctp_port, transport_error *error)
{
    userland *host = stack->state;
    const ip_address *remote = &list->items[0];
    flow *peer = flow_new(host);
    if (!peer) {
        transport_fail(error, "cannot connect: usrsctp serves at most %d peers in a process", UINT16_MAX);
        return NULL;
    }
    carrier *via = carrier_connect(host->carriers, *remote);
    if (!via || !set_dialled_path(peer, via, remote, sctp_port)) {
        transport_fail_at(error, "connect to", remote, errno);
        flow_free(peer);
        return NULL;
    }
    move_to(peer, &host->waiting);
    keep_ticking(host);
    return &peer->link;
}

static bool start_listener(userland *host)
{
    if (!host->listener_alias && !(host->listener_alias = take_alias(&listener_mark)))
        return false;
    if (!host->listener)
        host->listener = userland_socket(&host->stack->options, host->listener_alias);
    return host->listener && userland_listen(host->listener);
}

/* Returns 0 or an errno value. */
static int open_door(userland *host, const ip_address *address, uint16_t sctp_port)
{
    carrier *via = carrier_bind(host->carriers, *address);
    if (!via)
        return errno;
    bool taken = has_door(host, via, sctp_port);
    door *entry = taken ? NULL : malloc(sizeof *entry);
    if (!entry) {
        carrier_release(via);
        return taken ? EADDRINUSE : ENOMEM;
    }
    *entry = (door){.via = via, .port = sctp_port, .port_claim = -1};
    LL_PREPEND(host->doors, entry);
    return 0;
}

static int open_doors(userland *host, const ip_address *address, uint16_t sctp_port)
{
    int code = open_door(host, address, sctp_port);
    if (address->any.sa_family == AF_INET || !address_is_wildcard(address) || (code != 0 && code != EAFNOSUPPORT))
        return code;
    ip_address any_v4 = {0};
    any_v4.v4.sin_family = AF_INET;
    any_v4 = address_with_port(any_v4, address_port(address));
    return open_door(host, &any_v4, sctp_port);
}

static void close_doors_down_to(userland *host, const door *kept)
{
    while (host->doors != kept) {
        door *entry = host->doors;
        host->doors = entry->next;
        carrier_release(entry->via);
        if (entry->port_claim >= 0)
            close(entry->port_claim);
        free(entry);
    }
}

static bool listen_on(transport *stack, const address_list *list, uint16_t sctp_port, transport_error *error)
{
    userland *host = stack->state;
    if (!start_listener(host))
        return transport_fail(error, "cannot listen: usrsctp cannot make a socket");
    const door *before = host->doors;
    bool claimed = stack->options.kind != TRANSPORT_RAW;
    for (const door *entry = before; entry; entry = entry->next)
        claimed |= entry->port == sctp_port;
    for (size_t i = 0; i < list->count; i++) {
        int code = open_doors(host, &list->items[i], sctp_port);
        if (code == 0 && !claimed && (host->doors->port_claim = raw_claim_port(sctp_port)) < 0)
            code = errno;
        claimed = true;
        if (code != 0) {
            close_doors_down_to(host, before);
            return transport_fail_at(error, "listen on", &list->items[i], code);
        }
    }
    return true;
}

static read_kind read_flow(channel *link, uint8_t *buffer, size_t capacity, read_result *result)
{
    flow *peer = (flow *)link;
    if ((result->reason = peer->failure))
        return READ_END;
    read_kind kind = peer->socket ? userland_read(peer->socket, buffer, capacity, result) : READ_NOTHING;
    peer->unread_restarts -= kind == READ_RESTART && peer->unread_restarts;
    /* usrsctp waits for ever for the rest of a message that it began to deliver, and shows nothing behind it. */
    if (kind == READ_NOTHING && peer->unread_restarts) {
        result->reason = REASON_RESTARTED;
        return READ_END;
    }
    if (kind == READ_UP && peer->list == &peer->host->dialling) {
        move_to(peer, NULL);
        peer->host->dial_credit += peer->host->dial_credit < DIALS_PER_TICK;
    }
    return kind;
}

static write_result write_flow(channel *link, const transport_message *message)
{
    return userland_write(((flow *)link)->socket, message);
}

static void shut_down_flow(channel *link)
{
    userland_shutdown(((flow *)link)->socket);
}

/* Nothing outlives the flow to finish a shutdown, so an association that still stands is always aborted. */
static void release_flow(channel *link, bool abort)
{
    (void)abort;
    flow_free((flow *)link);
}

static bool open_host(transport *stack, transport_error *error)
{
    bool raw = stack->options.kind == TRANSPORT_RAW;
    if (raw && !raw_is_usable(error))
        return false;
    userland *host = calloc(1, sizeof *host);
    if (!host || !(host->carriers = carriers_open(stack->loop, raw, &(carrier_events){on_packet, on_refused}, host))) {
        free(host);
        return transport_fail(error, "cannot start SCTP: out of memory");
    }
    userland_start(on_output);
    host->stack = stack;
    host->dial_credit = DIALS_PER_TICK;
    uv_timer_init(stack->loop, &host->tick);
    host->tick.data = stack->state = host;
    return true;
}

static void on_tick_closed(uv_handle_t *tick)
{
    free(tick->data);
}

static void close_host(transport *stack)
{
    userland *host = stack->state;
    while (host->strangers)
        flow_free(host->strangers);
    if (host->listener)
        userland_close(host->listener);
    aliases[host->listener_alias] = NULL;
    close_doors_down_to(host, NULL);
    carriers_close(host->carriers);
    uv_close((uv_handle_t *)&host->tick, on_tick_closed);
}

const backend userland_backend = {
    .open = open_host,
    .close = close_host,
    .listen = listen_on,
    .connect = dial,
    .end_turn = end_turn,
    .read = read_flow,
    .write = write_flow,
    .shutdown = shut_down_flow,
    .release = release_flow,
};
