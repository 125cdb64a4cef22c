/* RIC Service Load Status and Load Update, clauses 8.2.8 and 8.2.9; E2GAP's resource status. */
#include "common/view.h"
#include "e2mgr/e2mgr.h"

/* A node runs one measurement for us, so its ID need not survive a restart. */
enum { MEASUREMENT_ID = 1, DEFAULT_PERIOD_MS = 1000, MAX_FUNCTIONS = 256, MAX_REPORT_BYTES = MIB };

static bool says_overload(const e2ap_ric_load_information *information)
{
    /* An absent one is zeroed, and so has no status. */
    return information->has_load_status && information->load_status == E2AP_RIC_LOAD_INFORMATION_LOAD_STATUS_OVERLOAD;
}

static bool is_overloaded(const e2ap_ran_function_load_item *function)
{
    const e2ap_ric_service_load_information *services = &function->ric_service_load_information;
    bool found = says_overload(&function->ran_function_load_information) ||
                 says_overload(&services->ric_service_report_load_information) ||
                 says_overload(&services->ric_service_insert_load_information) ||
                 says_overload(&services->ric_service_control_load_information) ||
                 says_overload(&services->ric_service_policy_load_information) ||
                 says_overload(&services->ric_service_query_load_information);
    ASN_EACH (subscription, function->ric_subscription_load_list) {
        found |= says_overload(&subscription->ric_subscription_load_information);
        ASN_EACH (action, subscription->ric_action_load_list)
            found |= says_overload(&action->ric_action_load_information);
    }
    return found;
}

static void set_overloaded(node *known, bool overloaded)
{
    if (known->load.overloaded == overloaded)
        return;
    if (overloaded)
        ANNOUNCE(LOG_WARNING, "node.overloaded", known->name, "reports overload, and gets no new subscriptions");
    else
        ANNOUNCE(LOG_INFO, "node.recovered", known->name, "is no longer overloaded");
    known->load.overloaded = overloaded;
    node_push_context(known);
}

void load_forget(node *known)
{
    timer_stop(known->manager->clock, &known->load.expiry);
    asn_arena_free(&known->load.memory);
    known->load = (node_load){0};
}

static void on_expiry(timer *expiry)
{
    node *known = CONTAINER_OF(expiry, node, load.expiry);
    known->load.functions.count = 0;
    set_overloaded(known, false);
}

static bool names_function(const e2ap_ran_function_load_list *list, int64_t id)
{
    ASN_EACH (item, *list)
        if (item->ran_function_id == id)
            return true;
    return false;
}

/* A report replaces what was known of the functions that it names. */
void load_on_update(node *known, arrival *in)
{
    const e2ap_ric_service_load_update *update = &in->pdu.ric_service_load_update;
    node_load *load = &known->load;
    if (in->received->epoch != known->last_epoch || load->stopped)
        return;
    bus_loads merged = {0};
    ARENA_LIST(in->arena, merged, load->functions.count + update->ran_function_load_list.count);
    uint64_t now = known->manager->clock->now_ms();
    uint64_t reported_ms[2 * MAX_FUNCTIONS];
    ASN_EACH (item, update->ran_function_load_list) {
        reported_ms[merged.count] = now;
        merged.items[merged.count++] = *item;
    }
    for (size_t i = 0; i < load->functions.count && merged.count < COUNT_OF(reported_ms); i++) {
        int64_t function = load->functions.items[i].ran_function_id;
        if (now - load->reported_ms[i] < (uint64_t)known->manager->config->timers.load_ms &&
            !names_function(&update->ran_function_load_list, function) && node_has_function(known, function)) {
            reported_ms[merged.count] = load->reported_ms[i];
            merged.items[merged.count++] = load->functions.items[i];
        }
    }
    asn_arena earlier = load->memory;
    load->memory = (asn_arena){0};
    keep_value(&bus_loads_type, &merged, &load->memory, &load->functions);
    /* Reports that name one function each must not add up without limit. */
    if (load->memory.used > MAX_REPORT_BYTES) {
        merged.count = update->ran_function_load_list.count;
        keep_value(&bus_loads_type, &merged, &load->memory, &load->functions);
    }
    asn_arena_free(&earlier);
    load->reported_ms = must(asn_arena_copy(&load->memory, reported_ms, merged.count * sizeof *reported_ms));

    load->updated_us = unix_microseconds();
    if (!update->missing_e2_node_load_measurement_id && !load->once)
        load->node_id = update->e2_node_load_measurement_id;
    timer_start(known->manager->clock, &load->expiry, (uint64_t)known->manager->config->timers.load_ms, on_expiry);
    bool overloaded = false;
    ASN_EACH (item, load->functions)
        overloaded |= is_overloaded(item);
    set_overloaded(known, overloaded);
}

