/* RIC Service Update (E2AP 8.3.4), and the Service Query that calls for one (8.3.4A). */
#include "e2sim/exchange.h"
#include "e2sim/postponed.h"

static bool is_rejected(const e2ap_ric_service_update_acknowledge *acknowledge, int64_t id)
{
    EACH_OPTIONAL (item, *acknowledge, ran_functions_rejected)
        if (item->ran_function_id == id)
            return true;
    return false;
}

static void apply(sim_node *node, const e2ap_ric_service_update *update,
                  const e2ap_ric_service_update_acknowledge *acknowledge)
{
    EACH_OPTIONAL (item, *update, ran_functions_added) {
        if (is_rejected(acknowledge, item->ran_function_id))
            function_reject(node, item->ran_function_id);
        else
            function_offer(node, item->ran_function_id, item->ran_function_revision);
    }
    EACH_OPTIONAL (item, *update, ran_functions_modified)
        if (!is_rejected(acknowledge, item->ran_function_id))
            function_offer(node, item->ran_function_id, item->ran_function_revision);
    EACH_OPTIONAL (item, *update, ran_functions_deleted)
        if (!is_rejected(acknowledge, item->ran_function_id))
            function_withdraw(node, item->ran_function_id);
}

static void conclude(const exchange_end *end)
{
    sim_node *node = end->link->node;
    if (end->succeeded) {
        const e2ap_ric_service_update_acknowledge *acknowledge = &end->answer->ric_service_update_acknowledge;
        apply(node, &end->request->ric_service_update, acknowledge);
        EACH_OPTIONAL (item, *acknowledge, ran_functions_rejected)
            outcome_add_refusal(end, "function", json_integer(item->ran_function_id), &item->cause);
    } else if (end->answer) {
        node->next_service_update_ms = sim_end_of_wait(node->sim, end->answer);
    }
}

static bool check_change(const sim_node *node, change_kind change, int64_t id, problem *why)
{
    size_t count;
    const ran_function *function;
    LL_COUNT(node->functions, function, count);
    if (exchange_in_progress(node, E2AP_RIC_SERVICE_UPDATE))
        return fail(why, "a Service Update is in progress; wait for its outcome");
    if (change == CHANGE_ADD && function_offered(node, id))
        return fail(why, "it already has RAN function %d; modify it, or add another", (int)id);
    if (change == CHANGE_ADD)
        return count < MAX_FUNCTIONS || fail(why, "it has %d RAN functions, which is the most", MAX_FUNCTIONS);
    if (!function_offered(node, id))
        return fail(why, "it has no RAN function %d; `status` lists them", (int)id);
    return change != CHANGE_DELETE || count > 1 || fail(why, "E2 Setup needs a RAN function; add another first");
}

bool start_service_update(sim_node *node, change_kind change, int64_t id, bool quietly, problem *why)
{
    if (!check_change(node, change, id, why))
        return false;
    asn_arena *scratch = &node->sim->scratch;
    e2ap_pdu pdu = {.kind = E2AP_RIC_SERVICE_UPDATE, .ric_service_update.transaction_id = ++node->transaction_id};
    e2ap_ric_service_update *update = &pdu.ric_service_update;
    int64_t revision = change == CHANGE_ADD ? 0 : function_offered(node, id)->revision;
    ran_function next = function_for(id, revision % MAX_REVISION + 1);
    if (change == CHANGE_ADD)
        *APPEND_OPTIONAL(scratch, *update, ran_functions_added) = function_describe(node, &next);
    else if (change == CHANGE_MODIFY)
        *APPEND_OPTIONAL(scratch, *update, ran_functions_modified) = function_describe(node, &next);
    else
        *APPEND_OPTIONAL(scratch, *update, ran_functions_deleted) = (e2ap_ran_function_id_item){id, revision};
    if (quietly) {
        apply(node, update, &(e2ap_ric_service_update_acknowledge){0});
        return true;
    }
    if (sim_now(node->sim) < node->next_service_update_ms)
        return fail(why, "the Time To Wait of the last Service Update has not passed; try later");
    return exchange_start(link_for(node, E2AP_TNL_USAGE_SUPPORT_FUNCTION), &pdu, conclude, why);
}

static const e2ap_ran_function_id_item *accepted_item(const e2ap_ric_service_query *query, int64_t id)
{
    EACH_OPTIONAL (item, *query, ran_functions_accepted)
        if (item->ran_function_id == id)
            return item;
    return NULL;
}

verdict on_service_query(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_service_query *query = &pdu->ric_service_query;
    sim_node *node = link->node;
    asn_arena *scratch = &node->sim->scratch;
    uint64_t now_ms = sim_now(node->sim);
    if (now_ms < node->next_service_update_ms)
        return postpone(link, pdu, node->next_service_update_ms - now_ms);
    e2ap_pdu reply = {.kind = E2AP_RIC_SERVICE_UPDATE, .ric_service_update.transaction_id = query->transaction_id};
    e2ap_ric_service_update *update = &reply.ric_service_update;
    EACH_LISTED (function, node->functions) {
        const e2ap_ran_function_id_item *known = accepted_item(query, function->id);
        if (!known)
            *APPEND_OPTIONAL(scratch, *update, ran_functions_added) = function_describe(node, function);
        else if (known->ran_function_revision != function->revision)
            *APPEND_OPTIONAL(scratch, *update, ran_functions_modified) = function_describe(node, function);
    }
    EACH_OPTIONAL (known, *query, ran_functions_accepted)
        if (!function_offered(node, known->ran_function_id))
            *APPEND_OPTIONAL(scratch, *update, ran_functions_deleted) = *known;
    problem why;
    return exchange_start(link, &reply, conclude, &why) ? GRANTED : CAUSE_MISC(CONTROL_PROCESSING_OVERLOAD);
}
