/* A RAN function without ASN.1, which sends back what it is given. docs/simulator.md defines it. */
#include <endian.h>

#include "common/memory.h"
#include "e2sim/function.h"

static asn_octets describe(sim_node *node)
{
    (void)node;
    static const uint8_t name[] = "echo";
    return (asn_octets){name, sizeof name - 1};
}

static event_trigger read_trigger(sim_node *node, asn_octets trigger)
{
    (void)node;
    return (event_trigger){.period_ms = trigger.size <= 4 ? big_endian(trigger) : 0};
}

static verdict admit(sim_node *node, const action_request *action, event_trigger event)
{
    (void)node, (void)event;
    return action->ric_action_type <= E2AP_RIC_ACTION_TYPE_POLICY ? GRANTED : CAUSE_REQUEST(ACTION_NOT_SUPPORTED);
}

static bool indicate(sim_node *node, const action_request *action, uint64_t period_ms, uint64_t end_ms,
                     indication_payload *payload)
{
    (void)period_ms;
    payload->header = sim_ntp_stamp(node->sim, end_ms);
    payload->message = action->has_ric_action_definition ? action->ric_action_definition : (asn_octets){0};
    return true;
}

static asn_octets write_call_id(sim_node *node, uint32_t number)
{
    uint32_t octets = htobe32(number);
    return (asn_octets){must(asn_arena_copy(&node->sim->scratch, &octets, sizeof octets)), sizeof octets};
}

static uint32_t read_call_id(sim_node *node, asn_octets id)
{
    (void)node;
    return id.size == sizeof(uint32_t) ? (uint32_t)big_endian(id) : 0;
}

static verdict control(sim_node *node, const e2ap_ric_control_request *request, const call_subject *call,
                       asn_octets *outcome)
{
    (void)node, (void)call;
    *outcome = request->ric_control_message;
    return outcome->size ? GRANTED : CAUSE_REQUEST(CONTROL_MESSAGE_INVALID);
}

static verdict query(sim_node *node, const e2ap_ric_query_request *request, asn_octets *outcome)
{
    (void)node;
    *outcome = request->ric_query_definition;
    return GRANTED;
}

const ran_function echo_function = {
    .id = 200,
    .revision = 1,
    .oid = "1.3.6.1.4.1.32473.200", /* under the enterprise number that is reserved for examples */
    .describe = describe,
    .read_trigger = read_trigger,
    .admit = admit,
    .indicate = indicate,
    .write_call_id = write_call_id,
    .read_call_id = read_call_id,
    .control = control,
    .query = query,
};
