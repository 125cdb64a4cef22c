/* Decodes what the RIC sends, applies E2AP clause 10, and finds the handler. */
#include "asn1/per.h"
#include "common/log.h"
#include "common/pdu.h"
#include "common/view.h"
#include "e2sim/exchange.h"
#include "e2sim/postponed.h"

#define IN(state) (1u << (state))
#define ALWAYS (~0u)

static const struct {
    message_handler *handle;
    unsigned states; /* in any other, the message is a logical error; none for one that only a node sends */
} handlers[E2AP_MESSAGE_KINDS] = {
    [E2AP_E2_SETUP_RESPONSE] = {on_setup_response, IN(NODE_SETTING_UP)},
    [E2AP_E2_SETUP_FAILURE] = {on_setup_failure, IN(NODE_SETTING_UP)},
    [E2AP_ERROR_INDICATION] = {on_error_indication, ALWAYS},
    [E2AP_RIC_SUBSCRIPTION_REQUEST] = {on_subscription_request, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST] = {on_subscription_delete_request, IN(NODE_READY)},
    [E2AP_RIC_CONTROL_REQUEST] = {on_control_request, IN(NODE_READY)},
    [E2AP_RIC_QUERY_REQUEST] = {on_query_request, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST] = {on_modification_request, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_AUDIT_REQUEST] = {on_audit_request, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST] = {on_state_control_request, IN(NODE_READY)},
    [E2AP_RIC_SERVICE_LOAD_STATUS_REQUEST] = {on_load_status_request, IN(NODE_READY)},
    [E2AP_RIC_ASSISTANCE_INDICATION] = {on_assistance_indication, IN(NODE_READY)},
    [E2AP_RESET_REQUEST] = {on_reset_request, IN(NODE_READY)},
    [E2AP_E2_REMOVAL_REQUEST] = {on_removal_request, IN(NODE_READY)},
    [E2AP_RIC_SERVICE_QUERY] = {on_service_query, IN(NODE_READY)},
    [E2AP_E2_CONNECTION_UPDATE] = {on_connection_update, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_MODIFICATION_CONFIRM] = {on_answer, IN(NODE_READY)},
    [E2AP_RIC_SUBSCRIPTION_MODIFICATION_REFUSE] = {on_answer, IN(NODE_READY)},
    [E2AP_RIC_ASSISTANCE_RESPONSE] = {on_answer, IN(NODE_READY)},
    [E2AP_RIC_ASSISTANCE_FAILURE] = {on_answer, IN(NODE_READY)},
    [E2AP_RESET_RESPONSE] = {on_answer, IN(NODE_READY)},
    [E2AP_E2_REMOVAL_RESPONSE] = {on_answer, IN(NODE_READY)},
    [E2AP_E2_REMOVAL_FAILURE] = {on_answer, IN(NODE_READY)},
    [E2AP_RIC_SERVICE_UPDATE_ACKNOWLEDGE] = {on_answer, IN(NODE_READY)},
    [E2AP_RIC_SERVICE_UPDATE_FAILURE] = {on_answer, IN(NODE_READY)},
    [E2AP_E2_NODE_CONFIGURATION_UPDATE_ACKNOWLEDGE] = {on_answer, IN(NODE_READY)},
    [E2AP_E2_NODE_CONFIGURATION_UPDATE_FAILURE] = {on_answer, IN(NODE_READY)},
};

static bool has_bad_ie(const e2ap_pdu *pdu, asn_criticality criticality)
{
    for (size_t i = 0; i < pdu->findings.count; i++)
        if (pdu->findings.items[i].criticality == criticality && finding_is_reported(&pdu->findings.items[i]))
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
    log_warning(link->node->name, "the RIC sent a procedure or an outcome that E2AP v07.00 lacks");
    if (!pdu->has_envelope || pdu->criticality == ASN_REJECT)
        send_error_indication(link, pdu, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT));
    else if (pdu->criticality == ASN_NOTIFY)
        send_error_indication(link, pdu, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
}

