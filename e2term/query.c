/* RIC Query, clause 8.2.7. */
#include "e2term/e2term.h"

void query_start(e2term *term, channel *xapp, const bus_query *query)
{
    static const request_kind kind = {
        "the query", E2AP_PROCEDURE_RIC_QUERY, E2AP_IE_RIC_QUERY_OUTCOME, 1, MAY_SUBSCRIBE, NULL};
    e2ap_pdu pdu = {
        .kind = E2AP_RIC_QUERY_REQUEST,
        .ric_query_request = {.ric_query_header = query->header, .ric_query_definition = query->definition}};
    request_start(term, xapp, &kind, &query->target, &pdu,
                  query->target.timeout_ms ? query->target.timeout_ms : term->config->timers.query_ms, NULL);
}
