#include "tests/unit/e2sim/harness.h"
#include "asn1/per.h"
#include "common/log.h"
#include "common/memory.h"

simulation sim;
size_t connects, aborts;
bool network_is_full;

static uint64_t now_ms;
static timers test_clock;
static asn_arena memory;
static const e2ap_pdu *sent[8192];
static size_t sent_count, read_count;

static uint64_t read_clock(void)
{
    return now_ms;
}

static bool on_connect(void *user, sim_link *link, problem *why)
{
    (void)user, (void)link, (void)why;
    connects++;
    return true;
}

static bool on_send(sim_link *link, asn_octets pdu)
{
    (void)link;
    if (network_is_full)
        return false;
    assert_true(sent_count < COUNT_OF(sent));
    pdu.data = asn_arena_copy(&memory, pdu.data, pdu.size);
    sent[sent_count] = decoded(&e2ap_pdu_type, pdu);
    assert_int_equal(sent[sent_count++]->findings.count, 0);
    return true;
}

static void on_abort(sim_link *link)
{
    (void)link;
    aborts++;
}

int harness_open(void **state)
{
    (void)state;
    log_threshold = LOG_ERROR;
    now_ms = 123456;
    connects = aborts = sent_count = read_count = 0;
    network_is_full = false;
    test_clock = (timers){.now_ms = read_clock};
    asn_arena_init(&memory, SIZE_MAX);
    sim_open(&sim, &test_clock, (sim_network){on_connect, on_send, on_abort, NULL}, START_UNIX * 1000000);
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
    sim_link_receive(node->links, encoded(&e2ap_pdu_type, pdu));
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

void assert_octets(asn_octets actual, asn_octets expected)
{
    assert_int_equal(actual.size, expected.size);
    assert_memory_equal(actual.data, expected.data, expected.size);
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
