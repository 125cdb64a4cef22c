#include "tests/fuzz/wire.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>
#include <utlist.h>

#include "common/memory.h"

const uint8_t wire_greeting[8] = {'L', 'Y', 'R', 'I', 'C', 0, 0, 1};

/* A write takes no more, so that long batches go in parts. */
enum { LONGEST_WRITE = 4 * KIB };

struct nng_aio {
    void (*done)(void *);
    void *argument;
    int result;
    size_t count;
    nng_iov vector;
    wire *made;
    const char *url; /* while it waits for a connection */
    nng_aio *prev, *next;
};

static struct {
    void (*turn)(void);
    void (*heard)(wire *end, const bus_message *message);
    nng_aio *connecting;
    bool is_turning;
} wires;

static void complete(nng_aio **pending, int result, size_t count)
{
    nng_aio *aio = *pending;
    *pending = NULL;
    aio->result = result;
    aio->count = count;
    aio->done(aio->argument);
}

void wires_turn(void)
{
    /* The second sees to links that the first has closed. */
    wires.is_turning = true;
    wires.turn();
    wires.turn();
    wires.is_turning = false;
}

bool real_encode(const asn_type *type, const void *value, asn_buffer *out,
                 asn_error *error) __asm__("__real_asn_encode");
bool watched_encode(const asn_type *type, const void *value, asn_buffer *out,
                    asn_error *error) __asm__("__wrap_asn_encode");

/* A link closes if a message cannot be encoded. No peer may be able to do that to another's link. */
bool watched_encode(const asn_type *type, const void *value, asn_buffer *out, asn_error *error)
{
    bool encoded = real_encode(type, value, out, error);
    REQUIRE(encoded || type != &bus_message_type || !wires.is_turning, "a bus message cannot be encoded: %s",
            error ? error->text : "");
    return encoded;
}

void wires_prepare(void (*turn)(void), void (*heard)(wire *end, const bus_message *message))
{
    wires.turn = turn;
    wires.heard = heard;
}

bool wire_connect(wire *end, const char *path_end)
{
    for (nng_aio *aio = wires.connecting; aio && !end->is_open; aio = aio->next) {
        size_t size = strlen(aio->url), wanted = strlen(path_end);
        if (size >= wanted && strcmp(aio->url + size - wanted, path_end) == 0) {
            *end = (wire){.is_open = true};
            nng_aio_stop(aio);
            aio->made = end;
            complete(&aio, 0, 0);
            wires_turn();
            return true;
        }
    }
    return false;
}

bool wire_greet(wire *end, const char *path_end)
{
    bool connected = wire_connect(end, path_end);
    if (connected)
        wire_feed(end, (asn_octets){wire_greeting, sizeof wire_greeting});
    return connected;
}

void wire_feed(wire *end, asn_octets bytes)
{
    while (bytes.size && end->reading) {
        size_t part = MIN(bytes.size, end->reading->vector.iov_len);
        memcpy(end->reading->vector.iov_buf, bytes.data, part);
        bytes = (asn_octets){bytes.data + part, bytes.size - part};
        complete(&end->reading, 0, part);
        wires_turn();
    }
}

void wire_feed_frame(wire *end, asn_octets message)
{
    asn_buffer frame = {0};
    uint32_t length = htobe32((uint32_t)message.size);
    if (message.size && asn_buffer_append(&frame, &length, sizeof length) &&
        asn_buffer_append(&frame, message.data, message.size))
        wire_feed(end, (asn_octets){frame.data, frame.size});
    asn_buffer_free(&frame);
}

void wire_send(wire *end, const bus_message *message)
{
    asn_buffer frame = {0};
    REQUIRE(link_frame(&frame, message), "the target's own message is invalid");
    wire_feed(end, (asn_octets){frame.data, frame.size});
    asn_buffer_free(&frame);
}

void wire_hang_up(wire *end)
{
    if (!end->reading)
        return;
    complete(&end->reading, NNG_ECONNSHUT, 0);
    wires_turn();
}

