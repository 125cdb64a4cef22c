/* RIC Service Load Status (E2AP 8.2.8). */
#include <stdlib.h>
#include <sys/param.h>

#include "asn1/value.h"
#include "e2sim/load.h"

enum { MAX_MEASUREMENT_ID = 4095, MAX_MEASURED_SUBSCRIPTIONS = 1024 };

typedef e2ap_ran_function_load_confirm_item measured_function;
typedef e2ap_ric_subscription_load_confirm_item_ie measured_subscription;

/* Gives `into` what the node can measure of a request. What it already has is left as it is. */
typedef struct {
    sim_node *node;
    asn_arena *arena;
    e2ap_ran_function_load_confirm_list *into;
} merger;

static measured_function *function_entry(const merger *self, int64_t id)
{
    ASN_EACH (entry, *self->into)
        if (entry->ran_function_id == id)
            return entry;
    measured_function *entry = APPEND(self->arena, *self->into);
    entry->ran_function_id = id;
    return entry;
}

/* NULL if the list is full. */
static measured_subscription *subscription_entry(const merger *self, const sim_subscription *subscription)
{
    measured_function *function = function_entry(self, subscription->function->id);
    ASN_EACH (entry, function->ric_subscription_load_confirm_list)
        if (asn_equal(&e2ap_ric_request_id_type, &entry->ric_request_id, &subscription->request_id))
            return entry;
    if (function->ric_subscription_load_confirm_list.count == MAX_MEASURED_SUBSCRIPTIONS)
        return NULL;
    measured_subscription *entry = APPEND_OPTIONAL(self->arena, *function, ric_subscription_load_confirm_list);
    entry->ric_request_id = subscription->request_id;
    return entry;
}

static void merge_action(const merger *self, const sim_subscription *subscription, int64_t id)
{
    measured_subscription *entry =
        action_find(subscription->actions, id) ? subscription_entry(self, subscription) : NULL;
    if (!entry || entry->ric_action_load_confirm_list.count == MAX_ACTIONS)
        return;
    ASN_EACH (action, entry->ric_action_load_confirm_list)
        if (action->ric_action_id == id)
            return;
    APPEND_OPTIONAL(self->arena, *entry, ric_action_load_confirm_list)->ric_action_id = id;
}

static void merge_subscription(const merger *self, int64_t function_id,
                               const e2ap_ric_subscription_load_request_item_ie *wanted)
{
    sim_subscription *subscription;
    if (!granted(subscription_named(self->node, wanted->ric_request_id, function_id, &subscription)))
        return;
    measured_subscription *entry =
        wanted->has_ric_subscription_load_request ? subscription_entry(self, subscription) : NULL;
    if (entry)
        entry->has_ric_subscription_load_confirm = true;
    EACH_OPTIONAL (action, *wanted, ric_action_load_request_list)
        merge_action(self, subscription, action->ric_action_id);
    if (entry && !wanted->has_ric_action_load_request_list)
        ASN_EACH (action, subscription->actions)
            merge_action(self, subscription, action->request.ric_action_id);
}

static void merge_services(measured_function *entry, const e2ap_ric_service_load_request *wanted)
{
    entry->has_ric_service_load_confirm = true;
#define MERGE(service)                                                                                                 \
    entry->ric_service_load_confirm.has_ric_service_##service##_load_confirm |=                                        \
        wanted->has_ric_service_##service##_load_request;
    EACH_RIC_SERVICE(MERGE)
}

static void merge(const merger *self, const e2ap_ric_service_load_status_request *request)
{
    EACH_OPTIONAL (wanted, *request, ran_function_load_request_list) {
        int64_t id = wanted->ran_function_id;
        if (!function_find(self->node, id))
            continue;
        if (wanted->has_ran_function_load_request)
            function_entry(self, id)->has_ran_function_load_confirm = true;
        if (wanted->has_ric_service_load_request)
            merge_services(function_entry(self, id), &wanted->ric_service_load_request);
        EACH_OPTIONAL (subscription, *wanted, ric_subscription_load_request_list)
            merge_subscription(self, id, subscription);
    }
}