static e2ap_ran_function_load_request_item ask_everything(int64_t function)
{
    return (e2ap_ran_function_load_request_item){
        .ran_function_id = function,
        .has_ran_function_load_request = true,
        .has_ric_service_load_request = true,
        .ric_service_load_request = {.has_ric_service_report_load_request = true,
                                     .has_ric_service_insert_load_request = true,
                                     .has_ric_service_control_load_request = true,
                                     .has_ric_service_policy_load_request = true,
                                     .has_ric_service_query_load_request = true},
    };
}

static bool read_period(json_int_t period_ms, e2ap_ric_service_load_status_request *status, problem *why)
{
    static const json_int_t periods_ms[] = {500, 1000, 2000, 5000, 10000};
    for (size_t i = 0; i < COUNT_OF(periods_ms); i++)
        if (periods_ms[i] == period_ms) {
            status->reporting_periodicity = (e2ap_reporting_periodicity)i;
            status->has_reporting_periodicity = status->registration_request == E2AP_REGISTRATION_REQUEST_START;
            return true;
        }
    return !period_ms || fail(why, "period_ms takes 500, 1000, 2000, 5000, 10000, or 0 for one report");
}

static bool read_functions(const node *known, const json_t *given, e2ap_ran_function_load_request_list *list,
                           problem *why)
{
    if (!given)
        ASN_EACH (function, known->functions)
            if (list->count < MAX_FUNCTIONS)
                list->items[list->count++] = ask_everything(function->ran_function_id);
    for (size_t i = 0; i < json_array_size(given); i++) {
        const json_t *id = json_array_get(given, i);
        if (i == MAX_FUNCTIONS || !json_is_integer(id) || !node_has_function(known, json_integer_value(id)))
            return fail(why, "functions[%zu] is not the ID of a RAN function of %s", i, known->name);
        list->items[list->count++] = ask_everything(json_integer_value(id));
    }
    return list->count || fail(why, "functions must list at least one RAN function of %s", known->name);
}

/* `asker` may be NULL. */
static void ask(node *known, int registration, json_int_t period_ms, const json_t *functions, admin_request *asker)
{
    e2ap_ran_function_load_request_item items[MAX_FUNCTIONS];
    bool starts = registration == E2AP_REGISTRATION_REQUEST_START;
    e2ap_ric_service_load_status_request status = {
        .ric_load_measurement_id = MEASUREMENT_ID,
        .e2_node_load_measurement_id = known->load.node_id,
        .has_e2_node_load_measurement_id = !starts,
        .registration_request = (e2ap_registration_request)registration,
        .ran_function_load_request_list.items = items,
        .has_ran_function_load_request_list = registration != E2AP_REGISTRATION_REQUEST_STOP,
    };
    problem why;
    bus_profile profile = node_profile(known);
    bool may_ask =
        known->term && profile_allows_kind(&profile, E2AP_RIC_SERVICE_LOAD_STATUS_REQUEST, known->name, &why);
    if (!read_period(period_ms, &status, &why) ||
        !read_functions(known, functions, &status.ran_function_load_request_list, &why)) {
        if (asker)
            admin_refuse(asker, ADMIN_BAD_REQUEST, "%s", why.text);
    } else if (asker && may_ask && starts == (known->load.node_id != 0)) {
        admin_refuse(asker, ADMIN_CONFLICT,
                     starts ? "%s is reporting its load; stop that first, or add to it"
                            : "%s is not reporting its load; start that first",
                     known->name);
    } else {
        known->load.stopped &= !starts;
        known->load.once = starts ? !period_ms : known->load.once;
        transaction_start(
            known, &(e2ap_pdu){.kind = E2AP_RIC_SERVICE_LOAD_STATUS_REQUEST, .ric_service_load_status_request = status},
            asker);
    }
}

void load_start_unasked(node *known)
{
    ask(known, E2AP_REGISTRATION_REQUEST_START, DEFAULT_PERIOD_MS, NULL, NULL);
}

void load_command(node *known, admin_request *request)
{
    problem why;
    const char *name = "start";
    json_int_t period_ms = DEFAULT_PERIOD_MS;
    json_t *functions = NULL;
    if (!admin_read(request, "{s?s s?I s?o !}", "request", &name, "period_ms", &period_ms, "functions", &functions))
        return;
    int registration = view_read_enum(&e2ap_registration_request_type, "request", name, &why);
    if (registration < 0)
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
    else
        ask(known, registration, period_ms, functions, request);
}

void load_on_answer(node *known, arrival *in)
{
    transaction *open = transaction_take_answer(known, in);
    if (!open)
        return;
    const e2ap_ric_service_load_status_response *response = &in->pdu.ric_service_load_status_response;
    if (open->request.ric_service_load_status_request.registration_request == E2AP_REGISTRATION_REQUEST_STOP) {
        set_overloaded(known, false);
        load_forget(known);
        known->load.stopped = true;
    } else if (!known->load.once) {
        known->load.node_id = response->e2_node_load_measurement_id;
    }
    json_t *confirmed = json_array();
    ASN_EACH (item, response->ran_function_load_confirm_list)
        json_array_append_new(confirmed, json_integer(item->ran_function_id));
    transaction_end(open, OUTCOME_OK, json_pack("{so}", "functions", confirmed));
}
