/* One association, on any back end: its states, its send queue, and the reassembly of what it receives. */
#include "common/transport/backend.h"
#include "common/transport/error.h"

#include <stdlib.h>
#include <string.h>
#include <utlist.h>

/* An association's share of a turn, in each direction. */
enum { SHARE_MESSAGES = 128, SHARE_BYTES = 256 * 1024 };
enum { CLOSE_TIMEOUT_MS = 2000 };

#define REASON_CLOSED "closed by this end"
#define REASON_NO_MEMORY "out of memory"

/* Precedes each payload in the send queue. */
typedef struct {
    size_t size;
    uint32_t ppid;
    uint16_t stream;
} queued_header;

association *association_new(transport *stack, channel *link)
{
    association *assoc = stack->count < stack->options.max_associations ? calloc(1, sizeof *assoc) : NULL;
    if (!assoc)
        return NULL;
    assoc->stack = stack;
    assoc->link = link;
    link->assoc = assoc;
    DL_APPEND(stack->all, assoc);
    stack->count++;
    association_wake(assoc);
    return assoc;
}

void association_wake(association *assoc)
{
    if (assoc->ready_prev)
        return;
    DL_APPEND2(assoc->stack->ready, assoc, ready_prev, ready_next);
    assoc->stack->ready_count++;
    transport_wake(assoc->stack);
}

static void leave_ready_list(association *assoc)
{
    DL_DELETE2(assoc->stack->ready, assoc, ready_prev, ready_next);
    assoc->ready_prev = NULL;
    assoc->stack->ready_count--;
}

static void mark_ended(association *assoc, const char *reason)
{
    if (assoc->closing_prev)
        DL_DELETE2(assoc->stack->closing, assoc, closing_prev, closing_next);
    assoc->stack->count--;
    assoc->link = NULL;
    assoc->state = STATE_ENDED;
    assoc->reason = reason;
    association_wake(assoc);
}

void association_end(association *assoc, const char *reason, bool abort)
{
    if (assoc->state == STATE_ENDED)
        return;
    assoc->stack->backend->release(assoc->link, abort);
    mark_ended(assoc, reason);
}

void association_free(association *assoc)
{
    if (assoc->ready_prev)
        leave_ready_list(assoc);
    DL_DELETE(assoc->stack->all, assoc);
    fifo_free(&assoc->queue);
    fifo_free(&assoc->assembly);
    free(assoc);
}

static bool is_reading(const association *assoc)
{
    return assoc->state != STATE_ENDED && !(assoc->state == STATE_UP && assoc->paused);
}

static void update_watch(association *assoc)
{
    if (assoc->link && assoc->stack->backend->watch)
        assoc->stack->backend->watch(assoc->link, is_reading(assoc), assoc->queued > 0);
}

static write_result write_message(association *assoc, const transport_message *message)
{
    write_result result = assoc->stack->backend->write(assoc->link, message);
    if (result == WRITE_TOO_LONG)
        association_end(assoc, "a message exceeds the largest send buffer; raise net.core.wmem_max", true);
    if (result == WRITE_BROKEN) {
        assoc->broken = true;
        assoc->queued = 0;
        fifo_free(&assoc->queue);
        association_wake(assoc);
    }
    return result;
}

static transport_outcome enqueue(association *assoc, const transport_message *message)
{
    queued_header header = {.size = message->size, .ppid = message->ppid, .stream = message->stream};
    uint8_t *record = fifo_extend(&assoc->queue, sizeof header + message->size);
    if (!record)
        return TRANSPORT_FULL;
    memcpy(record, &header, sizeof header);
    memcpy(record + sizeof header, message->data, message->size);
    assoc->queued += message->size;
    update_watch(assoc);
    return TRANSPORT_SENT;
}

transport_outcome association_send(association *assoc, const transport_message *message)
{
    if (assoc->state != STATE_UP || assoc->broken)
        return TRANSPORT_CLOSED;
    if (message->size == 0) /* SCTP has no empty message */
        return TRANSPORT_SENT;
    transport_message outgoing = *message;
    if (outgoing.stream >= assoc->streams)
        outgoing.stream = assoc->streams - 1;
    if (assoc->queued > 0)
        return assoc->queued + outgoing.size > assoc->stack->options.max_queued ? TRANSPORT_FULL
                                                                                : enqueue(assoc, &outgoing);
    write_result result = write_message(assoc, &outgoing);
    if (result == WRITE_BLOCKED)
        return enqueue(assoc, &outgoing);
    return result == WRITE_DONE ? TRANSPORT_SENT : TRANSPORT_CLOSED;
}

static void send_queued(association *assoc)
{
    transport *stack = assoc->stack;
    for (size_t messages = 0, bytes = 0; assoc->queued > 0; messages++) {
        if (messages == SHARE_MESSAGES || bytes >= SHARE_BYTES) {
            association_wake(assoc);
            return;
        }
        queued_header header;
        memcpy(&header, fifo_front(&assoc->queue), sizeof header);
        transport_message message = {fifo_front(&assoc->queue) + sizeof header, header.size, header.stream,
                                     header.ppid};
        if (write_message(assoc, &message) != WRITE_DONE)
            return;
        fifo_consume(&assoc->queue, sizeof header + header.size);
        assoc->queued -= header.size;
        bytes += header.size;
    }
    if (assoc->state == STATE_UP && stack->events.on_drain)
        stack->events.on_drain(assoc, stack->user);
}

