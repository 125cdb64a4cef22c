/*
 * All of e2term but its main. The tape is a story of nodes, xApps, managers, operators and time. Whatever e2term sends
 * must decode, nobody may cost a manager its link, and at the end nothing may be left.
 */
#include "e2term/e2term.h"

#include "common/paths.h"
#include "schema/v01.h"
#include "tests/fakes/transport.h"
#include "tests/fuzz/maker.h"
#include "tests/fuzz/wire.h"

enum { NODES = 4, XAPPS = 3, OPERATORS = 2, MANAGERS = 2, FIRST_PORT = 5000, MOST_STEPS = 100 };

static const char *const node_names[] = {"gnb_1", "gnb_2", "gnb_3"};
static const char *const manager_paths[MANAGERS] = {"e2mgr." SOCKET_FOR_TERMS, "submgr." SOCKET_FOR_TERMS};

static struct {
    maker from;
    daemon_process process;
    e2term term;
    association nodes[NODES];
    bool is_up[NODES], speaks_v01[NODES];
    wire managers[MANAGERS], xapps[XAPPS], operators[OPERATORS];
    bool is_managing; /* the step is a manager's own */
    int64_t last_held, last_plea;
    size_t last_addressed;
    uint16_t last_request;
} world;

static maker *const from = &world.from;

/* Evictions are remembered for the life of the process, so each run has its own sessions. */
static uint64_t runs;

static void turn(void)
{
    timers_run_due(&world.process.loop.clock);
    bus_dispatch(world.process.loop.hub);
    bus_flush(world.process.loop.hub);
}

static void heard(wire *end, const bus_message *message)
{
    (void)end;
    if (message->choice == BUS_MESSAGE_PLEA)
        world.last_plea = message->plea.id;
    if (message->choice == BUS_MESSAGE_RECEIVED)
        world.last_held = message->received.sequence;
}

static void on_sent(association *assoc, const transport_message *message)
{
    const peer *remote = association_owner(assoc);
    const asn_type *type = remote->version.is_v01 ? &v01_pdu_type : &e2ap_pdu_type;
    asn_error error;
    void *pdu = arena_array(&from->arena, 1, type->size);
    REQUIRE(asn_decode(type, (asn_octets){message->data, message->size}, &from->arena, pdu, &error),
            "e2term sent a malformed PDU: %s", error.text);
    const e2ap_ric_request_id *id = asn_pdu_find_ie(type, pdu, E2AP_IE_RIC_REQUEST_ID);
    world.last_addressed = (size_t)(assoc - world.nodes);
    if (id)
        world.last_request = request_id_number(id);
}

static asn_octets session_of(size_t xapp)
{
    const uint64_t session[] = {xapp + 1, runs};
    return (asn_octets){must(asn_arena_copy(&from->arena, session, sizeof session)), sizeof session};
}

/* Left to chance, every other effect would end its node. */
static bool make_effect(bus_effect *effect)
{
    bool made = make_value(from, &bus_effect_type, 0, effect);
    effect->has_close &= rarely(from);
    effect->has_context &= pick(from, 4) == 1;
    return made;
}

static bool suggest(maker *unused, const char *name, const asn_type *type, void *value)
{
    static const unsigned ordered[] = {0, 0, 0, E2AP_RESET_REQUEST, E2AP_RIC_SUBSCRIPTION_REQUEST, E2AP_RESET_RESPONSE};
    static const char *const patterns[] = {"*", "gnb_1", "gnb_[23], x"}, *const resources[] = {"a", "b"};
    const uint16_t request_ids[] = {1, world.last_request, world.last_request, FIRST_E2TERM_ID, world.last_request, 2};
    (void)unused;
    bool is_text = type->kind == ASN_ASCII_STRING, is_number = type->kind == ASN_INTEGER;
    /* The managers are ours: the names and PDUs that they give are well formed. */
    if (type == &bus_name_type && (world.is_managing || !rarely(from)))
        *(asn_text *)value = text_of(PICK_FROM(from, node_names));
    else if (strcmp(name, "pdu") == 0)
        return (*(asn_octets *)value = make_encoding(from, &e2ap_pdu_type, PICK_FROM(from, ordered))).size;
    else if (type == &bus_effect_type)
        return make_effect(value);
    else if (strcmp(name, "headerPrefix") == 0 && !rarely(from))
        *(asn_octets *)value = (asn_octets){0};
    else if (is_number && strcmp(name, "requestID") == 0 && !rarely(from))
        *(int64_t *)value = 1;
    else if (type == &e2ap_ric_request_id_type && !rarely(from))
        *(e2ap_ric_request_id *)value = request_id_of(PICK_FROM(from, request_ids));
    else if (type == &bus_session_type && !rarely(from))
        *(asn_octets *)value = session_of(pick(from, XAPPS));
    else if (is_text && strcmp(name, "nodes") == 0 && !rarely(from))
        *(asn_text *)value = text_of(PICK_FROM(from, patterns));
    else if (type == &bus_resource_type && !rarely(from))
        *(asn_text *)value = text_of(PICK_FROM(from, resources));
    else if (is_number && strcmp(name, "sequence") == 0)
        *(int64_t *)value = world.last_held ? world.last_held - pick(from, world.last_held < 3 ? 1 : 3) : 0;
    else if (is_number &&
             (strcmp(name, "epoch") == 0 || strcmp(name, "function") == 0 || strcasecmp(name, "RANfunctionID") == 0))
        *(int64_t *)value = rarely(from) ? pick(from, 3) : 0;
    else if (is_number && strcmp(name, "id") == 0 && !rarely(from))
        *(int64_t *)value = world.last_plea;
    else
        return false;
    return true;
}

