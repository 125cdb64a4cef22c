/* Promises that would take real processes too long to show, or that are about time. */
#include "tests/fakes/transport.h"
#include "tests/simulation/world.h"

enum { STEP_MS = 10, MOMENT_MS = 50, RESTART_MS = 6000, E2AP_PPID = 70, FIRST_CROWD_PORT = 10000 };

static void open_calm_world(uint64_t seed)
{
    world_open(seed);
    world.config.timers.audit_ms = 0;
    nodes[0].kind = KIND_V03;
    world.config.profile.v07[0] = world.config.profile.v02[0] = '\0';
    world_run_for(RESTART_MS);
}

static void kill_at_once(daemon_index index)
{
    ric_process(index)->kill(ric_process(index));
}

static void play_return(uint64_t seed)
{
    enum { DEATHS = 5, PROMISED_MS = 2000 };
    world_open(seed);
    world_run_for(RESTART_MS);
    for (unsigned i = 0; i < XAPPS * WANTS; i++)
        want_subscribe(&xapps[i / WANTS].wants[i % WANTS], &nodes[i % NODES]);
    world_run_for(RESTART_MS);
    for (unsigned death = 0; death < DEATHS; death++) {
        kill_at_once(E2TERM);
        uint64_t serves_for_ms[NODES] = {0};
        for (unsigned waited_ms = 0; waited_ms < RESTART_MS + PROMISED_MS; waited_ms += STEP_MS) {
            world_run_for(STEP_MS);
            for (unsigned i = 0; i < NODES; i++)
                serves_for_ms[i] = node_serves(&nodes[i]) ? serves_for_ms[i] + STEP_MS : 0;
            EACH_WANT (want)
                EXPECT(!want->is_interrupted || serves_for_ms[want->node->index] < PROMISED_MS,
                       "handle %d of %s is still interrupted", (int)want->handle, want->owner->name);
        }
        check_everything();
    }
    world_close();
}

static size_t crowd_answers;

static void count_answer(association *assoc, const transport_message *message)
{
    (void)assoc;
    (void)message;
    crowd_answers++;
}

/* Each new association sends so many messages for e2mgr. Returns the bytes that were not refused at once. */
static size_t crowd_sends(association *crowd, size_t count, size_t each, size_t size)
{
    uint8_t *filler = allocate(size, 1);
    e2ap_e2_node_component_config_addition_item component = {
        .e2_node_component_id = {.choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_NG,
                                 .e2_node_component_interface_type_ng.amf_name = text_of("amf")},
        .e2_node_component_configuration.e2_node_component_request_part = {filler, size}};
    e2ap_pdu update = {.kind = E2AP_E2_NODE_CONFIGURATION_UPDATE,
                       .e2_node_configuration_update = {.e2_node_component_config_addition = {&component, 1},
                                                        .has_e2_node_component_config_addition = true}};
    asn_buffer scratch = {0};
    asn_octets encoded = encode_value(&e2ap_pdu_type, &update, &scratch);
    size_t answers_before = crowd_answers;
    for (size_t i = 0; i < count; i++) {
        crowd[i] = (association){.events = e2term_logic.peer_events, .user = ric_e2term(), .on_sent = count_answer};
        fake_association_start(&crowd[i], (uint16_t)(FIRST_CROWD_PORT + i));
        for (size_t sent = 0; sent < each; sent++)
            fake_association_deliver(&crowd[i], &(transport_message){encoded.data, encoded.size, 0, E2AP_PPID});
    }
    asn_buffer_free(&scratch);
    free(filler);
    return (count * each - (crowd_answers - answers_before)) * size;
}

