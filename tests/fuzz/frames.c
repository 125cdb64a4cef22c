/*
 * A link's framing. An input is 8 octets, which give the sizes of the pieces and when the far end stalls, and a stream.
 * The near end answers each message. However the stream is cut, the same must arrive, and the answers keep their order.
 */
#include <string.h>
#include <sys/param.h>

#include "common/memory.h"
#include "tests/fuzz/maker.h"
#include "tests/fuzz/wire.h"

enum { CUTS = 8, SEEDS = 100 };

typedef struct {
    asn_buffer arrived;
    int64_t messages, answers;
    unsigned ups, downs;
    const char *end;
} story;

static bus *hub;
static story *current;

static void turn(void)
{
    bus_dispatch(hub);
    bus_flush(hub);
}

static void on_up(bus_link *link, void *user)
{
    (void)link, (void)user;
    current->ups++;
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)user;
    REQUIRE(!current->downs && !link_is_closing(link), "a message arrived on a link that has closed");
    /* Under another name, since a list that has lost its unknown IEs is allowed not to encode. */
    asn_type unwatched = bus_message_type;
    asn_encode(&unwatched, message, &current->arrived, NULL);
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_UNPROVIDE, .unprovide = ++current->messages});
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link, (void)user;
    current->downs++;
    current->end = reason;
}

static void heard(wire *end, const bus_message *answer)
{
    (void)end;
    REQUIRE(answer->unprovide == ++current->answers, "an answer is lost, repeated or out of order");
}

/* With no `cuts`, in one piece. */
static void tell(story *told, asn_octets stream, const uint8_t *cuts)
{
    static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    timers clock = {.now_ms = monotonic_ms};
    wire end = {0};
    problem why;
    current = told;
    hub = must(bus_open(&clock));
    REQUIRE(bus_listen(hub, NOWHERE, 1, &events, NULL, &why) && wire_connect(&end, NOWHERE), "no link was made");
    for (size_t at = 0, i = 0, size; at < stream.size; at += size, i++) {
        size = MIN(stream.size - at, cuts ? 1 + (size_t)cuts[i % CUTS] / 2 : SIZE_MAX);
        wire_stall(&end, cuts && cuts[i % CUTS] % 2);
        wire_feed(&end, (asn_octets){stream.data + at, size});
    }
    wire_stall(&end, false);
    REQUIRE(!end.is_open || told->answers == told->messages, "answers are left in a link that is idle");
    wire_hang_up(&end);
    REQUIRE(told->ups == 1 && told->downs == 1 && !end.is_open, "the link did not end exactly once");
    bus_close(hub);
}

void frames_run(const fuzz_target *target, asn_octets input)
{
    (void)target;
    if (input.size < CUTS)
        return;
    story whole = {0}, cut = {0};
    asn_octets stream = {input.data + CUTS, input.size - CUTS};
    wires_prepare(turn, heard);
    tell(&whole, stream, NULL);
    tell(&cut, stream, input.data);
    REQUIRE(whole.messages == cut.messages && strcmp(whole.end, cut.end) == 0 &&
                whole.arrived.size == cut.arrived.size &&
                (!cut.arrived.size || memcmp(whole.arrived.data, cut.arrived.data, cut.arrived.size) == 0),
            "what arrives depends on how the stream is cut");
    asn_buffer_free(&whole.arrived);
    asn_buffer_free(&cut.arrived);
}

void frames_seed(const fuzz_target *target)
{
    (void)target;
    for (size_t i = 0; i < SEEDS; i++) {
        maker from;
        bus_message message;
        asn_buffer stream = {0};
        maker_open(&from, seed_noise(KIB, 64));
        asn_buffer_append(&stream, wire_greeting, sizeof wire_greeting);
        for (size_t count = i % 5 + 1; count; count--)
            if (make_value(&from, &bus_message_type, 0, &message))
                link_frame(&stream, &message);
        seed_add(take_bytes(&from, CUTS), (asn_octets){stream.data, stream.size});
        asn_buffer_free(&stream);
        maker_close(&from);
    }
}
