/*
 * Framing and batching. Each direction starts with the greeting, whose last two octets are the format's version.
 * Frames follow: a length of four octets, most significant first, and that many octets of a Message in aligned PER.
 * Over a network each end sends an empty frame every second, and gives up on a peer that is silent for five.
 */
#include <endian.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <utlist.h>

#include "asn1/per.h"
#include "common/bus/private.h"

static const uint8_t greeting[8] = {'L', 'Y', 'R', 'I', 'C', 0, 0, 1};

enum { LENGTH_SIZE = 4, READ_SIZE = 64 * KIB, LARGEST_KEPT_BUFFER = 256 * KIB };
enum { STRANGER_MAX_MESSAGE = 4 * KIB, STRANGER_PATIENCE_MS = 10000 };
enum { BEAT_MS = 1000, CHECK_MS = 500, SILENCE_MS = 5000 };
enum { PACED_TURN_MS = 5, PACED_QUEUE = 16 * MIB, LONGEST_STALL_MS = 30000 };

struct bus_link {
    bus *hub;
    endpoint *origin;
    const link_events *events;
    void *user, *owner;
    nng_stream *stream;
    nng_aio *reading, *writing;
    nng_aio *beating; /* only over a network */
    completion read, next_turn, room, write_failed, closed;
    const char *closing; /* the reason, once there is one */
    unsigned redial_delay_ms;

    asn_buffer input;
    bool greeted;
    timer stranger_deadline; /* runs while the link is distrusted */
    timer stall_deadline;    /* runs while its requests wait for room */
    timer next_check;        /* of the read, and only over a network */
    uint64_t read_since_ms;

    /* Messages gather in `queue`, pass to `flushed`, and go into `flight` once that is free, on any thread. */
    asn_buffer queue;
    size_t limit;
    pthread_mutex_t lock;
    asn_buffer flushed; /* guarded */
    bool sending;       /* guarded; whoever sets it owns the flight */
    bool has_flown;     /* guarded; the greeting has left */
    atomic_size_t flushed_size;
    asn_buffer flight;
    size_t flight_sent;

    /* A write that begins on a closed TLS stream may never end in nng 1.5, and cannot be cancelled. */
    pthread_mutex_t write_lock; /* recursive, in case a write ends within the call and begins the next */
    bool may_write;             /* guarded by write_lock */

    bus_link *prev, *next;
    bus_link *prev_unflushed, *next_unflushed; /* prev_unflushed is set while it is listed */
};

static void on_stranger_overdue(timer *deadline)
{
    link_close(CONTAINER_OF(deadline, bus_link, stranger_deadline), "the peer has not been let in");
}

void link_set_owner(bus_link *link, void *owner)
{
    link->owner = owner;
    if (owner)
        timer_stop(link->hub->clock, &link->stranger_deadline);
    else if (link->events->distrusts_strangers)
        timer_start(link->hub->clock, &link->stranger_deadline, STRANGER_PATIENCE_MS, on_stranger_overdue);
}

uid_t link_peer_user(const bus_link *link)
{
    uint64_t user = LINK_REMOTE_USER - 1; /* nobody's, should nng fail */
    if (link->beating)
        return LINK_REMOTE_USER;
    nng_stream_get_uint64(link->stream, NNG_OPT_IPC_PEER_UID, &user);
    return (uid_t)user;
}

void *link_owner(const bus_link *link)
{
    return link->owner;
}

void link_set_limit(bus_link *link, size_t bytes)
{
    link->limit = bytes;
}

size_t link_queued(const bus_link *link)
{
    return link->queue.size + link->flushed_size;
}

void link_close(bus_link *link, const char *reason)
{
    if (link->closing)
        return;
    link->closing = reason;
    completion_post(&link->closed);
}

bool link_is_closing(const bus_link *link)
{
    return link->closing != NULL;
}

void link_delay_redial(bus_link *link, unsigned delay_ms)
{
    link->redial_delay_ms = delay_ms;
}

static void want_flush(bus_link *link)
{
    if (!link->prev_unflushed)
        DL_APPEND2(link->hub->unflushed, link, prev_unflushed, next_unflushed);
}

static void forget_flush(bus_link *link)
{
    if (link->prev_unflushed)
        DL_DELETE2(link->hub->unflushed, link, prev_unflushed, next_unflushed);
    link->prev_unflushed = NULL;
}