static void take_part(association *assoc, transport_message part, bool end_of_record)
{
    transport *stack = assoc->stack;
    size_t size = assoc->incoming + part.size;
    bool fits = size <= stack->options.max_message, whole = end_of_record && assoc->incoming == 0;
    assoc->incoming = end_of_record ? 0 : size;
    if (!fits) {
        fifo_free(&assoc->assembly);
        if (end_of_record && stack->events.on_oversize)
            stack->events.on_oversize(assoc, size, stack->user);
        return;
    }
    if (whole) {
        stack->events.on_message(assoc, &part, stack->user);
        return;
    }
    uint8_t *space = fifo_extend(&assoc->assembly, part.size);
    if (!space) {
        association_end(assoc, REASON_NO_MEMORY, true);
        return;
    }
    memcpy(space, part.data, part.size);
    if (end_of_record) {
        part.data = fifo_front(&assoc->assembly);
        part.size = size;
        stack->events.on_message(assoc, &part, stack->user);
        fifo_consume(&assoc->assembly, size);
    }
}

static void come_up(association *assoc, uint16_t streams)
{
    assoc->state = STATE_UP;
    assoc->known = true;
    assoc->streams = streams ?: 1;
    assoc->peer = assoc->link->peer;
    assoc->local = assoc->link->local;
    assoc->stack->events.on_up(assoc, assoc->stack->user);
}

/* RFC 9260 5.2.4: a peer came back on the same ports. It has lost its state, so the user sees a new association. */
static void restart(association *assoc, uint16_t streams)
{
    transport *stack = assoc->stack;
    channel *link = assoc->link;
    mark_ended(assoc, REASON_RESTARTED);
    association *successor = association_new(stack, link);
    if (successor)
        successor->streams = streams ?: 1;
    else
        stack->backend->release(link, true);
}

static void receive(association *assoc)
{
    transport *stack = assoc->stack;
    for (size_t messages = 0, bytes = 0; is_reading(assoc); messages++) {
        if (messages == SHARE_MESSAGES || bytes >= SHARE_BYTES) {
            association_wake(assoc);
            return;
        }
        read_result result = {0};
        switch (stack->backend->read(assoc->link, stack->read_buffer, sizeof stack->read_buffer, &result)) {
        case READ_NOTHING:
            return;
        case READ_IGNORED:
            break;
        case READ_DATA:
            bytes += result.part.size;
            if (assoc->state == STATE_UP)
                take_part(assoc, result.part, result.end_of_record);
            break;
        case READ_UP:
            if (assoc->state == STATE_OPENING)
                come_up(assoc, result.streams);
            break;
        case READ_RESTART:
            restart(assoc, result.streams);
            break;
        case READ_END:
            association_end(assoc, assoc->state > STATE_UP ? REASON_CLOSED : result.reason, false);
            break;
        }
    }
}

void association_serve_next(transport *stack)
{
    association *assoc = stack->ready;
    leave_ready_list(assoc);
    /* Only the successor of a restarted association knows its streams before it is up. */
    if (assoc->state == STATE_OPENING && assoc->streams > 0)
        come_up(assoc, assoc->streams);
    receive(assoc);
    if (assoc->state != STATE_ENDED && assoc->queued > 0)
        send_queued(assoc);
    if (assoc->state == STATE_FLUSHING && assoc->queued == 0) {
        assoc->state = STATE_SHUTTING_DOWN;
        stack->backend->shutdown(assoc->link);
    }
    update_watch(assoc);
    if (assoc->state != STATE_ENDED || stack->closed)
        return;
    if (assoc->known)
        stack->events.on_down(assoc, assoc->reason, stack->user);
    association_free(assoc);
}

static void on_close_timer(uv_timer_t *timer)
{
    transport *stack = timer->data;
    uint64_t now = uv_now(stack->loop);
    while (stack->closing && stack->closing->close_deadline <= now)
        association_end(stack->closing, REASON_CLOSED ", before the peer had taken everything", true);
    if (stack->closing)
        uv_timer_start(timer, on_close_timer, stack->closing->close_deadline - now, 0);
}

void association_close(association *assoc)
{
    transport *stack = assoc->stack;
    if (assoc->state == STATE_OPENING)
        association_end(assoc, REASON_CLOSED, true);
    if (assoc->state != STATE_UP)
        return;
    assoc->state = STATE_FLUSHING;
    assoc->close_deadline = uv_now(stack->loop) + CLOSE_TIMEOUT_MS;
    if (!stack->closing)
        uv_timer_start(&stack->close_timer, on_close_timer, CLOSE_TIMEOUT_MS, 0);
    DL_APPEND2(stack->closing, assoc, closing_prev, closing_next);
    association_wake(assoc);
}

void association_abort(association *assoc)
{
    association_end(assoc, "aborted by this end", true);
}

void association_pause(association *assoc, bool paused)
{
    if (assoc->paused == paused)
        return;
    assoc->paused = paused;
    association_wake(assoc);
}

void association_set_owner(association *assoc, void *owner)
{
    assoc->owner = owner;
}

void *association_owner(const association *assoc)
{
    return assoc->owner;
}

size_t association_queued(const association *assoc)
{
    return assoc->queued;
}

uint16_t association_streams(const association *assoc)
{
    return assoc->streams;
}

const struct sockaddr *association_peer(const association *assoc)
{
    return &assoc->peer.any;
}

const struct sockaddr *association_local(const association *assoc)
{
    return &assoc->local.any;
}
