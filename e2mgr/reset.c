/* Reset, clause 8.3.2. A new epoch makes e2term and submgr forget what the node has, and subscriptions then return. */
#include "common/cause.h"
#include "common/view.h"
#include "e2mgr/e2mgr.h"

static void start_epoch(node *known, arrival *in)
{
    transactions_abort(known, "was reset", true);
    in->effect.context = node_context(known, node_next_epoch(known), in->arena);
    in->effect.has_context = true;
}

void reset_on_request(node *known, arrival *in)
{
    const e2ap_reset_request *request = &in->pdu.reset_request;
    ANNOUNCE(LOG_INFO, "node.reset", known->name, "has reset: %s", cause_name(&request->cause));
    start_epoch(known, in);
    arrival_answer(in,
                   &(e2ap_pdu){.kind = E2AP_RESET_RESPONSE, .reset_response.transaction_id = request->transaction_id});
}

void reset_command(node *known, admin_request *request)
{
    problem why;
    const char *name = "om-intervention";
    if (!admin_read(request, "{s?s !}", "cause", &name))
        return;
    int cause = view_read_enum(&e2ap_cause_misc_type, "cause", name, &why);
    if (cause < 0)
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
    else
        transaction_start(
            known,
            &(e2ap_pdu){.kind = E2AP_RESET_REQUEST,
                        .reset_request.cause = {.choice = E2AP_CAUSE_MISC, .misc = (e2ap_cause_misc)cause}},
            request);
}

/* e2term passes it on only if we did ask. However late it is, the node has then reset. */
void reset_on_response(node *known, arrival *in)
{
    ANNOUNCE(LOG_INFO, "node.reset", known->name, "has been reset");
    transaction *open = transaction_take_answer(known, in);
    if (open)
        open->is_answered = true;
    start_epoch(known, in);
}

/* Only now would a control get through. */
void reset_on_new_epoch(node *known)
{
    transaction *open = transaction_find(known, E2AP_PROCEDURE_RESET);
    if (open && open->is_answered)
        transaction_end(open, OUTCOME_OK, NULL);
}