bool link_frame(asn_buffer *frames, const bus_message *message)
{
    size_t start = frames->size;
    uint32_t length = 0;
    asn_error error;
    if (!asn_buffer_append(frames, &length, LENGTH_SIZE) || !asn_encode(&bus_message_type, message, frames, &error) ||
        frames->size - start - LENGTH_SIZE > LINK_MAX_MESSAGE) {
        frames->size = start;
        return false;
    }
    length = htobe32((uint32_t)(frames->size - start - LENGTH_SIZE));
    memcpy(frames->data + start, &length, LENGTH_SIZE);
    return true;
}

static bool takes_more(bus_link *link)
{
    if (!link)
        return false;
    if (link_queued(link) >= link->limit)
        link_close(link, "the peer does not read");
    return !link->closing;
}

static bool note_queued(bus_link *link, bool queued)
{
    if (queued)
        want_flush(link);
    else
        link_close(link, "a message could not be encoded");
    return queued;
}

bool link_send(bus_link *link, const bus_message *message)
{
    return takes_more(link) && note_queued(link, link_frame(&link->queue, message));
}

bool link_send_frames(bus_link *link, const asn_buffer *frames)
{
    return takes_more(link) && note_queued(link, asn_buffer_append(&link->queue, frames->data, frames->size));
}

static void write_flight(bus_link *link)
{
    nng_iov rest = {link->flight.data + link->flight_sent, link->flight.size - link->flight_sent};
    nng_aio_set_iov(link->writing, 1, &rest);
    pthread_mutex_lock(&link->write_lock);
    if (link->may_write)
        nng_stream_send(link->stream, link->writing);
    pthread_mutex_unlock(&link->write_lock);
}

/* Moves the bytes to `to`, whose own are spent, and leaves `from` empty. */
static void hand_on(asn_buffer *from, asn_buffer *to)
{
    asn_buffer spent = *to;
    if (spent.capacity > LARGEST_KEPT_BUFFER)
        asn_buffer_free(&spent);
    spent.size = 0;
    *to = *from;
    *from = spent;
}

/* With the lock held. False if there is none. */
static bool take_next_flight(bus_link *link)
{
    hand_on(&link->flushed, &link->flight);
    link->flushed_size = 0;
    link->flight_sent = 0;
    link->has_flown = true;
    return link->sending = link->flight.size > 0;
}

/* On one of nng's threads, so that what was flushed leaves even while the loop is busy elsewhere. */
static void on_write_done(void *argument)
{
    bus_link *link = argument;
    if (nng_aio_result(link->writing)) {
        completion_post(&link->write_failed);
        return;
    }
    link->flight_sent += nng_aio_count(link->writing);
    if (link->flight_sent == link->flight.size) {
        pthread_mutex_lock(&link->lock);
        bool has_more = take_next_flight(link);
        pthread_mutex_unlock(&link->lock);
        if (!has_more)
            return;
        if (link->events->on_room || link->events->paces_requests)
            completion_post(&link->room);
    }
    write_flight(link);
}

/* On one of nng's threads too, so that an xApp that is busy in its own code does not pass for gone. */
static void on_beat(void *argument)
{
    static const uint8_t empty_frame[LENGTH_SIZE] = {0};
    bus_link *link = argument;
    if (nng_aio_result(link->beating))
        return;
    pthread_mutex_lock(&link->lock);
    bool starts = link->has_flown && !link->sending && asn_buffer_append(&link->flushed, empty_frame, LENGTH_SIZE) &&
                  take_next_flight(link);
    pthread_mutex_unlock(&link->lock);
    if (starts)
        write_flight(link);
    nng_sleep_aio(BEAT_MS, link->beating);
}

static const char *reason_for(int error)
{
    if (error == NNG_EPEERAUTH || error == NNG_ECRYPTO)
        return LINK_NOT_AUTHENTIC;
    return error == NNG_ETIMEDOUT ? "the peer has fallen silent" : "the peer has gone";
}

static void after_write_failure(completion *work)
{
    bus_link *link = CONTAINER_OF(work, bus_link, write_failed);
    link_close(link, reason_for(nng_aio_result(link->writing)));
}

