/* RIC Query (E2AP 8.2.7). */
#include "e2sim/function.h"
#include "e2sim/procedures.h"

verdict on_query_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_query_request *request = &pdu->ric_query_request;
    const ran_function *function = function_find(link->node, request->ran_function_id);
    if (!function)
        return CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID);
    if (!function->query)
        return CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE);
    e2ap_pdu reply = {
        .kind = E2AP_RIC_QUERY_RESPONSE,
        .ric_query_response = {.ric_request_id = request->ric_request_id, .ran_function_id = function->id}};
    verdict answer = function->query(link->node, request, &reply.ric_query_response.ric_query_outcome);
    if (granted(answer))
        send_pdu(link, &reply);
    return answer;
}