static void play_full_hold(uint64_t seed)
{
    enum { FLOODERS = 10, FLOOD = 40, LARGE = 100 * KIB, MODEST = 1200, SMALL = 30 * KIB, BOUND = 32 * MIB };
    static association flooders[FLOODERS], modest[MODEST];
    open_calm_world(seed);
    crowd_answers = 0;
    kill_at_once(E2MGR);
    ric_process(E2MGR)->stopped_until_ms = fake_now_ms + RESTART_MS;
    size_t held = crowd_sends(flooders, FLOODERS, FLOOD, LARGE);
    EXPECT(held > BOUND / 4 && held < BOUND + LARGE, "%zu bytes of the floods are held", held);
    node_reset(&nodes[0]);
    world_run_for(MOMENT_MS);
    held += crowd_sends(modest, MODEST, 1, SMALL);
    /* The bound counts buffers, which may be twice what they hold. */
    EXPECT(held > BOUND / 3 && held < BOUND + LARGE, "%zu bytes are held in all", held);

    world_run_for((uint64_t)2 * RESTART_MS);
    EXPECT(crowd_answers == FLOODERS * FLOOD + MODEST, "the crowd has %zu answers", crowd_answers);
    check_everything();
    world_close();
}

/* The ID of a request that has timed out stays unused for a minute. */
static void play_timeouts(uint64_t seed)
{
    enum { IDS = LAST_E2TERM_ID - FIRST_E2TERM_ID + 1, AT_ONCE = 64, TIMEOUT_MS = 10 };
    model_node *node = &nodes[0];
    open_calm_world(seed);
    ric_configure(E2TERM)->timers.control_ms = TIMEOUT_MS;
    world.noises[LOSS] = 100;
    /* Between its rounds it has none open. A quarter of its controls ask for no answer. */
    for (unsigned sent = 0; sent < 2 * IDS; sent += AT_ONCE) {
        for (unsigned i = 0; i < AT_ONCE; i++)
            xapp_control(xapps, node, 0, MAY_FAIL);
        world_run_for((uint64_t)2 * TIMEOUT_MS);
        requests_conclude();
    }
    ric_configure(E2TERM)->timers.control_ms = MOMENT_MS;
    world.noises[LOSS] = 0;
    EXPECT(xapp_control(&xapps[1], node, 0, MUST_SUCCEED), "a control is not started");
    world_run_for(MOMENT_MS);
    world_close();
}

/* So one of its messages always waits for e2mgr, as an honest node's does while e2mgr is away. */
static void chatter_for(association *stranger, uint64_t duration_ms)
{
    asn_buffer scratch = {0};
    asn_octets encoded = encode_value(&e2ap_pdu_type, &(e2ap_pdu){.kind = E2AP_E2_NODE_CONFIGURATION_UPDATE}, &scratch);
    for (uint64_t waited_ms = 0; waited_ms < duration_ms; waited_ms++) {
        for (unsigned i = 0; i < 8; i++)
            fake_association_deliver(stranger, &(transport_message){encoded.data, encoded.size, 0, E2AP_PPID});
        world_run_for(1);
    }
    asn_buffer_free(&scratch);
}

static void play_chatter(uint64_t seed)
{
    enum { SETUP_MS = 100 };
    static association stranger;
    open_calm_world(seed);
    ric_configure(E2TERM)->timers.setup_ms = SETUP_MS;
    ric_process(E2MGR)->stopped_until_ms = fake_now_ms + (uint64_t)5 * SETUP_MS;
    stranger = (association){.events = e2term_logic.peer_events, .user = ric_e2term()};
    fake_association_start(&stranger, FIRST_CROWD_PORT);
    chatter_for(&stranger, (uint64_t)5 * SETUP_MS);
    EXPECT(!stranger.is_closing, "an association is closed while it waits for e2mgr");
    chatter_for(&stranger, (uint64_t)3 * SETUP_MS);
    EXPECT(stranger.is_closing, "an association that never sets up stays");
    fake_association_end(&stranger, "closed");
    world_close();
}

scene *scene_named(const char *name)
{
    static const struct {
        const char *name;
        scene *play;
    } scenes[] = {{"wrap", wrap_play},
                  {"return", play_return},
                  {"full-hold", play_full_hold},
                  {"timeouts", play_timeouts},
                  {"chatter", play_chatter}};
    for (size_t i = 0; i < COUNT_OF(scenes); i++)
        if (strcmp(scenes[i].name, name) == 0)
            return scenes[i].play;
    return NULL;
}