static void after_room(completion *work)
{
    bus_link *link = CONTAINER_OF(work, bus_link, room);
    if (timer_running(&link->stall_deadline)) {
        timer_stop(link->hub->clock, &link->stall_deadline);
        completion_post(&link->next_turn);
    }
    if (link->events->on_room && !link->closing)
        link->events->on_room(link, link->user);
}

void link_flush(bus_link *link)
{
    forget_flush(link);
    if (link->closing || !link->queue.size)
        return;
    pthread_mutex_lock(&link->lock);
    if (!link->flushed.size)
        hand_on(&link->queue, &link->flushed);
    else if (!asn_buffer_append(&link->flushed, link->queue.data, link->queue.size))
        link_close(link, "out of memory");
    link->queue.size = 0;
    link->flushed_size = link->flushed.size;
    bool starts = !link->sending && take_next_flight(link);
    pthread_mutex_unlock(&link->lock);
    if (starts) {
        write_flight(link);
        after_room(&link->room);
    }
}

/* If TCP ends between two reads of a TLS stream, nng 1.5 neither ends the next read nor times it out. */
static void check_read(timer *next_check)
{
    bus_link *link = CONTAINER_OF(next_check, bus_link, next_check);
    /* Until the greeting, a read may yet end with the news that TLS has failed. */
    bool has_gone = link->greeted && nng_stream_get_addr(link->stream, NNG_OPT_REMADDR, &(nng_sockaddr){0});
    if (completion_is_waiting(&link->read))
        return; /* it is we who were busy */
    if (has_gone || link->hub->clock->now_ms() - link->read_since_ms >= SILENCE_MS)
        link_close(link, reason_for(has_gone ? NNG_ECLOSED : NNG_ETIMEDOUT));
    else
        timer_start(link->hub->clock, next_check, CHECK_MS, check_read);
}

static void read_more(bus_link *link)
{
    if (!link->input.size && link->input.capacity > LARGEST_KEPT_BUFFER)
        asn_buffer_free(&link->input);
    if (!asn_buffer_reserve(&link->input, READ_SIZE)) {
        link_close(link, "out of memory");
        return;
    }
    nng_aio_set_iov(link->reading, 1, &(nng_iov){link->input.data + link->input.size, READ_SIZE});
    nng_stream_recv(link->stream, link->reading);
    if (link->beating) {
        link->read_since_ms = link->hub->clock->now_ms();
        timer_start(link->hub->clock, &link->next_check, CHECK_MS, check_read);
    }
}

static void deliver(bus_link *link, asn_octets frame)
{
    bus_message message;
    asn_error error;
    if (!asn_decode(&bus_message_type, frame, &link->hub->arena, &message, &error))
        link_close(link, "the peer sent a malformed message");
    else if (message.choice) /* else it is of a later release, and by the format's rules safe to skip */
        link->events->on_message(link, &message, link->user);
    asn_arena_reset(&link->hub->arena);
}

/* Handles what is first in `data`. Returns its size, or 0 if it is not yet whole. */
static size_t consume(bus_link *link, const uint8_t *data, size_t size)
{
    if (!link->greeted) {
        if (size < sizeof greeting)
            return 0;
        if (memcmp(data, greeting, sizeof greeting) != 0)
            link_close(link, "the peer does not speak this version of Lyric's bus");
        link->greeted = true;
        return sizeof greeting;
    }
    uint32_t length;
    if (size < LENGTH_SIZE)
        return 0;
    memcpy(&length, data, LENGTH_SIZE);
    length = be32toh(length);
    if (length > (timer_running(&link->stranger_deadline) ? STRANGER_MAX_MESSAGE : LINK_MAX_MESSAGE))
        link_close(link, "the peer sent a message beyond the size limit");
    if (link->closing || size - LENGTH_SIZE < length)
        return 0;
    if (length)
        deliver(link, (asn_octets){data + LENGTH_SIZE, length});
    return LENGTH_SIZE + length;
}

static void on_stall_overdue(timer *deadline)
{
    link_close(CONTAINER_OF(deadline, bus_link, stall_deadline), "the peer does not read");
}

/* If so, it sees to the link's next turn. Nothing is read until then. */
static bool ends_turn(bus_link *link, uint64_t began_ms)
{
    if (link_queued(link) >= PACED_QUEUE)
        timer_start(link->hub->clock, &link->stall_deadline, LONGEST_STALL_MS, on_stall_overdue);
    else if (link->hub->clock->now_ms() - began_ms >= PACED_TURN_MS)
        completion_post(&link->next_turn);
    else
        return false;
    timer_stop(link->hub->clock, &link->next_check);
    return true;
}