/* Returns the size of what is first in `data`, or 0 if it is not yet whole. */
static size_t hear(wire *end, const uint8_t *data, size_t size)
{
    uint32_t length;
    if (!end->is_greeted) {
        REQUIRE(size >= sizeof wire_greeting && memcmp(data, wire_greeting, sizeof wire_greeting) == 0,
                "a link did not greet");
        end->is_greeted = true;
        return sizeof wire_greeting;
    }
    if (size < sizeof length)
        return 0;
    memcpy(&length, data, sizeof length);
    length = be32toh(length);
    if (size - sizeof length < length)
        return 0;
    asn_arena arena = {.limit = FUZZ_ARENA_LIMIT};
    bus_message message;
    asn_error error;
    REQUIRE(asn_decode(&bus_message_type, (asn_octets){data + sizeof length, length}, &arena, &message, &error),
            "a link sent a malformed message: %s", error.text);
    if (wires.heard)
        wires.heard(end, &message);
    asn_arena_free(&arena);
    return sizeof length + length;
}

static void take_write(wire *end)
{
    size_t part = MIN(end->writing->vector.iov_len, LONGEST_WRITE), used = 0;
    if (!asn_buffer_append(&end->sent, end->writing->vector.iov_buf, part))
        out_of_memory();
    for (size_t step = 1; step; used += step)
        step = hear(end, end->sent.data + used, end->sent.size - used);
    end->sent.size -= used;
    memmove(end->sent.data, end->sent.data + used, end->sent.size);
    complete(&end->writing, 0, part);
}

void wire_stall(wire *end, bool stalled)
{
    end->is_stalled = stalled;
    if (stalled || !end->writing)
        return;
    take_write(end);
    wires_turn();
}

/* ---- What common/bus calls of nng. A listener or a dialer is just its URL. ---- */

void nng_stream_send(nng_stream *stream, nng_aio *aio)
{
    REQUIRE(!stream->writing, "two sends are in flight");
    stream->writing = aio;
    if (!stream->is_stalled)
        take_write(stream);
}

void nng_stream_recv(nng_stream *stream, nng_aio *aio)
{
    REQUIRE(!stream->reading, "two reads are in flight");
    stream->reading = aio;
}

void nng_stream_close(nng_stream *stream)
{
    stream->reading = stream->writing = NULL;
}

void nng_stream_free(nng_stream *stream)
{
    asn_buffer_free(&stream->sent);
    *stream = (wire){0};
}

int nng_stream_dialer_alloc(nng_stream_dialer **dialer, const char *url)
{
    *dialer = must(strdup(url));
    return 0;
}

void nng_stream_dialer_dial(nng_stream_dialer *dialer, nng_aio *aio)
{
    aio->url = (const char *)dialer;
    DL_APPEND(wires.connecting, aio);
}

void nng_stream_dialer_free(nng_stream_dialer *dialer)
{
    free(dialer);
}

int nng_stream_listener_alloc(nng_stream_listener **listener, const char *url)
{
    *listener = must(strdup(url));
    return 0;
}

int nng_stream_listener_listen(nng_stream_listener *listener)
{
    (void)listener;
    return 0;
}

void nng_stream_listener_accept(nng_stream_listener *listener, nng_aio *aio)
{
    nng_stream_dialer_dial((nng_stream_dialer *)listener, aio);
}

void nng_stream_listener_free(nng_stream_listener *listener)
{
    free(listener);
}

int nng_aio_alloc(nng_aio **aio, void (*done)(void *), void *argument)
{
    *aio = NEW(nng_aio);
    **aio = (nng_aio){.done = done, .argument = argument};
    return 0;
}

void nng_aio_stop(nng_aio *aio)
{
    if (!aio->url)
        return;
    DL_DELETE(wires.connecting, aio);
    aio->url = NULL;
    aio->result = NNG_ECANCELED;
}

void nng_aio_free(nng_aio *aio)
{
    free(aio);
}

int nng_aio_set_iov(nng_aio *aio, unsigned count, const nng_iov *vectors)
{
    REQUIRE(count == 1, "a wire takes one vector at a time");
    aio->vector = *vectors;
    return 0;
}

int nng_aio_result(nng_aio *aio)
{
    return aio->result;
}

size_t nng_aio_count(nng_aio *aio)
{
    return aio->count;
}

void *nng_aio_get_output(nng_aio *aio, unsigned index)
{
    (void)index;
    return aio->made;
}

const char *nng_strerror(int error)
{
    (void)error;
    return "the wire has failed";
}

int nng_stream_get_uint64(nng_stream *stream, const char *option, uint64_t *value)
{
    (void)stream;
    *value = geteuid();
    return strcmp(option, NNG_OPT_IPC_PEER_UID) == 0 ? 0 : NNG_ENOTSUP;
}