static void end_association(size_t index)
{
    if (world.is_up[index])
        fake_association_end(&world.nodes[index], "the node has gone");
    world.is_up[index] = false;
}

static void from_node(size_t index, asn_octets pdu, uint32_t ppid)
{
    association *assoc = &world.nodes[index];
    if (!world.is_up[index]) {
        *assoc = (association){.events = &peer_events, .user = &world.term, .on_sent = on_sent};
        fake_association_start(assoc, (uint16_t)(FIRST_PORT + index));
        world.is_up[index] = true;
    }
    if (pdu.size)
        fake_association_deliver(assoc, &(transport_message){pdu.data, pdu.size, 0, ppid});
    wires_turn();
}

static void node_sends_kind(size_t index, unsigned kind, unsigned v01_kind)
{
    asn_octets pdu = world.speaks_v01[index] ? make_encoding(from, &v01_pdu_type, v01_kind)
                                             : make_encoding(from, &e2ap_pdu_type, kind);
    from_node(index, maybe_damaged(from, pdu), rarely(from) ? 0 : 70);
}

static void node_sends(void)
{
    node_sends_kind(pick(from, NODES), 0, 0);
}

static void node_indicates(void)
{
    node_sends_kind(pick(from, NODES), E2AP_RIC_INDICATION, V01_RIC_INDICATION);
}

/* The node that was last sent something. */
static void node_answers(void)
{
    static const unsigned kinds[][2] = {
        {E2AP_RIC_CONTROL_ACKNOWLEDGE, V01_RIC_CONTROL_ACKNOWLEDGE},
        {E2AP_RIC_CONTROL_FAILURE, V01_RIC_CONTROL_FAILURE},
        {E2AP_ERROR_INDICATION, V01_ERROR_INDICATION},
        {E2AP_RESET_RESPONSE, V01_RESET_RESPONSE},
        {E2AP_RIC_QUERY_RESPONSE},
        {E2AP_RIC_ASSISTANCE_REQUEST},
        {E2AP_RIC_ASSISTANCE_HALT},
    };
    const unsigned *kind = PICK_FROM(from, kinds);
    node_sends_kind(world.last_addressed, kind[0], kind[1]);
}

static void node_sends_bytes(void)
{
    size_t index = pick(from, NODES), size = pick(from, 256);
    from_node(index, take_bytes(from, size + 256 * pick(from, 16)), 70);
}

/* As e2mgr answers a setup, or the first message of a further association. */
static void admit(const char *name, unsigned answer)
{
    e2ap_ran_function_id_item function = {0};
    bus_effect effect = {
        .context = {text_of(name), 0, {&function, 1}, {pick(from, 8), rarely(from)}},
        .has_context = true,
        .pdu = make_encoding(from, &e2ap_pdu_type, answer),
    };
    effect.has_pdu = effect.pdu.size;
    wire_send(&world.managers[0], &(bus_message){.choice = BUS_MESSAGE_TAKEN, .taken = {world.last_held, effect}});
}

static void node_sets_up(void)
{
    size_t index = pick(from, NODES);
    world.speaks_v01[index] = pick(from, 3) == 1;
    node_sends_kind(index, E2AP_E2_SETUP_REQUEST, V01_E2_SETUP_REQUEST);
    admit(node_names[index % COUNT_OF(node_names)], E2AP_E2_SETUP_RESPONSE);
}