static void take_turn(completion *work)
{
    bus_link *link = CONTAINER_OF(work, bus_link, next_turn);
    asn_buffer *input = &link->input;
    bool is_paced = link->events->paces_requests;
    uint64_t began_ms = is_paced ? link->hub->clock->now_ms() : 0;
    bool waits = false;
    size_t used = 0;
    for (size_t step = 1; step && !link->closing && !(waits = is_paced && ends_turn(link, began_ms)); used += step)
        step = consume(link, input->data + used, input->size - used);
    input->size -= used;
    if (used)
        memmove(input->data, input->data + used, input->size);
    if (!link->closing && !waits)
        read_more(link);
}

static void after_read(completion *work)
{
    bus_link *link = CONTAINER_OF(work, bus_link, read);
    if (nng_aio_result(link->reading)) {
        link_close(link, reason_for(nng_aio_result(link->reading)));
        return;
    }
    link->input.size += nng_aio_count(link->reading);
    take_turn(&link->next_turn);
}

void link_free(bus_link *link)
{
    pthread_mutex_lock(&link->write_lock);
    link->may_write = false;
    pthread_mutex_unlock(&link->write_lock);
    nng_stream_close(link->stream);
    nng_aio *operations[] = {link->beating, link->reading, link->writing};
    for (size_t i = 0; i < COUNT_OF(operations); i++) {
        if (operations[i])
            nng_aio_stop(operations[i]);
        nng_aio_free(operations[i]);
    }
    nng_stream_free(link->stream);
    completion_cancel(&link->read);
    completion_cancel(&link->next_turn);
    completion_cancel(&link->room);
    completion_cancel(&link->write_failed);
    completion_cancel(&link->closed);
    forget_flush(link);
    timer_stop(link->hub->clock, &link->stranger_deadline);
    timer_stop(link->hub->clock, &link->stall_deadline);
    timer_stop(link->hub->clock, &link->next_check);
    DL_DELETE(link->hub->links, link);
    asn_buffer_free(&link->input);
    asn_buffer_free(&link->queue);
    asn_buffer_free(&link->flushed);
    asn_buffer_free(&link->flight);
    pthread_mutex_destroy(&link->lock);
    pthread_mutex_destroy(&link->write_lock);
    free(link);
}

static void after_close(completion *work)
{
    bus_link *link = CONTAINER_OF(work, bus_link, closed);
    endpoint *origin = link->origin;
    if (link->events->on_down)
        link->events->on_down(link, link->closing, link->user);
    const char *reason = link->closing;
    unsigned delay_ms = link->redial_delay_ms;
    link_free(link);
    endpoint_link_ended(origin, reason, delay_ms);
}

bool link_start(bus *hub, nng_stream *stream, endpoint *origin, bool is_remote, const link_events *events, void *user)
{
    bus_link *link = malloc(sizeof *link);
    if (!link) {
        nng_stream_free(stream);
        return false;
    }
    *link = (bus_link){
        .hub = hub,
        .origin = origin,
        .events = events,
        .user = user,
        .stream = stream,
        .read = {.hub = hub, .run = after_read},
        .next_turn = {.hub = hub, .run = take_turn},
        .room = {.hub = hub, .run = after_room},
        .write_failed = {.hub = hub, .run = after_write_failure},
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .write_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
        .may_write = true,
        .closed = {.hub = hub, .run = after_close},
        .limit = LINK_DEFAULT_LIMIT,
    };
    DL_APPEND(hub->links, link);
    if (nng_aio_alloc(&link->reading, completion_post, &link->read) ||
        nng_aio_alloc(&link->writing, on_write_done, link) ||
        (is_remote && nng_aio_alloc(&link->beating, on_beat, link)) ||
        !asn_buffer_append(&link->queue, greeting, sizeof greeting)) {
        link_free(link);
        return false;
    }
    if (is_remote)
        nng_sleep_aio(BEAT_MS, link->beating);
    link_set_owner(link, NULL);
    want_flush(link);
    read_more(link);
    if (events->on_up)
        events->on_up(link, user);
    return true;
}
