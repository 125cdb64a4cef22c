#include "tests/unit/e2sim/harness.h"
#include "asn1/per.h"
#include "common/log.h"
#include "common/memory.h"

simulation sim;
size_t connects, aborts, closes;
bool network_is_full;

static uint64_t now_ms;
static timers test_clock;
static asn_arena memory;
static const e2ap_pdu *sent[8192];
static struct {
    unsigned link_number;
    uint16_t stream;
} routes[COUNT_OF(sent)];
static size_t sent_count, read_count;
static const char *events[8192];
static size_t event_count, events_read;

static uint64_t read_clock(void)
{
    return now_ms;
}

static bool on_connect(void *user, sim_link *link, problem *why)
{
    (void)user, (void)why;
    if (!*link->ric.address)
        link->ric = (sim_endpoint){"127.0.0.1", RIC_PORT};
    link->local = (sim_endpoint){"127.0.0.1", (uint16_t)(50000 + link->number)};
    connects++;
    return true;
}

static bool on_send(void *user, sim_link *link, uint16_t stream, asn_octets pdu)
{
    (void)user;
    if (network_is_full)
        return false;
    assert_true(sent_count < COUNT_OF(sent));
    pdu.data = asn_arena_copy(&memory, pdu.data, pdu.size);
    sent[sent_count] = decoded(&e2ap_pdu_type, pdu);
    routes[sent_count].link_number = link->number;
    routes[sent_count].stream = stream;
    const e2ap_pdu *taken = sent[sent_count++];
    bool confirms_nothing = taken->kind == E2AP_RIC_SUBSCRIPTION_AUDIT_RESPONSE &&
                            taken->ric_subscription_audit_response.missing_ric_subscription_audit_confirmed_list;
    assert_int_equal(taken->findings.count, confirms_nothing);
    return true;
}

static void on_abort(sim_link *link)
{
    (void)link;
    aborts++;
}

static void on_close(sim_link *link)
{
    (void)link;
    closes++;
}

static const char *compact(const json_t *json)
{
    size_t size = json_dumpb(json, NULL, 0, JSON_COMPACT);
    char *text = arena_array(&memory, size + 1, 1);
    json_dumpb(json, text, size, JSON_COMPACT);
    return text;
}

static void on_event(const json_t *event)
{
    assert_true(event_count < COUNT_OF(events));
    events[event_count++] = compact(event);
}

int harness_open(void **state)
{
    (void)state;
    log_threshold = LOG_ERROR;
    now_ms = 123456;
    connects = aborts = closes = event_count = events_read = sent_count = read_count = 0;
    network_is_full = false;
    test_clock = (timers){.now_ms = read_clock};
    asn_arena_init(&memory, SIZE_MAX);
    sim_open(&sim, &test_clock, (sim_network){on_connect, on_send, on_abort, on_close, NULL}, START_UNIX * 1000000);
    sim.on_event = on_event;
    return 0;
}

/* Fails a test that left a PDU unread, or a simulation that left a timer running. */
int harness_close(void **state)
{
    (void)state;
    sim_close(&sim);
    asn_arena_free(&memory);
    return unread() || timers_delay(&test_clock) != -1;
}

void jump(uint64_t ms)
{
    now_ms += ms;
    timers_run_due(&test_clock);
}

void advance(uint64_t ms)
{
    for (jump(0); ms; ms--)
        jump(1);
}

sim_node *add_node(sim_kind kind, uint32_t id, size_t ues)
{
    sim_node *node = sim_add_node(&sim, (sim_identity){kind, {0x00, 0xF1, 0x10}, id}, ues, 1);
    advance(0);
    return node;
}

const e2ap_e2_setup_request *take_setup(sim_node *node)
{
    sim_link_up(node->links);
    return &expect(E2AP_E2_SETUP_REQUEST)->e2_setup_request;
}

void accept_setup(sim_node *node, int64_t transaction_id)
{
    e2ap_e2_node_component_config_addition_ack_item ack = {
        .e2_node_component_id = identity_component(&node->identity, &memory).e2_node_component_id};
    deliver(node, &(e2ap_pdu){.kind = E2AP_E2_SETUP_RESPONSE,
                              .e2_setup_response = {
                                  .transaction_id = transaction_id,
                                  .global_ric_id = {OCTETS("\x00\xF1\x10"), {(const uint8_t *)"\0\0\x10", 20}},
                                  .e2_node_component_config_addition_ack = {&ack, 1}}});
}