static void node_joins(void)
{
    node_sends_kind(NODES - 1 - pick(from, NODES), E2AP_E2_NODE_CONFIGURATION_UPDATE, V01_E2_NODE_CONFIGURATION_UPDATE);
    admit(PICK_FROM(from, node_names), E2AP_E2_NODE_CONFIGURATION_UPDATE_ACKNOWLEDGE);
}

static void association_changes(void)
{
    size_t index = pick(from, NODES), change = pick(from, 3);
    association *assoc = &world.nodes[index];
    if (change == 0)
        assoc->is_full = !assoc->is_full;
    else if (change == 1)
        end_association(index);
    else if (world.is_up[index] && !assoc->is_closing)
        peer_events.on_oversize(assoc, MIB, &world.term);
}

static void greet_xapp(size_t index)
{
    if (wire_greet(&world.xapps[index], SOCKET_FOR_XAPPS))
        wire_send(&world.xapps[index],
                  &(bus_message){.choice = BUS_MESSAGE_HELLO,
                                 .hello = {session_of((index + rarely(from)) % XAPPS), text_of("xapp")}});
}

static void xapp_sends(void)
{
    static const unsigned kinds[] = {BUS_MESSAGE_CONTROL, BUS_MESSAGE_CONTROL,   BUS_MESSAGE_QUERY,
                                     BUS_MESSAGE_PROVIDE, BUS_MESSAGE_UNPROVIDE, BUS_MESSAGE_ASSIST,
                                     BUS_MESSAGE_DECLINE, BUS_MESSAGE_RELEASE,   BUS_MESSAGE_NO_CHOICE};
    size_t index = pick(from, XAPPS);
    greet_xapp(index);
    wire_feed_frame(&world.xapps[index],
                    maybe_damaged(from, make_encoding(from, &bus_message_type, PICK_FROM(from, kinds))));
}

static void xapp_controls_and_node_answers(void)
{
    wire_feed_frame(&world.xapps[0], make_encoding(from, &bus_message_type, BUS_MESSAGE_CONTROL));
    node_answers();
}

static void node_pleads_and_xapp_answers(void)
{
    node_sends_kind(pick(from, 2), E2AP_RIC_ASSISTANCE_REQUEST, 0);
    unsigned kind = pick(from, 4) == 3 ? BUS_MESSAGE_DECLINE : BUS_MESSAGE_ASSIST;
    for (unsigned count = pick(from, 3); count; count--)
        wire_feed_frame(&world.xapps[0], make_encoding(from, &bus_message_type, kind));
}

static void manager_sends(void)
{
    static const unsigned kinds[] = {BUS_MESSAGE_ROUTE, BUS_MESSAGE_TAKEN, BUS_MESSAGE_ORDER, BUS_MESSAGE_ORDER,
                                     BUS_MESSAGE_EVICT};
    size_t index = pick(from, MANAGERS);
    wire_greet(&world.managers[index], manager_paths[index]);
    world.is_managing = true;
    asn_octets message = make_encoding(from, &bus_message_type, PICK_FROM(from, kinds));
    world.is_managing = false;
    wire_feed_frame(&world.managers[index], message);
}

static void submgr_routes(void)
{
    bus_member members[] = {{session_of(pick(from, XAPPS)), 1}, {session_of(pick(from, XAPPS)), 2}};
    bus_route given = {text_of(PICK_FROM(from, node_names)), .request_id = 1, .members = {members, 1 + pick(from, 2)},
                       .subscription = 1};
    wire_send(&world.managers[1], &(bus_message){.choice = BUS_MESSAGE_ROUTE, .route = given});
}

static void operator_asks(void)
{
    static const char *const targets[] = {"", "gnb_1", "1", "1"};
    size_t verbs = 0;
    while (e2term_verbs[verbs].verb)
        verbs++;
    wire *end = &world.operators[pick(from, OPERATORS)];
    wire_greet(end, SOCKET_FOR_ADMIN);
    bus_command command = {text_of(e2term_verbs[pick(from, verbs)].verb), text_of(PICK_FROM(from, targets))};
    wire_send(end, &(bus_message){.choice = BUS_MESSAGE_COMMAND, .command = command});
}

static wire *wire_at(size_t index)
{
    return index < XAPPS              ? &world.xapps[index]
           : index < XAPPS + MANAGERS ? &world.managers[index - XAPPS]
                                      : &world.operators[index - XAPPS - MANAGERS];
}

