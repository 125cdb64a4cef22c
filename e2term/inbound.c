/* Where each PDU from a node goes. */
#include "asn1/per.h"
#include "common/cause.h"
#include "e2term/e2term.h"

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

/* It ends the request that it names. */
static void take_error_indication(const inbound *in)
{
    const e2ap_error_indication *error = &in->pdu.error_indication;
    log_warning(peer_name(in->from), "sent an Error Indication: %s",
                error->has_cause ? cause_name(&error->cause) : "no cause");
    if (!in->from->node)
        return;
    uint16_t id = pdu_request_number(&in->pdu);
    if (id >= FIRST_E2TERM_ID)
        request_take_answer(in);
    else if (id)
        to_submgr(in);
    else
        to_e2mgr(in);
}

/* Messages that only a RIC sends have no entry. */
static void (*const handlers[E2AP_MESSAGE_KINDS])(const inbound *in) = {
    [E2AP_RIC_INDICATION] = to_xapps,
    [E2AP_RIC_CONTROL_ACKNOWLEDGE] = request_take_answer,
    [E2AP_RIC_CONTROL_FAILURE] = request_take_answer,
    [E2AP_RIC_QUERY_RESPONSE] = request_take_answer,
    [E2AP_RIC_QUERY_FAILURE] = request_take_answer,
    [E2AP_ERROR_INDICATION] = take_error_indication,

    [E2AP_E2_SETUP_REQUEST] = to_e2mgr,

    [E2AP_RIC_SUBSCRIPTION_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_FAILURE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE] = to_submgr,
    [E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE] = to_submgr,
};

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
    bool decoded = asn_decode(&e2ap_pdu_type, bytes, arena, &in.pdu, &error);
    bool flawless = decoded && in.pdu.kind && !in.pdu.findings.count;
    if (flawless || errors_admit(&in, decoded ? NULL : error.text, &fault))
        dispatch(&in);
    asn_arena_reset(arena);
}