sim_node *ready_node(sim_kind kind, size_t ues)
{
    sim_node *node = add_node(kind, 1, ues);
    accept_setup(node, take_setup(node)->transaction_id);
    assert_int_equal(node->state, NODE_READY);
    return node;
}

asn_octets encoded(const asn_type *type, const void *value)
{
    asn_buffer buffer = {0};
    asn_error error;
    if (!asn_encode(type, value, &buffer, &error))
        fail_msg("%s", error.text);
    asn_octets bytes = {asn_arena_copy(&memory, buffer.data, buffer.size), buffer.size};
    asn_buffer_free(&buffer);
    return bytes;
}

const void *decoded(const asn_type *type, asn_octets bytes)
{
    void *value = arena_array(&memory, 1, type->size);
    asn_error error;
    if (!asn_decode(type, bytes, &memory, value, &error))
        fail_msg("%s", error.text);
    return value;
}

void deliver(sim_node *node, const e2ap_pdu *pdu)
{
    deliver_on(node->links, pdu);
}

void deliver_on(sim_link *link, const e2ap_pdu *pdu)
{
    sim_link_receive(link, encoded(&e2ap_pdu_type, pdu));
}

size_t unread(void)
{
    return sent_count - read_count;
}

const e2ap_pdu *expect(e2ap_message_kind kind)
{
    assert_true(unread() > 0);
    assert_string_equal(e2ap_messages[sent[read_count]->kind].name, e2ap_messages[kind].name);
    return sent[read_count++];
}

const e2ap_pdu *expect_refusal(e2ap_message_kind kind, e2ap_cause cause)
{
    const e2ap_pdu *pdu = expect(kind);
    const e2ap_cause *given = e2ap_find_ie(pdu, E2AP_IE_CAUSE);
    assert_non_null(given);
    assert_int_equal(given->choice, cause.choice);
    assert_string_equal(cause_name(given), cause_name(&cause));
    return pdu;
}

action_request action_of(int64_t id, e2ap_ric_action_type type, asn_octets definition)
{
    return (action_request){.ric_action_id = id,
                            .ric_action_type = type,
                            .has_ric_action_definition = true,
                            .ric_action_definition = definition};
}

e2ap_pdu subscription_of(int64_t instance, int64_t function, asn_octets trigger, action_request *actions, size_t count)
{
    return (e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_REQUEST,
                      .ric_subscription_request = {.ric_request_id = {REQUESTOR, instance},
                                                   .ran_function_id = function,
                                                   .ric_subscription_details = {trigger, {actions, count}}}};
}

void assert_route(unsigned link_number, uint16_t stream)
{
    assert_int_equal(routes[read_count - 1].link_number, link_number);
    assert_int_equal(routes[read_count - 1].stream, stream);
}

void subscribe_echo(sim_node *node, int64_t instance, action_request *actions, size_t count)
{
    e2ap_pdu pdu = subscription_of(instance, ECHO, EVERY_10_MS, actions, count);
    deliver(node, &pdu);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
}

void expect_echoes(const char *joined)
{
    char seen[256] = "";
    while (unread()) {
        asn_octets message = expect(E2AP_RIC_INDICATION)->ric_indication.ric_indication_message;
        assert_true(strlen(seen) + message.size < sizeof seen);
        strncat(seen, (const char *)message.data, message.size);
    }
    assert_string_equal(seen, joined);
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("%s lacks %s", text, part);
}

const char *order(const char *line)
{
    json_t *reply = command_run(&sim, text_of(line));
    assert_contains(compact(reply), "\"ok\":true");
    const char *result = compact(json_array_get(json_object_get(reply, "nodes"), 0));
    json_decref(reply);
    return result;
}

void order_fails(const char *line, const char *error)
{
    json_t *reply = command_run(&sim, text_of(line));
    assert_contains(compact(reply), "\"ok\":false");
    assert_contains(json_string_value(json_object_get(reply, "error")), error);
    json_decref(reply);
}

void expect_event(const char *part)
{
    while (events_read < event_count)
        if (strstr(events[events_read++], part))
            return;
    fail_msg("no event has %s", part);
}
