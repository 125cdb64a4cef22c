/*
 * usrsctp takes longer to send than to receive, so a generator on it would be the limit. This stands in for it: the
 * part of transport.h that the generator uses, for one association in UDP on loopback, with short messages (RFC 9260).
 * It obeys the peer's window and has no congestion control.
 */
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "bench/measure.h"
#include "common/memory.h"
#include "common/transport/checksum.h"
#include "common/transport/transport.h"

enum { DATA, INIT, INIT_ACK, SACK, HEARTBEAT, HEARTBEAT_ACK, COOKIE_ECHO = 10, COOKIE_ACK, STATE_COOKIE = 7 };
enum { WHOLE_MESSAGE = 3, SACK_AT_ONCE = 8, COMMON_HEADER = 12, CHUNK_HEADER = 4, DATA_FIELDS = 12, INIT_FIELDS = 16 };
enum { PACKET_SIZE = 8192, RING = 1024, STREAMS = 4, OWN_TAG = 1, OWN_WINDOW = MIB, RESEND_MS = 200 };
/* What usrsctp takes from its window for a message, besides the bytes. */
enum { MESSAGE_OVERHEAD = 256 };
/* So many are made while the window is shut, and do not count as queued. */
enum { PACKETS_AHEAD = 64 };

typedef struct {
    uint8_t bytes[PACKET_SIZE];
    size_t size, cost;
    uint32_t last_tsn;
} packet;

struct association {
    void *owner;
};

struct transport {
    transport_events events;
    void *user;
    association assoc;
    int fd;
    uint16_t port, next_in_stream[STREAMS];
    uint32_t peer_tag, next_tsn, next_peer_tsn;
    size_t window, in_flight;
    size_t acknowledged, sent, filling; /* places in the ring, in this order */
    size_t acknowledged_before;
    uv_loop_t *loop;
    uv_poll_t readable;
    uv_prepare_t before_sleep;
    uv_timer_t resend;
    packet ring[RING];
};

static transport *pump;

static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    uint32_t number = 0;
    while (size--)
        number = number << 8 | *bytes++;
    return number;
}

static void add_chunk(packet *out, uint8_t type, uint8_t flags, asn_octets fields, asn_octets payload)
{
    size_t size = CHUNK_HEADER + fields.size + payload.size;
    uint8_t *chunk = out->bytes + (out->size = out->size ?: COMMON_HEADER);
    memcpy(chunk, (uint8_t[]){type, flags, (uint8_t)(size >> 8), (uint8_t)size}, CHUNK_HEADER);
    memset(mempcpy(mempcpy(chunk + CHUNK_HEADER, fields.data, fields.size), payload.data, payload.size), 0, -size % 4);
    out->size += size + -size % 4;
}

static void transmit(packet *out)
{
    uint32_t header[] = {htonl((uint32_t)pump->port << 16 | pump->port), pump->peer_tag, 0};
    memcpy(out->bytes, header, sizeof header);
    header[2] = sctp_checksum(out->bytes, out->size);
    memcpy(out->bytes, header, sizeof header);
    send(pump->fd, out->bytes, out->size, 0);
}

static void send_chunk(uint8_t type, const void *body, size_t size)
{
    static packet out;
    out.size = 0;
    add_chunk(&out, type, 0, (asn_octets){body, size}, (asn_octets){body, 0});
    transmit(&out);
}

static void send_what_fits(void)
{
    for (; pump->sent != pump->filling; pump->sent++) {
        packet *next = &pump->ring[pump->sent % RING];
        if (pump->in_flight + next->cost > pump->window)
            return;
        pump->in_flight += next->cost;
        transmit(next);
    }
}

static void close_packet(void)
{
    if (pump->ring[pump->filling % RING].size && pump->filling - pump->acknowledged < RING - 1) {
        packet *next = &pump->ring[++pump->filling % RING];
        next->size = next->cost = 0;
    }
    send_what_fits();
}

transport_outcome association_send(association *assoc, const transport_message *message)
{
    (void)assoc;
    size_t room = CHUNK_HEADER + DATA_FIELDS + message->size + 3;
    if (pump->ring[pump->filling % RING].size + room > PACKET_SIZE)
        close_packet();
    packet *out = &pump->ring[pump->filling % RING];
    if ((out->size ?: COMMON_HEADER) + room > PACKET_SIZE)
        return TRANSPORT_FULL;
    uint32_t fields[] = {htonl(out->last_tsn = pump->next_tsn++),
                         htonl((uint32_t)message->stream << 16 | pump->next_in_stream[message->stream]++),
                         htonl(message->ppid)};
    add_chunk(out, DATA, WHOLE_MESSAGE | (out->size ? 0 : SACK_AT_ONCE), (asn_octets){(uint8_t *)fields, sizeof fields},
              (asn_octets){message->data, message->size});
    out->cost += message->size + MESSAGE_OVERHEAD;
    return TRANSPORT_SENT;
}

size_t association_queued(const association *assoc)
{
    (void)assoc;
    return pump->filling - pump->sent > PACKETS_AHEAD ? (pump->filling - pump->sent) * PACKET_SIZE : 0;
}

