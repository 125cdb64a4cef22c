#include "bench/nodes.h"

#include <stdlib.h>

#include "asn1/per.h"
#include "bench/measure.h"
#include "common/memory.h"
#include "common/node_id.h"

enum { E2AP_PPID = 70, GNB_ID_BITS = 22, REDIAL_MS = 10 };

static struct {
    asn_arena arena;
    asn_buffer scratch;
    uv_timer_t redial;
    size_t dialling, connected;
} state;

static void send_pdu(association *assoc, const e2ap_pdu *pdu)
{
    asn_octets bytes = encode_value(&e2ap_pdu_type, pdu, &state.scratch);
    require(association_send(assoc, &(transport_message){bytes.data, bytes.size, 0, E2AP_PPID}) == TRANSPORT_SENT,
            "a node cannot send");
}

static void add_stream(node_set *nodes, association *assoc, e2ap_ric_request_id id)
{
    size_t count = nodes->stream_count++;
    if (!(count & (count + 1)))
        nodes->streams = must(reallocarray(nodes->streams, 2 * (count + 1), sizeof(stream)));
    nodes->streams[count] = (stream){assoc, id};
}

static void count_set_up(node_set *nodes)
{
    if (++nodes->set_up == nodes->count)
        say("{\"nodes\":%zu}", nodes->count);
}

static void on_up(association *assoc, void *user)
{
    node_set *nodes = user;
    association_set_owner(assoc, nodes);
    state.dialling--;
    uint8_t id[8];
    nodes->setup.e2_setup_request.global_e2_node_id.gnb.global_gnb_id.gnb_id.gnb_id =
        bits_of(nodes->first_id + state.connected++, GNB_ID_BITS, id);
    if (!nodes->is_bare) {
        send_pdu(assoc, &nodes->setup);
        return;
    }
    add_stream(nodes, assoc, (e2ap_ric_request_id){1, 1});
    count_set_up(nodes);
}

static void admit(node_set *nodes, association *assoc, const e2ap_ric_subscription_request *request)
{
    e2ap_ric_action_admitted_item action = {
        request->ric_subscription_details.ric_action_to_be_setup_list.items[0].ric_action_id};
    add_stream(nodes, assoc, request->ric_request_id);
    send_pdu(assoc, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_RESPONSE,
                                .ric_subscription_response = {.ric_request_id = request->ric_request_id,
                                                              .ran_function_id = request->ran_function_id,
                                                              .ric_actions_admitted = {&action, 1}}});
}

static void on_message(association *assoc, const transport_message *message, void *user)
{
    node_set *nodes = user;
    asn_octets bytes = {message->data, message->size};
    if (nodes->is_bare) {
        nodes->on_return(bytes);
        return;
    }
    e2ap_pdu pdu;
    require(asn_decode(&e2ap_pdu_type, bytes, &state.arena, &pdu, NULL), "the RIC's message does not decode");
    if (pdu.kind == E2AP_E2_SETUP_RESPONSE) {
        count_set_up(nodes);
    } else if (pdu.kind == E2AP_RIC_SUBSCRIPTION_REQUEST) {
        admit(nodes, assoc, &pdu.ric_subscription_request);
    } else {
        require(pdu.kind == E2AP_RIC_CONTROL_REQUEST, "the RIC sent %s", e2ap_messages[pdu.kind].name);
        const e2ap_ric_control_request *control = &pdu.ric_control_request;
        nodes->on_return(control->ric_control_message);
        send_pdu(assoc, &(e2ap_pdu){.kind = E2AP_RIC_CONTROL_ACKNOWLEDGE,
                                    .ric_control_acknowledge = {.ric_request_id = control->ric_request_id,
                                                                .ran_function_id = control->ran_function_id}});
    }
    asn_arena_reset(&state.arena);
}

static void on_drain(association *assoc, void *user)
{
    (void)assoc;
    ((node_set *)user)->on_drain();
}

static void dial_missing(uv_timer_t *redial)
{
    node_set *nodes = redial->data;
    transport_error error;
    for (; state.dialling + state.connected < nodes->count; state.dialling++)
        require(transport_connect(nodes->stack, &nodes->ric, &error), "%s", error.text);
}

static void on_down(association *assoc, const char *reason, void *user)
{
    (void)user;
    require(!association_owner(assoc), "a node has lost its association: %s", reason);
    state.dialling--;
    uv_timer_start(&state.redial, dial_missing, REDIAL_MS, 0);
}

void nodes_start(node_set *nodes, uv_loop_t *loop)
{
    static const transport_events events = {
        .on_up = on_up, .on_message = on_message, .on_drain = on_drain, .on_down = on_down};
    transport_error error;
    nodes->stack = transport_open(loop, &(transport_options){.streams = 4, .max_associations = nodes->count}, &events,
                                  nodes, &error);
    require(nodes->stack, "%s", error.text);
    asn_arena_init(&state.arena, SIZE_MAX);
    uv_timer_init(loop, &state.redial);
    state.redial.data = nodes;
    dial_missing(&state.redial);
}
