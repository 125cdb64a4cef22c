/* What SCTP does between a node and e2term: each stream keeps its order, and one may overtake the other. */
#include <sys/param.h>

#include "asn1/per.h"
#include "tests/fakes/transport.h"
#include "tests/simulation/world.h"

enum { E2AP_PPID = 70, STREAMS = 2, USUAL_MS = 4, LONG_MS = 2500, OVERTAKEN_MS = 100 };

typedef enum { TO_RIC, TO_NODE, DIRECTIONS } direction;
typedef enum { OPENING, DATA, ENDING } packet_kind;

struct wire {
    model_node *node; /* NULL once that end has gone */
    uint32_t ppid;
    association assoc;
    bool has_ended; /* at e2term */
    uint64_t ordered_ms[DIRECTIONS][STREAMS], last_ms[DIRECTIONS];
    wire *next;
};

typedef struct packet {
    wire *line;
    packet_kind kind;
    uint64_t due_ms, serial;
    struct packet *prev, *next;
    size_t size;
    uint8_t data[];
} packet;

static struct {
    wire *wires;
    packet *packets[DIRECTIONS]; /* by their time */
    timer arrival;
    uint64_t last_serial;
    uint16_t last_port;
} network;

static void feed_nodes(timer *arrival);

static void schedule(void)
{
    const packet *first = network.packets[TO_NODE];
    if (first)
        timer_start(&world.clock, &network.arrival, MAX(first->due_ms, fake_now_ms) - fake_now_ms, feed_nodes);
    first = network.packets[TO_RIC];
    ric_process(E2TERM)->input_due_ms = first ? first->due_ms : NEVER;
}

static void post(wire *line, direction way, packet_kind kind, asn_octets bytes, uint64_t due_ms)
{
    packet *sent = allocate(1, sizeof *sent + bytes.size);
    *sent = (packet){line, kind, due_ms, ++network.last_serial, .size = bytes.size};
    if (bytes.size)
        memcpy(sent->data, bytes.data, bytes.size);
    line->last_ms[way] = MAX(line->last_ms[way], due_ms);
    packet *later = network.packets[way];
    while (later && later->due_ms <= due_ms)
        later = later->next;
    DL_PREPEND_ELEM(network.packets[way], later, sent);
    schedule();
}

static void post_pdu(wire *line, direction way, asn_octets pdu, unsigned stream, uint64_t extra_ms)
{
    uint64_t *ordered_ms = line->ordered_ms[way];
    uint64_t due_ms = fake_now_ms + fake_random(happens(OVERTAKING) ? OVERTAKEN_MS : USUAL_MS);
    due_ms += happens(DELAY) && !fake_random(4) ? fake_random(LONG_MS) : 0;
    due_ms = MAX(due_ms, ordered_ms[stream]);
    /* A setup starts from an association with nothing under way. */
    e2ap_message_kind kind = pdu_peek_kind(pdu);
    bool is_setup = kind == E2AP_E2_SETUP_REQUEST || kind == E2AP_E2_SETUP_RESPONSE;
    if (is_setup)
        due_ms = MAX(due_ms, line->last_ms[way]);
    ordered_ms[stream] = due_ms;
    if (!world.noises[OVERTAKING] || kind == E2AP_E2_SETUP_REQUEST)
        ordered_ms[!stream] = MAX(ordered_ms[!stream], due_ms);
    post(line, way, DATA, pdu, due_ms + extra_ms);
}

static void on_sent(association *assoc, const transport_message *message)
{
    post_pdu(CONTAINER_OF(assoc, wire, assoc), TO_NODE, (asn_octets){message->data, message->size}, message->stream, 0);
}

/* Whatever is due later is lost. */
static void tell_node_of_end(wire *line)
{
    uint64_t due_ms = fake_now_ms + fake_random(USUAL_MS);
    post(line, TO_NODE, ENDING, (asn_octets){0}, fake_random(2) ? MAX(due_ms, line->last_ms[TO_NODE]) : due_ms);
}