static void take_sack(const uint8_t *body)
{
    bool was_blocked = association_queued(&pump->assoc);
    for (; pump->acknowledged != pump->filling; pump->acknowledged++) {
        const packet *oldest = &pump->ring[pump->acknowledged % RING];
        if ((int32_t)(number_at(body, 4) - oldest->last_tsn) < 0)
            break;
        if (pump->acknowledged == pump->sent)
            pump->sent++;
        else
            pump->in_flight -= oldest->cost;
    }
    pump->window = number_at(body + 4, 4);
    send_what_fits();
    if (was_blocked && !association_queued(&pump->assoc))
        pump->events.on_drain(&pump->assoc, pump->user);
}

static void take_init_ack(const uint8_t *body, size_t size)
{
    memcpy(&pump->peer_tag, body, sizeof pump->peer_tag);
    pump->window = number_at(body + 4, 4);
    pump->next_peer_tsn = number_at(body + 12, 4);
    for (size_t at = INIT_FIELDS, length; at + 4 <= size && (length = number_at(body + at + 2, 2)) >= 4;
         at += length + -length % 4)
        if (number_at(body + at, 2) == STATE_COOKIE && at + length <= size)
            send_chunk(COOKIE_ECHO, body + at + 4, length - 4);
}

static void take_chunk(uint8_t type, const uint8_t *body, size_t size)
{
    if (type == SACK && size >= 8) {
        take_sack(body);
    } else if (type == DATA && size >= DATA_FIELDS) {
        bool is_next = number_at(body, 4) == pump->next_peer_tsn;
        pump->next_peer_tsn += is_next;
        send_chunk(SACK, (uint32_t[]){htonl(pump->next_peer_tsn - 1), htonl(OWN_WINDOW), 0}, 3 * sizeof(uint32_t));
        if (is_next)
            pump->events.on_message(
                &pump->assoc, &(transport_message){.data = body + DATA_FIELDS, .size = size - DATA_FIELDS}, pump->user);
    } else if (type == INIT_ACK && size >= INIT_FIELDS) {
        take_init_ack(body, size);
    } else if (type == HEARTBEAT) {
        send_chunk(HEARTBEAT_ACK, body, size);
    } else {
        require(type == COOKIE_ACK, "the peer sent SCTP chunk %d", type);
        pump->events.on_up(&pump->assoc, pump->user);
    }
}

static void on_readable(uv_poll_t *handle, int status, int events)
{
    (void)handle, (void)events;
    require(status == 0, "nothing listens on port %d", pump->port);
    uint8_t in[PACKET_SIZE];
    for (ssize_t size; (size = recv(pump->fd, in, sizeof in, MSG_DONTWAIT)) > 0;)
        for (size_t at = COMMON_HEADER, length; at + CHUNK_HEADER <= (size_t)size; at += length + -length % 4) {
            length = number_at(in + at + 2, 2);
            require(length >= CHUNK_HEADER && at + length <= (size_t)size, "the peer sent a malformed chunk");
            take_chunk(in[at], in + at + CHUNK_HEADER, length - CHUNK_HEADER);
        }
}

static void before_sleep(uv_prepare_t *handle)
{
    (void)handle;
    if (pump->sent == pump->filling)
        close_packet();
}

static void resend_if_stuck(uv_timer_t *handle)
{
    (void)handle;
    if (pump->acknowledged == pump->acknowledged_before && pump->acknowledged != pump->filling)
        transmit(&pump->ring[pump->acknowledged % RING]);
    pump->acknowledged_before = pump->acknowledged;
}

transport *transport_open(uv_loop_t *loop, const transport_options *options, const transport_events *events, void *user,
                          transport_error *error)
{
    (void)error;
    require(options->max_associations == 1, "the pump is one node");
    pump = NEW(transport);
    pump->loop = loop;
    pump->events = *events;
    pump->user = user;
    return pump;
}

association *transport_connect(transport *stack, const transport_endpoint *remote, transport_error *error)
{
    (void)error;
    struct sockaddr_in peer = {
        .sin_family = AF_INET, .sin_port = htons(remote->port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    stack->port = remote->port;
    stack->fd = socket(AF_INET, SOCK_DGRAM, 0);
    require(connect(stack->fd, (struct sockaddr *)&peer, sizeof peer) == 0, "cannot make a UDP socket");
    uv_poll_init(stack->loop, &stack->readable, stack->fd);
    uv_poll_start(&stack->readable, UV_READABLE, on_readable);
    uv_prepare_init(stack->loop, &stack->before_sleep);
    uv_prepare_start(&stack->before_sleep, before_sleep);
    uv_timer_init(stack->loop, &stack->resend);
    uv_timer_start(&stack->resend, resend_if_stuck, RESEND_MS, RESEND_MS);
    send_chunk(INIT, (uint32_t[]){htonl(OWN_TAG), htonl(OWN_WINDOW), htonl(STREAMS << 16 | STREAMS), 0}, INIT_FIELDS);
    return &stack->assoc;
}

void association_set_owner(association *assoc, void *owner)
{
    assoc->owner = owner;
}

void *association_owner(const association *assoc)
{
    return assoc->owner;
}