static void link_changes(void)
{
    wire *end = wire_at(pick(from, XAPPS + MANAGERS + OPERATORS));
    if (pick(from, 2))
        wire_hang_up(end);
    else
        wire_stall(end, !end->is_stalled);
}

static void time_passes(void)
{
    fuzz_pass_time(UINT64_C(1) << pick(from, 18));
}

static void begin(void)
{
    daemon_process *process = &world.process;
    char path[PATH_MAX];
    problem why;
    *process = (daemon_process){.name = "e2term", .loop.clock.now_ms = monotonic_ms};
    bus *hub = process->loop.hub = must(bus_open(&process->loop.clock));
    settings_defaults(&process->config);
    strcpy(process->config.dir, NOWHERE);
    process->config.e2.strict = rarely(from);
    if (pick(from, 2))
        process->config.xapp.queue = 64;
    log_threshold = LOG_DEBUG;
    e2term_open(&world.term, &process->config, &process->loop.clock);
    REQUIRE(bus_dial(hub, manager_paths[0], &manager_events, &world.term.e2mgr) &&
                bus_dial(hub, manager_paths[1], &manager_events, &world.term.submgr) &&
                bus_listen(hub, path_in_run(NOWHERE, "e2term", SOCKET_FOR_XAPPS, path), XAPPS, &channel_events,
                           &world.term, &why),
            "e2term has no bus");
    admin_serve(process, e2term_verbs, &world.term);
    wires_turn();
    for (size_t i = 0; i < MANAGERS; i++)
        REQUIRE(wire_greet(&world.managers[i], manager_paths[i]), "e2term does not dial its managers");
    greet_xapp(0);
}

static void finish(void)
{
    for (size_t i = 0; i < XAPPS + MANAGERS + OPERATORS; i++)
        wire_hang_up(wire_at(i));
    /* A daemon may also stop with its associations up. */
    for (size_t i = 0; i < NODES; i += 2)
        end_association(i);
    e2term_close(&world.term);
    bus_close(world.process.loop.hub);
    REQUIRE(!world.process.loop.clock.earliest, "a timer outlives e2term");
    REQUIRE(!world.term.e2mgr.held_bytes && !world.term.submgr.held_bytes && !world.term.linked_channels &&
                !world.term.nodes && !world.term.pleas && !world.term.providers,
            "e2term's accounts do not return to zero");
}

void e2term_run(const fuzz_target *target, asn_octets input)
{
    static void (*const steps[])(void) = {
        node_sends,
        node_sends_bytes,
        node_sends,
        node_sends,
        node_indicates,
        node_sets_up,
        node_joins,
        xapp_sends,
        xapp_sends,
        xapp_sends,
        manager_sends,
        manager_sends,
        submgr_routes,
        operator_asks,
        link_changes,
        time_passes,
        association_changes,
        node_answers,
        xapp_controls_and_node_answers,
        node_pleads_and_xapp_answers,
    };
    (void)target;
    memset(&world, 0, sizeof world);
    runs++;
    maker_open(from, input);
    from->suggest = suggest;
    wires_prepare(turn, heard);
    begin();
    /* Most of e2term is only reached with a node, a route and a provider, so the first of each takes no tape. */
    asn_octets rest = from->tape;
    from->tape.size = 0;
    node_sets_up();
    submgr_routes();
    wire_feed_frame(&world.xapps[0], make_encoding(from, &bus_message_type, BUS_MESSAGE_PROVIDE));
    from->tape = rest;
    for (size_t i = 0; i < MOST_STEPS && from->tape.size; i++) {
        void (*step)(void) = PICK_FROM(from, steps);
        bool were_linked = world.managers[0].is_open && world.managers[1].is_open;
        step();
        wires_turn();
        for (size_t node = 0; node < NODES; node++)
            if (world.nodes[node].is_closing && !rarely(from))
                end_association(node);
        REQUIRE(!were_linked || step == link_changes || (world.managers[0].is_open && world.managers[1].is_open),
                "a manager has lost its link");
    }
    finish();
    maker_close(from);
}

static void add_vector(const fuzz_target *target, const char *type, asn_octets bytes)
{
    /* Three plain choices for `begin`, and node_sends_bytes from the first node. */
    const uint8_t head[] = {0, 0, 0, 1, 0, (uint8_t)bytes.size, (uint8_t)(bytes.size / 256)};
    (void)target;
    if (strcmp(type, "E2AP-PDU") == 0)
        seed_add((asn_octets){head, sizeof head}, bytes);
}

void e2term_seed(const fuzz_target *target)
{
    each_vector(add_vector, target);
    seed_tapes(target);
}
