/* Decodes what the RIC sends, applies E2AP clause 10, and finds the handler. */
#include "asn1/per.h"
#include "common/log.h"
#include "e2sim/procedures.h"

#define IN(state) (1u << (state))
#define ALWAYS (~0u)

static const struct {
    message_handler *handle;
    unsigned states; /* in any other, the message is a logical error */
} handlers[E2AP_MESSAGE_KINDS] = {
    [E2AP_E2_SETUP_RESPONSE] = {on_setup_response, IN(NODE_SETTING_UP)},
    [E2AP_E2_SETUP_FAILURE] = {on_setup_failure, IN(NODE_SETTING_UP)},
    [E2AP_ERROR_INDICATION] = {on_error_indication, ALWAYS},
    [E2AP_RIC_SUBSCRIPTION_REQUEST] = {on_subscription_request, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST] = {on_subscription_delete_request, IN(NODE_READY)},
    [E2AP_RIC_CONTROL_REQUEST] = {on_control_request, IN(NODE_READY)},
    [E2AP_RIC_QUERY_REQUEST] = {on_query_request, IN(NODE_READY)},
};

static bool has_bad_ie(const e2ap_pdu *pdu, asn_criticality criticality)
{
    for (size_t i = 0; i < pdu->findings.count; i++)
        if (pdu->findings.items[i].criticality == criticality && is_diagnosable(pdu->findings.items[i]))
            return true;
    return false;
}

/* IEs out of order and wrong criticalities are let through. */
static verdict check_ies(const e2ap_pdu *pdu)
{
    for (size_t i = 0; i < pdu->findings.count; i++)
        if (pdu->findings.items[i].problem == ASN_REPEATED)
            return CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_FALSELY_CONSTRUCTED_MESSAGE);
    return has_bad_ie(pdu, ASN_REJECT) ? CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT) : GRANTED;
}

static void on_unknown_procedure(sim_link *link, const e2ap_pdu *pdu)
{
    log_warning(link->node->name, "the RIC sent %s, which the simulator does not handle",
                pdu->kind ? e2ap_messages[pdu->kind].name : "an unknown message");
    if (!pdu->has_envelope || pdu->criticality == ASN_REJECT)
        send_error_indication(link, pdu, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT));
    else if (pdu->criticality == ASN_NOTIFY)
        send_error_indication(link, pdu, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
}

static verdict handle(sim_link *link, const e2ap_pdu *pdu)
{
    verdict answer = check_ies(pdu);
    if (!granted(answer))
        return answer;
    if (!(handlers[pdu->kind].states & IN(link->node->state)))
        return CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE);
    return handlers[pdu->kind].handle(link, pdu);
}

void sim_link_receive(sim_link *link, asn_octets bytes)
{
    simulation *sim = link->node->sim;
    sim_begin_event(sim);
    e2ap_pdu pdu;
    asn_error error;
    if (!asn_decode(&e2ap_pdu_type, bytes, &sim->decoded, &pdu, &error)) {
        log_warning(link->node->name, "cannot decode the RIC's message: %s", error.text);
        send_error_indication(link, &pdu, CAUSE_PROTOCOL(TRANSFER_SYNTAX_ERROR));
        return;
    }
    if (!handlers[pdu.kind].handle) {
        on_unknown_procedure(link, &pdu);
        return;
    }
    verdict answer = handle(link, &pdu);
    if (!granted(answer))
        send_refusal(link, &pdu, answer);
    else if (has_bad_ie(&pdu, ASN_NOTIFY))
        send_error_indication(link, &pdu, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
}

void sim_link_oversize(sim_link *link, size_t size)
{
    log_warning(link->node->name, "skipped a message of %zu bytes; raise e2.max_message to take it", size);
    sim_begin_event(link->node->sim);
    send_error_indication(link, &(e2ap_pdu){0}, CAUSE_PROTOCOL(UNSPECIFIED));
}
