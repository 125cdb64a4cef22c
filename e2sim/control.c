/* RIC Control (E2AP 8.2.4). NoAck silences only success. */
#include "e2sim/call_process.h"
#include "e2sim/procedures.h"

verdict on_control_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_control_request *request = &pdu->ric_control_request;
    sim_node *node = link->node;
    const ran_function *function = function_find(node, request->ran_function_id);
    if (!function)
        return CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
    if (!function->control)
        return CAUSE_REQUEST(ACTION_NOT_SUPPORTED);
    bool resumes_call = request->has_ric_call_process_id;
    asn_octets outcome = {0};
    uint32_t call_id = resumes_call ? function->read_call_id(node, request->ric_call_process_id) : 0;
    const call_subject *call = NULL;
    verdict answer = resumes_call ? call_process_check(node, function, call_id, &call) : GRANTED;
    if (!granted(answer) || !granted(answer = function->control(node, request, call, &outcome)))
        return answer;
    if (resumes_call)
        call_process_close(node, call_id);
    if (request->has_ric_control_ack_request && request->ric_control_ack_request == E2AP_RIC_CONTROL_ACK_REQUEST_NO_ACK)
        return GRANTED;
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_RIC_CONTROL_ACKNOWLEDGE,
                               .ric_control_acknowledge = {.ric_request_id = request->ric_request_id,
                                                           .ran_function_id = function->id,
                                                           .has_ric_call_process_id = resumes_call,
                                                           .ric_call_process_id = request->ric_call_process_id,
                                                           .has_ric_control_outcome = outcome.size > 0,
                                                           .ric_control_outcome = outcome}});
    return GRANTED;
}
