/* Where each PDU from a node goes. */

#include "common/cause.h"
#include "e2term/e2term.h"

typedef void handler(const inbound *in);
static handler *handler_of(e2ap_message_kind kind);

static void to_e2mgr(const inbound *in)
{
    manager_forward(&in->from->term->e2mgr, in);
}

static void to_submgr(const inbound *in)
{
    manager_forward(&in->from->term->submgr, in);
}

static void to_xapps(const inbound *in)
{
    indication_route(in->from->node, &in->pdu.ric_indication);
}

static bool is_of_submgr(int64_t procedure)
{
    e2ap_message_kind response = e2ap_kind_of(procedure, ASN_SUCCESSFUL);
    return response && handler_of(response) == to_submgr;
}

/* It ends the request that it names. */
static void take_error_indication(const inbound *in)
{
    const e2ap_error_indication *error = &in->pdu.error_indication;
    log_warning(peer_name(in->from), "sent an Error Indication: %s",
                error->has_cause ? cause_name(&error->cause) : "no cause");
    if (!in->from->node)
        return;
    if (assistance_on_error(in))
        return;
    /* A node that does not know a procedure can name only its code. */
    const e2ap_criticality_diagnostics *diagnostics = &error->criticality_diagnostics;
    bool names_procedure = error->has_criticality_diagnostics && diagnostics->has_procedure_code;
    uint16_t id = pdu_request_number(&in->pdu);
    if (request_is_named(in))
        request_take_answer(in);
    else if (id || error->has_ric_request_id || (names_procedure && is_of_submgr(diagnostics->procedure_code)))
        to_submgr(in);
    else
        to_e2mgr(in);
}

static void take_removal_request(const inbound *in)
{
    node_abort_services(in->from->node, "was removed");
    to_e2mgr(in);
}

/* Messages that only a RIC sends have no entry. */
static handler *const handlers[E2AP_MESSAGE_KINDS] = {
    [E2AP_RIC_INDICATION] = to_xapps,
    [E2AP_RIC_CONTROL_ACKNOWLEDGE] = request_take_answer,
    [E2AP_RIC_CONTROL_FAILURE] = request_take_answer,
    [E2AP_RIC_QUERY_RESPONSE] = request_take_answer,
    [E2AP_RIC_QUERY_FAILURE] = request_take_answer,
    [E2AP_RIC_ASSISTANCE_REQUEST] = assistance_on_request,
    [E2AP_RIC_ASSISTANCE_HALT] = assistance_on_halt,
    [E2AP_ERROR_INDICATION] = take_error_indication,

    [E2AP_E2_SETUP_REQUEST] = to_e2mgr,
    [E2AP_RESET_REQUEST] = reset_on_request,
    [E2AP_RESET_RESPONSE] = reset_on_response,
    [E2AP_E2_REMOVAL_REQUEST] = take_removal_request,
    [E2AP_E2_REMOVAL_RESPONSE] = to_e2mgr,
    [E2AP_E2_REMOVAL_FAILURE] = to_e2mgr,
    [E2AP_RIC_SERVICE_UPDATE] = to_e2mgr,
    [E2AP_E2_NODE_CONFIGURATION_UPDATE] = to_e2mgr,
    [E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE] = to_e2mgr,
    [E2AP_E2_CONNECTION_UPDATE_FAILURE] = to_e2mgr,
    [E2AP_RIC_SERVICE_LOAD_STATUS_RESPONSE] = to_e2mgr,
    [E2AP_RIC_SERVICE_LOAD_STATUS_FAILURE] = to_e2mgr,
    [E2AP_RIC_SERVICE_LOAD_UPDATE] = to_e2mgr,

    [E2AP_RIC_SUBSCRIPTION_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_FAILURE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_MODIFICATION_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_MODIFICATION_FAILURE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_AUDIT_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_AUDIT_FAILURE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_FAILURE] = to_submgr,
};

static handler *handler_of(e2ap_message_kind kind)
{
    return handlers[kind];
}

/* Clause 8.3.1.4. */
static bool may_come_first(e2ap_message_kind kind)
{
    return kind == E2AP_E2_SETUP_REQUEST || kind == E2AP_E2_NODE_CONFIGURATION_UPDATE || kind == E2AP_ERROR_INDICATION;
}

static void dispatch(const inbound *in)
{
    e2ap_message_kind kind = in->pdu.kind;
    if (!in->from->node && !may_come_first(kind))
        errors_refuse(in, CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE), "E2 Setup must come first");
    else if (!handlers[kind])
        errors_refuse(in, CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE), "a RIC does not take it");
    else
        handlers[kind](in);
}

void inbound_handle(peer *from, asn_octets bytes)
{
    asn_arena *arena = &from->term->arena;
    asn_error error;
    problem fault;
    inbound in; /* not zeroed: the PDU is large, and the decoder sets what is read of it */
    in.from = from;
    in.bytes = bytes;
    in.fault = NULL;
    bool decoded = version_decode(&from->version, &in.bytes, arena, &in.pdu, &error);
    bool flawless = decoded && in.pdu.kind && !in.pdu.findings.count && !from->term->config->e2.strict;
    bool admitted = flawless || errors_admit(&in, decoded ? NULL : error.text, &fault);
    bool is_bad = !admitted || in.fault;
    from->term->counts.received[in.pdu.kind]++;
    from->term->counts.dropped[DROP_MALFORMED] += is_bad;
    if (from->node) {
        from->node->counts.received++;
        from->node->counts.bad += is_bad;
    }
    if (admitted)
        dispatch(&in);
    asn_arena_reset(arena);
}
