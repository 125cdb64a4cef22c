/* RIC Subscription Modification Required (E2AP 8.2.6). Only what was both required and confirmed takes effect. */
#include "e2sim/exchange.h"

typedef e2ap_ric_subscription_modification_required requirement;

static void set_time_to_wait(sim_subscription *subscription, const requirement *required, int64_t id)
{
    sim_action *action = action_find(subscription->actions, id);
    EACH_OPTIONAL (item, *required, ric_actions_required_to_be_modified_list) {
        if (action && item->ric_action_id == id) {
            action->request.has_ric_subsequent_action = true;
            action->request.ric_subsequent_action.ric_time_to_wait = item->ric_time_to_wait;
        }
    }
}

/* The last action stays, whatever the RIC says: it should have refused that. */
static void remove_action(sim_subscription *subscription, const requirement *required, int64_t id)
{
    EACH_OPTIONAL (item, *required, ric_actions_required_to_be_removed_list) {
        sim_action *action = action_find(subscription->actions, id);
        if (action && item->ric_action_id == id && subscription->actions.count > 1)
            action_remove(&subscription->actions, action);
    }
}

static void conclude(const exchange_end *end)
{
    if (!end->succeeded)
        return;
    const requirement *required = &end->request->ric_subscription_modification_required;
    const e2ap_ric_subscription_modification_confirm *confirm = &end->answer->ric_subscription_modification_confirm;
    EACH_OPTIONAL (item, *confirm, ric_actions_refused_to_be_modified_list)
        outcome_add_refusal(end, "action", json_integer(item->ric_action_id), &item->cause);
    EACH_OPTIONAL (item, *confirm, ric_actions_refused_to_be_removed_list)
        outcome_add_refusal(end, "action", json_integer(item->ric_action_id), &item->cause);
    sim_subscription *subscription = subscription_find(end->link->node, required->ric_request_id);
    if (!subscription)
        return;
    EACH_OPTIONAL (item, *confirm, ric_actions_confirmed_for_modification_list)
        set_time_to_wait(subscription, required, item->ric_action_id);
    EACH_OPTIONAL (item, *confirm, ric_actions_confirmed_for_removal_list)
        remove_action(subscription, required, item->ric_action_id);
}

bool require_modification(sim_subscription *subscription, requirement changes, problem *why)
{
    changes.ric_request_id = subscription->request_id;
    changes.ran_function_id = subscription->function->id;
    e2ap_pdu request = {.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED,
                        .ric_subscription_modification_required = changes};
    return exchange_start(subscription->link, &request, conclude, why);
}
