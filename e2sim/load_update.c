/* RIC Service Load Update (E2AP 8.2.9). All that is measured has the node's one load; what has gone is left out. */
#include "e2sim/load.h"

static e2ap_ric_load_information load_of(const sim_node *node)
{
    return (e2ap_ric_load_information){.has_load_status = true,
                                       .load_status = node->overloaded
                                                          ? E2AP_RIC_LOAD_INFORMATION_LOAD_STATUS_OVERLOAD
                                                          : E2AP_RIC_LOAD_INFORMATION_LOAD_STATUS_NOTOVERLOAD,
                                       .has_load_estimate = true,
                                       .load_estimate = node->load_percent};
}

static void add_subscription(sim_node *node, const e2ap_ric_subscription_load_confirm_item_ie *measured,
                             e2ap_ran_function_load_item *function)
{
    asn_arena *scratch = &node->sim->scratch;
    sim_subscription *subscription;
    if (!granted(subscription_named(node, measured->ric_request_id, function->ran_function_id, &subscription)))
        return;
    e2ap_ric_subscription_load_item_ie *item = APPEND_OPTIONAL(scratch, *function, ric_subscription_load_list);
    item->ric_request_id = measured->ric_request_id;
    item->has_ric_subscription_load_information = measured->has_ric_subscription_load_confirm;
    item->ric_subscription_load_information = load_of(node);
    ASN_EACH (action, measured->ric_action_load_confirm_list)
        if (action_find(subscription->actions, action->ric_action_id))
            *APPEND_OPTIONAL(scratch, *item, ric_action_load_list) =
                (e2ap_ric_action_load_item){action->ric_action_id, load_of(node)};
}

static e2ap_ran_function_load_item function_load(sim_node *node, const e2ap_ran_function_load_confirm_item *measured)
{
    e2ap_ran_function_load_item item = {.ran_function_id = measured->ran_function_id,
                                        .has_ran_function_load_information = measured->has_ran_function_load_confirm,
                                        .ran_function_load_information = load_of(node),
                                        .has_ric_service_load_information = measured->has_ric_service_load_confirm};
    ASN_EACH (subscription, measured->ric_subscription_load_confirm_list)
        add_subscription(node, subscription, &item);
    e2ap_ric_service_load_information *services = &item.ric_service_load_information;
#define FILL(service)                                                                                                  \
    services->has_ric_service_##service##_load_information =                                                           \
        measured->ric_service_load_confirm.has_ric_service_##service##_load_confirm;                                   \
    services->ric_service_##service##_load_information = load_of(node);
    EACH_RIC_SERVICE(FILL)
    return item;
}

static void on_period(timer *next_update)
{
    load_measurement *measurement = CONTAINER_OF(next_update, load_measurement, next_update);
    sim_begin_event(measurement->node->sim);
    load_update(measurement);
}

void load_update(load_measurement *measurement)
{
    sim_node *node = measurement->node;
    e2ap_ran_function_load_list loads = {0};
    ASN_EACH (measured, measurement->measured)
        if (function_find(node, measured->ran_function_id))
            *APPEND(&node->sim->scratch, loads) = function_load(node, measured);
    if (loads.count)
        send_pdu(link_for(node, E2AP_TNL_USAGE_RIC_SERVICE),
                 &(e2ap_pdu){.kind = E2AP_RIC_SERVICE_LOAD_UPDATE,
                             .ric_service_load_update = {measurement->ric_id, measurement->id, loads}});
    if (measurement->period_ms)
        timer_start(node->sim->clock, &measurement->next_update, measurement->period_ms, on_period);
}

void load_set(sim_node *node, int64_t percent, bool overloaded)
{
    node->load_percent = percent;
    node->overloaded = overloaded;
    EACH_LISTED (measurement, node->measurements)
        load_update(measurement);
}