/* E2GAP 6.2: a subscription follows the RIC's messages about it to another association. */
static void update_binding(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_request_id *id = e2ap_find_ie(pdu, E2AP_IE_RIC_REQUEST_ID);
    const int64_t *function_id = e2ap_find_ie(pdu, E2AP_IE_RAN_FUNCTION_ID);
    sim_subscription *subscription;
    if (id && function_id && pdu->kind != E2AP_RIC_SUBSCRIPTION_REQUEST && link->state == LINK_IN_USE &&
        granted(subscription_named(link->node, *id, *function_id, &subscription)))
        subscription->link = link;
}

static const behaviour *behaviour_toward(const sim_node *node, const e2ap_pdu *pdu)
{
    static const behaviour normal;
    return pdu->outcome == ASN_INITIATING ? &node->behaviours[pdu->procedure_code] : &normal;
}

static verdict handle(sim_link *link, const e2ap_pdu *pdu)
{
    verdict answer = check_ies(pdu);
    if (!granted(answer))
        return answer;
    if (!(handlers[pdu->kind].states & IN(link->node->state)))
        return CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE);
    if (!granted(answer = behaviour_toward(link->node, pdu)->refusal))
        return answer;
    update_binding(link, pdu);
    return handlers[pdu->kind].handle(link, pdu);
}

void dispatch(sim_link *link, const e2ap_pdu *pdu)
{
    verdict answer = handle(link, pdu);
    if (!granted(answer))
        send_refusal(link, pdu, answer);
    else if (has_bad_ie(pdu, ASN_NOTIFY) && link->state != LINK_ENDING)
        send_error_indication(link, pdu, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY));
}

/* E2AP 8.3.2.2: the RIC aborts a service request that crosses the node's Reset Request. */
static bool crosses_reset(const sim_node *node, const e2ap_pdu *pdu)
{
    return !pdu_is_global(pdu->kind) && exchange_in_progress(node, E2AP_RESET_REQUEST);
}

static void tell_received(const sim_link *link, const e2ap_pdu *pdu)
{
    bool is_control = pdu->kind == E2AP_RIC_CONTROL_REQUEST;
    sim_tell(link->node, "received",
             json_pack("{ss si so*}", "message", pdu_name(pdu), "association", (int)link->number, "control",
                       is_control ? view_hex(pdu->ric_control_request.ric_control_message) : NULL));
}

void sim_link_receive(sim_link *link, asn_octets bytes)
{
    sim_node *node = link->node;
    if (link->state == LINK_ENDING)
        return;
    sim_begin_event(node->sim);
    e2ap_pdu pdu;
    asn_error error;
    if (!asn_decode(&e2ap_pdu_type, bytes, &node->sim->decoded, &pdu, &error)) {
        log_warning(node->name, "cannot decode the RIC's message: %s", error.text);
        send_error_indication(link, &pdu, CAUSE_PROTOCOL(TRANSFER_SYNTAX_ERROR));
        return;
    }
    if (!pdu.kind) {
        on_unknown_procedure(link, &pdu);
        return;
    }
    if (node->traced)
        tell_received(link, &pdu);
    const behaviour *manner = behaviour_toward(node, &pdu);
    if (manner->silent || crosses_reset(node, &pdu))
        return;
    verdict answer = manner->delay_ms ? postpone(link, &pdu, manner->delay_ms) : GRANTED;
    if (!granted(answer))
        send_refusal(link, &pdu, answer);
    else if (!manner->delay_ms)
        dispatch(link, &pdu);
}

void sim_link_oversize(sim_link *link, size_t size)
{
    log_warning(link->node->name, "skipped a message of %zu bytes; raise e2.max_message to take it", size);
    sim_begin_event(link->node->sim);
    send_error_indication(link, &(e2ap_pdu){0}, CAUSE_PROTOCOL(UNSPECIFIED));
}