static void on_closing(association *assoc)
{
    wire *line = CONTAINER_OF(assoc, wire, assoc);
    post(line, TO_RIC, ENDING, (asn_octets){0}, fake_now_ms);
    tell_node_of_end(line);
}

wire *wire_open(model_node *node)
{
    if (!ric_e2term())
        return NULL;
    wire *line = NEW(wire);
    *line = (wire){.node = node,
                   .ppid = node->kind == KIND_CAUTIOUS ? 0 : E2AP_PPID,
                   .assoc = {e2term_logic.peer_events, ric_e2term(), on_sent, on_closing}};
    LL_PREPEND(network.wires, line);
    post(line, TO_RIC, OPENING, (asn_octets){0}, fake_now_ms);
    return line;
}

void wire_send(wire *line, const e2ap_pdu *pdu, uint64_t extra_ms)
{
    asn_buffer scratch = {0};
    post_pdu(line, TO_RIC, encode_value(&e2ap_pdu_type, pdu, &scratch), !pdu_is_global(pdu->kind), extra_ms);
    asn_buffer_free(&scratch);
}

void wire_drop(wire *line, uint64_t delay_ms)
{
    line->node = NULL;
    post(line, TO_RIC, ENDING, (asn_octets){0}, fake_now_ms + delay_ms);
}

static packet *take_due(direction way)
{
    packet *first = network.packets[way];
    if (!first || first->due_ms > fake_now_ms)
        return NULL;
    DL_DELETE(network.packets[way], first);
    trace_bytes((asn_octets){first->data, first->size});
    return first;
}

static void decode(const packet *got, const char *arrow, asn_arena *arena, e2ap_pdu *pdu)
{
    asn_error error;
    asn_arena_init(arena, SIZE_MAX);
    EXPECT(asn_decode(&e2ap_pdu_type, (asn_octets){got->data, got->size}, arena, pdu, &error), "%s", error.text);
    note("  e2 %s %s %s, ID %u", arrow, got->line->node ? got->line->node->name : "(gone)", pdu_name(pdu),
         pdu_request_number(pdu));
}

static void feed_nodes(timer *arrival)
{
    (void)arrival;
    for (packet *got; (got = take_due(TO_NODE)); free(got)) {
        model_node *node = got->line->node;
        if (node && got->kind == ENDING) {
            got->line->node = NULL;
            node_on_wire_lost(node);
        } else if (node) {
            asn_arena arena;
            e2ap_pdu pdu;
            decode(got, "to", &arena, &pdu);
            node_receive(node, &pdu, got->serial);
            asn_arena_free(&arena);
        }
    }
    schedule();
}

static void hand_to_e2term(const packet *got)
{
    wire *line = got->line;
    if (got->kind == OPENING) {
        fake_association_start(&line->assoc, ++network.last_port);
    } else if (got->kind == ENDING) {
        line->has_ended = true;
        fake_association_end(&line->assoc, "the association has ended");
    } else {
        if (world.is_logging) {
            asn_arena arena;
            decode(got, "from", &arena, &(e2ap_pdu){0});
            asn_arena_free(&arena);
        }
        if (line->node && pdu_peek_kind((asn_octets){got->data, got->size}) == E2AP_RESET_RESPONSE)
            line->node->reset_heard_at = network.last_serial + 1;
        fake_association_deliver(&line->assoc, &(transport_message){got->data, got->size, 0, line->ppid});
    }
}

void wires_feed_e2term(void)
{
    for (packet *got; (got = take_due(TO_RIC)); free(got))
        if (!got->line->has_ended)
            hand_to_e2term(got);
    schedule();
}

void wires_lose_e2term(void)
{
    EACH_LISTED (line, network.wires) {
        if (!line->has_ended)
            tell_node_of_end(line);
        line->has_ended = line->assoc.is_closing = true;
    }
}

void wires_close(void)
{
    for (direction way = 0; way < DIRECTIONS; way++)
        EACH_LISTED (left, network.packets[way])
            free(left);
    EACH_LISTED (line, network.wires)
        free(line);
    memset(&network, 0, sizeof network);
}
