/* RIC Service Update and RIC Service Query, clauses 8.3.4 and 8.3.4A. */
#include "common/cause.h"
#include "e2mgr/e2mgr.h"

enum { MAX_FUNCTIONS = 256, MAX_FUNCTION_BYTES = 8 * MIB };

typedef struct {
    bus_functions functions;
    e2ap_ric_service_update_acknowledge answer;
} update;

static e2ap_ran_function_item *find(const update *work, int64_t id)
{
    ASN_EACH (function, work->functions)
        if (function->ran_function_id == id)
            return function;
    return NULL;
}

static void note_accepted(update *work, int64_t id, int64_t revision)
{
    e2ap_ran_functions_id_list *list = &work->answer.ran_functions_accepted;
    list->items[list->count++] = (e2ap_ran_function_id_item){id, revision};
}

static void note_rejected(update *work, int64_t id, e2ap_cause cause)
{
    e2ap_ran_functions_id_cause_list *list = &work->answer.ran_functions_rejected;
    list->items[list->count++] = (e2ap_ran_function_id_cause_item){id, cause};
}

static void delete_function(update *work, const e2ap_ran_function_id_item *given, bool may_be_gone)
{
    e2ap_ran_function_item *function = find(work, given->ran_function_id);
    if (!function && !may_be_gone) {
        note_rejected(work, given->ran_function_id, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
        return;
    }
    if (function)
        memmove(function, function + 1,
                (size_t)(work->functions.items + --work->functions.count - function) * sizeof *function);
    note_accepted(work, given->ran_function_id, given->ran_function_revision);
}

/* One that is added again is replaced, as the answer to a query may list them all. */
static void put_function(update *work, const e2ap_ran_function_item *given, bool may_be_new)
{
    e2ap_ran_function_item *function = find(work, given->ran_function_id);
    if (!function && may_be_new && work->functions.count < MAX_FUNCTIONS)
        function = &work->functions.items[work->functions.count++];
    if (!function) {
        note_rejected(work, given->ran_function_id,
                      may_be_new ? CAUSE_SERVICE(EXCESSIVE_FUNCTIONS) : CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
        return;
    }
    *function = *given;
    note_accepted(work, given->ran_function_id, given->ran_function_revision);
}

static size_t bytes_of(const bus_functions *functions)
{
    size_t total = 0;
    ASN_EACH (function, *functions)
        total += function->ran_function_definition.size + function->ran_function_oid.size;
    return total;
}

/* False if it has refused the update. */
static bool work_out(const node *known, arrival *in, update *work)
{
    const e2ap_ric_service_update *asked = &in->pdu.ric_service_update;
    size_t count =
        asked->ran_functions_added.count + asked->ran_functions_modified.count + asked->ran_functions_deleted.count;
    if (count > MAX_FUNCTIONS) {
        arrival_refuse(in, CAUSE_SERVICE(EXCESSIVE_FUNCTIONS), "it names more functions than an answer can list");
        return false;
    }
    ARENA_LIST(in->arena, work->functions, known->functions.count + count);
    ARENA_LIST(in->arena, work->answer.ran_functions_accepted, count);
    ARENA_LIST(in->arena, work->answer.ran_functions_rejected, count);
    ASN_EACH (function, known->functions)
        work->functions.items[work->functions.count++] = *function;
    /* Deletions first, since they make room. */
    ASN_EACH (function, asked->ran_functions_deleted)
        delete_function(work, function, known->term_lags);
    ASN_EACH (function, asked->ran_functions_added)
        put_function(work, function, true);
    ASN_EACH (function, asked->ran_functions_modified)
        put_function(work, function, false);

    if (work->answer.ran_functions_rejected.count && !work->answer.ran_functions_accepted.count)
        arrival_refuse(in, work->answer.ran_functions_rejected.items[0].cause, "none of its changes can be made");
    else if (bytes_of(&work->functions) > MAX_FUNCTION_BYTES)
        arrival_refuse(in, CAUSE_SERVICE(RIC_RESOURCE_LIMIT), "the node's functions would exceed 8 MiB");
    return !in->effect.has_pdu;
}

void service_update_on_request(node *known, arrival *in)
{
    update work = {.answer.transaction_id = in->pdu.ric_service_update.transaction_id};
    bool accepted = work_out(known, in, &work);
    if (accepted) {
        work.answer.has_ran_functions_accepted = work.answer.ran_functions_accepted.count > 0;
        work.answer.has_ran_functions_rejected = work.answer.ran_functions_rejected.count > 0;
        arrival_answer(in, &(e2ap_pdu){.kind = E2AP_RIC_SERVICE_UPDATE_ACKNOWLEDGE,
                                       .ric_service_update_acknowledge = work.answer});
    }
    if (work.answer.has_ran_functions_accepted) {
        keep_value(&bus_functions_type, &work.functions, &known->functions_memory, &known->functions);
        store_functions(known);
        ANNOUNCE(LOG_INFO, "node.changed", known->name, "has updated its RAN functions, and now has %zu",
                 known->functions.count);
        /* xApps are told when e2term has confirmed this, so that what they then ask is let through. */
        in->effect.context = node_context(known, 0, in->arena);
        in->effect.has_context = true;
    }

    transaction *query = transaction_find(known, E2AP_PROCEDURE_RIC_SERVICE_QUERY);
    if (query && accepted)
        transaction_end(query, OUTCOME_OK, json_pack("{so}", "functions", view_functions(known, false)));
    else if (query)
        transaction_end(
            query, OUTCOME(BUS_STATUS_BAD_ANSWER, NULL, "%s answered with an update that was refused", known->name),
            NULL);
}

void service_query_command(node *known, admin_request *request)
{
    if (!admin_read(request, "{!}"))
        return;
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    bus_revisions held = node_context(known, 0, &arena).functions;
    e2ap_ric_service_query query = {.ran_functions_accepted = {held.items, held.count},
                                    .has_ran_functions_accepted = held.count > 0};
    transaction_start(known, &(e2ap_pdu){.kind = E2AP_RIC_SERVICE_QUERY, .ric_service_query = query}, request);
    asn_arena_free(&arena);
}