int64_t unused_measurement_id(sim_node *node)
{
    load_measurement *holder;
    do {
        node->latest_measurement_id = node->latest_measurement_id % MAX_MEASUREMENT_ID + 1;
        LL_SEARCH_SCALAR(node->measurements, holder, id, node->latest_measurement_id);
    } while (holder);
    return node->latest_measurement_id;
}

/* NULL if the node has the most. */
static load_measurement *measurement_new(sim_node *node, const e2ap_ric_service_load_status_request *request)
{
    static const uint64_t period_ms[] = {500, 1000, 2000, 5000, 10000};
    size_t count;
    load_measurement *measurement;
    LL_COUNT(node->measurements, measurement, count);
    if (count >= MAX_MEASUREMENTS)
        return NULL;
    measurement = NEW(load_measurement);
    *measurement =
        (load_measurement){.node = node, .ric_id = request->ric_load_measurement_id, .id = unused_measurement_id(node)};
    if (request->has_reporting_periodicity)
        measurement->period_ms = period_ms[MIN((size_t)request->reporting_periodicity, COUNT_OF(period_ms) - 1)];
    asn_arena_init(&measurement->memory, SIZE_MAX);
    LL_APPEND(node->measurements, measurement);
    return measurement;
}

static void measurement_free(load_measurement *measurement)
{
    LL_DELETE(measurement->node->measurements, measurement);
    timer_stop(measurement->node->sim->clock, &measurement->next_update);
    asn_arena_free(&measurement->memory);
    free(measurement);
}

void measurements_drop(sim_node *node)
{
    while (node->measurements)
        measurement_free(node->measurements);
}

static void respond(sim_link *link, const load_measurement *measurement, e2ap_ran_function_load_confirm_list confirmed)
{
    send_pdu(link,
             &(e2ap_pdu){.kind = E2AP_RIC_SERVICE_LOAD_STATUS_RESPONSE,
                         .ric_service_load_status_response = {.ric_load_measurement_id = measurement->ric_id,
                                                              .e2_node_load_measurement_id = measurement->id,
                                                              .has_ran_function_load_confirm_list = confirmed.count > 0,
                                                              .ran_function_load_confirm_list = confirmed}});
}

static verdict check_ids(const e2ap_ric_service_load_status_request *request, const load_measurement *known)
{
    if (request->missing_registration_request || request->registration_request > E2AP_REGISTRATION_REQUEST_ADD)
        return CAUSE_PROTOCOL(SEMANTIC_ERROR);
    if (request->registration_request == E2AP_REGISTRATION_REQUEST_START)
        return known ? CAUSE_REQUEST(DUPLICATE_RIC_REQUEST_ID) : GRANTED;
    bool is_named =
        known && request->has_e2_node_load_measurement_id && request->e2_node_load_measurement_id == known->id;
    return is_named ? GRANTED : CAUSE_REQUEST(REQUEST_ID_UNKNOWN);
}

verdict on_load_status_request(sim_link *link, const e2ap_pdu *pdu)
{
    const e2ap_ric_service_load_status_request *request = &pdu->ric_service_load_status_request;
    sim_node *node = link->node;
    load_measurement *measurement;
    LL_SEARCH_SCALAR(node->measurements, measurement, ric_id, request->ric_load_measurement_id);
    verdict answer = check_ids(request, measurement);
    if (!granted(answer))
        return answer;
    e2ap_ran_function_load_confirm_list confirmed = {0};
    if (request->registration_request == E2AP_REGISTRATION_REQUEST_STOP) {
        respond(link, measurement, confirmed);
        measurement_free(measurement);
        return GRANTED;
    }
    merge(&(merger){node, &node->sim->scratch, &confirmed}, request);
    if (!confirmed.count)
        return CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE);
    if (!measurement && !(measurement = measurement_new(node, request)))
        return CAUSE_REQUEST(FUNCTION_RESOURCE_LIMIT);
    merge(&(merger){node, &measurement->memory, &measurement->measured}, request);
    respond(link, measurement, confirmed);
    load_update(measurement);
    return GRANTED;
}
