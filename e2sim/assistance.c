/* RIC Assistance, with its Indication and its Halt (E2AP 8.2.11 to 8.2.13). */
#include <stdlib.h>

#include "common/view.h"
#include "e2sim/exchange.h"

/* Lyric's own RIC Request IDs never have this requestor. */
enum { REQUESTOR = 0, MAX_SERIES = 256 };

typedef struct assistance_series {
    uint16_t number;
    int64_t updates; /* still to come, or UPDATES_UNTIL_HALTED */
    struct assistance_series *next;
} assistance_series;

static assistance_series *series_find(const sim_node *node, e2ap_ric_request_id id)
{
    assistance_series *found;
    LL_SEARCH_SCALAR(node->assistance, found, number, id.ric_instance_id);
    return id.ric_requestor_id == REQUESTOR ? found : NULL;
}

static void series_end(sim_node *node, assistance_series *series)
{
    if (series)
        LL_DELETE(node->assistance, series);
    free(series);
}

void assistance_drop(sim_node *node)
{
    while (node->assistance)
        series_end(node, node->assistance);
}

static void conclude(const exchange_end *end)
{
    e2ap_ric_request_id id = end->request->ric_assistance_request.ric_request_id;
    json_object_set_new(end->fields, "request", json_integer(id.ric_instance_id));
    if (!end->succeeded) {
        series_end(end->link->node, series_find(end->link->node, id));
        return;
    }
    const e2ap_ric_assistance_response *response = &end->answer->ric_assistance_response;
    json_object_set_new(end->fields, "header", view_hex(response->ric_assistance_header));
    json_object_set_new(end->fields, "outcome", view_hex(response->ric_assistance_outcome));
}

bool start_assistance(sim_node *node, asn_octets header, asn_octets message, int64_t updates, problem *why)
{
    bool is_series = updates > 0 || updates == UPDATES_UNTIL_HALTED;
    size_t count;
    assistance_series *series;
    LL_COUNT(node->assistance, series, count);
    if (is_series && count >= MAX_SERIES)
        return fail(why, "it awaits %d series of updates, which is the most; halt one", MAX_SERIES);
    e2ap_ric_request_id id = {.ric_requestor_id = REQUESTOR};
    do
        id.ric_instance_id = ++node->assistance_number;
    while (series_find(node, id));
    e2ap_pdu request = {.kind = E2AP_RIC_ASSISTANCE_REQUEST,
                        .ric_assistance_request = {.ric_request_id = id,
                                                   .ric_assistance_header = header,
                                                   .ric_assistance_message = message,
                                                   .has_ric_assistance_update = updates != UPDATES_NONE,
                                                   .has_ric_assistance_update_number = updates >= 0,
                                                   .ric_assistance_update_number = updates}};
    if (!exchange_start(link_for(node, E2AP_TNL_USAGE_RIC_SERVICE), &request, conclude, why))
        return false;
    if (is_series) {
        series = NEW(assistance_series);
        *series = (assistance_series){node->assistance_number, updates, node->assistance};
        node->assistance = series;
    }
    return true;
}

/* One that is not expected may have crossed the Halt, so it is no error. */
verdict on_assistance_indication(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_assistance_indication *update = &pdu->ric_assistance_indication;
    assistance_series *series = series_find(link->node, update->ric_request_id);
    sim_tell(link->node, "assistance-indication",
             json_pack("{si si so so sb}", "request", (int)update->ric_request_id.ric_instance_id, "sn",
                       (int)update->ric_assistance_sn, "header", view_hex(update->ric_assistance_header), "outcome",
                       view_hex(update->ric_assistance_outcome), "expected", series != NULL));
    if (series && series->updates != UPDATES_UNTIL_HALTED && !--series->updates)
        series_end(link->node, series);
    return GRANTED;
}

bool halt_assistance(sim_node *node, uint16_t number)
{
    e2ap_pdu pdu = {.kind = E2AP_RIC_ASSISTANCE_HALT, .ric_assistance_halt.ric_request_id = {REQUESTOR, number}};
    if (!send_pdu(link_for(node, E2AP_TNL_USAGE_RIC_SERVICE), &pdu))
        return false;
    series_end(node, series_find(node, pdu.ric_assistance_halt.ric_request_id));
    return true;
}
