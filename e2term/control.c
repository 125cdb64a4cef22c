/* RIC Control, clause 8.2.4. */
#include "common/cause.h"
#include "e2term/e2term.h"

/* 8.2.4.4 */
static void on_timeout(node *known, uint16_t id, int64_t function)
{
    e2ap_error_indication error = {
        .ric_request_id = request_id_of(id),
        .has_ric_request_id = true,
        .ran_function_id = function,
        .has_ran_function_id = true,
        .cause = CAUSE_REQUEST(CONTROL_TIMER_EXPIRED),
        .has_cause = true,
    };
    errors_send(tnl_service_peer(known), &(e2ap_pdu){.kind = E2AP_ERROR_INDICATION, .error_indication = error});
}

void control_start(e2term *term, channel *xapp, const bus_control *control)
{
    static const request_kind kind = {
        "the control", E2AP_PROCEDURE_RIC_CONTROL, E2AP_IE_RIC_CONTROL_OUTCOME, 0, MAY_CONTROL, on_timeout};
    e2ap_pdu pdu;
    pdu.kind = E2AP_RIC_CONTROL_REQUEST;
    pdu.ric_control_request = (e2ap_ric_control_request){
        .ric_call_process_id = control->call_process,
        .has_ric_call_process_id = control->has_call_process,
        .ric_control_header = control->header,
        .ric_control_message = control->message,
        /* Ack is the default, but srsRAN answers and OAI survives only if it is said. */
        .ric_control_ack_request =
            control->ack ? E2AP_RIC_CONTROL_ACK_REQUEST_ACK : E2AP_RIC_CONTROL_ACK_REQUEST_NO_ACK,
        .has_ric_control_ack_request = true,
    };
    int64_t timeout_ms = control->target.timeout_ms ? control->target.timeout_ms : term->config->timers.control_ms;
    request_start(term, xapp, &kind, &control->target, &pdu, control->ack ? timeout_ms : 0,
                  control->has_claim ? &control->claim : NULL);
}
