/* E2 Removal, clause 8.3.7. */
#include "e2mgr/e2mgr.h"

static const bus_effect closing = {.close = {"it was removed", sizeof "it was removed" - 1}, .has_close = true};

void removal_on_request(node *known, arrival *in)
{
    transaction *crossed = transaction_find(known, E2AP_PROCEDURE_E2_REMOVAL);
    if (crossed)
        transaction_end(crossed, OUTCOME_OK, NULL);
    in->effect = closing;
    arrival_answer(in, &(e2ap_pdu){.kind = E2AP_E2_REMOVAL_RESPONSE,
                                   .e2_removal_response.transaction_id = in->pdu.e2_removal_request.transaction_id});
    node_erase(known);
}

void removal_command(node *known, admin_request *request)
{
    int force = false;
    if (!admin_read(request, "{s?b !}", "force", &force))
        return;
    if (known->term && !force) {
        transaction_start(known, &(e2ap_pdu){.kind = E2AP_E2_REMOVAL_REQUEST}, request);
        return;
    }
    if (known->term)
        term_order(known->term, known->name, known->epoch, &closing);
    node_erase(known);
    admin_conclude(request, OUTCOME_OK, NULL);
}

void removal_on_answer(node *known, arrival *in)
{
    transaction *open = transaction_take_answer(known, in);
    if (!open)
        return;
    transaction_end(open, OUTCOME_OK, NULL);
    in->effect = closing;
    node_erase(known);
}
