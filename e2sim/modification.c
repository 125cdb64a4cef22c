/* RIC Subscription Modification (E2AP 8.2.5). It works on a draft, so that a failure changes nothing. */
#include "e2sim/procedures.h"

typedef e2ap_ric_subscription_modification_request modification_request;

typedef struct {
    sim_node *node;
    const sim_subscription *subscription;
    event_trigger event;
    action_list actions;
    e2ap_ric_subscription_modification_response response;
    bool changed;
    verdict refusal; /* of the latest action that failed */
} draft;

/* Puts an action into the response's list of successes or that of failures. */
#define REPORT_ACTION(self, id, answer, done, failed)                                                                  \
    do {                                                                                                               \
        asn_arena *scratch = &(self)->node->sim->scratch;                                                              \
        if (granted(answer)) {                                                                                         \
            APPEND_OPTIONAL(scratch, (self)->response, done)->ric_action_id = id;                                      \
            (self)->changed = true;                                                                                    \
        } else {                                                                                                       \
            __auto_type failure = APPEND_OPTIONAL(scratch, (self)->response, failed);                                  \
            failure->ric_action_id = id;                                                                               \
            failure->cause = (self)->refusal = answer;                                                                 \
        }                                                                                                              \
    } while (0)

#define NO_SUCH_ACTION CAUSE_REQUEST(ACTION_NOT_SUPPORTED)

static bool names_an_action_twice(const modification_request *request)
{
    uint8_t uses[UINT8_MAX + 1] = {0};
    bool twice = false;
    EACH_OPTIONAL (item, *request, ric_actions_to_be_removed_for_modification_list)
        twice |= uses[(uint8_t)item->ric_action_id]++;
    EACH_OPTIONAL (item, *request, ric_actions_to_be_modified_for_modification_list)
        twice |= uses[(uint8_t)item->ric_action_id]++;
    EACH_OPTIONAL (item, *request, ric_actions_to_be_added_for_modification_list)
        twice |= uses[(uint8_t)item->ric_action_id]++;
    return twice;
}

static verdict admit(const draft *self, const action_request *action)
{
    return self->subscription->function->admit(self->node, action, self->event);
}

static verdict remove_action(draft *self, int64_t id)
{
    sim_action *action = action_find(self->actions, id);
    if (!action)
        return NO_SUCH_ACTION;
    action_remove(&self->actions, action);
    return GRANTED;
}

static verdict modify_action(draft *self, const e2ap_ric_action_to_be_modified_for_modification_item *item)
{
    sim_action *action = action_find(self->actions, item->ric_action_id);
    if (!action)
        return NO_SUCH_ACTION;
    action_request wanted = action->request;
    if (item->has_ric_action_definition) {
        wanted.has_ric_action_definition = true;
        wanted.ric_action_definition = item->ric_action_definition;
    }
    if (item->has_ric_action_execution_order) {
        wanted.has_ric_action_execution_order = true;
        wanted.ric_action_execution_order = item->ric_action_execution_order;
    }
    if (item->has_ric_subsequent_action) {
        wanted.has_ric_subsequent_action = true;
        wanted.ric_subsequent_action = item->ric_subsequent_action;
    }
    verdict answer = admit(self, &wanted);
    if (granted(answer))
        action->request = wanted;
    return answer;
}

static verdict add_action(draft *self, const e2ap_ric_action_to_be_added_for_modification_item *item)
{
    if (action_find(self->actions, item->ric_action_id))
        return CAUSE_REQUEST(DUPLICATE_ACTION);
    if (self->actions.count == MAX_ACTIONS)
        return CAUSE_REQUEST(EXCESSIVE_ACTIONS);
    action_request wanted = {.ric_action_id = item->ric_action_id,
                             .ric_action_type = item->ric_action_type,
                             .has_ric_action_definition = true,
                             .ric_action_definition = item->ric_action_definition,
                             .has_ric_action_execution_order = true,
                             .ric_action_execution_order = item->ric_action_execution_order,
                             .has_ric_subsequent_action = item->has_ric_subsequent_action,
                             .ric_subsequent_action = item->ric_subsequent_action};
    verdict answer = admit(self, &wanted);
    if (granted(answer))
        self->actions.items[self->actions.count++] = (sim_action){wanted, .suspended = self->subscription->suspended};
    return answer;
}

static void change_actions(draft *self, const modification_request *request)
{
    EACH_OPTIONAL (item, *request, ric_actions_to_be_removed_for_modification_list) {
        verdict answer = remove_action(self, item->ric_action_id);
        REPORT_ACTION(self, item->ric_action_id, answer, ric_actions_removed_for_modification_list,
                      ric_actions_failed_to_be_removed_for_modification_list);
    }
    EACH_OPTIONAL (item, *request, ric_actions_to_be_modified_for_modification_list) {
        verdict answer = modify_action(self, item);
        REPORT_ACTION(self, item->ric_action_id, answer, ric_actions_modified_for_modification_list,
                      ric_actions_failed_to_be_modified_for_modification_list);
    }
    EACH_OPTIONAL (item, *request, ric_actions_to_be_added_for_modification_list) {
        verdict answer = add_action(self, item);
        REPORT_ACTION(self, item->ric_action_id, answer, ric_actions_added_for_modification_list,
                      ric_actions_failed_to_be_added_for_modification_list);
    }
}

static verdict check_result(const draft *self)
{
    if (!self->changed)
        return self->refusal;
    if (!self->actions.count)
        return CAUSE_REQUEST(INCONSISTENT_ACTION_SUBSEQUENT_ACTION_SEQUENCE);
    /* An action that was left alone may not suit the new trigger. */
    ASN_EACH (action, self->actions)
        if (!granted(admit(self, &action->request)))
            return CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED);
    return GRANTED;
}

verdict on_modification_request(sim_link *link, const e2ap_pdu *pdu)
{
    const modification_request *request = &pdu->ric_subscription_modification_request;
    sim_node *node = link->node;
    sim_subscription *subscription;
    verdict answer = subscription_named(node, request->ric_request_id, request->ran_function_id, &subscription);
    if (!granted(answer))
        return answer;
    if (names_an_action_twice(request))
        return CAUSE_REQUEST(DUPLICATE_ACTION);
    bool new_trigger = request->has_ric_event_trigger_definition_to_be_modified;
    event_trigger event =
        new_trigger ? subscription->function->read_trigger(node, request->ric_event_trigger_definition_to_be_modified)
                    : subscription->event;
    if (!event.period_ms)
        return CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED);

    sim_action actions[MAX_ACTIONS];
    memcpy(actions, subscription->actions.items, subscription->actions.count * sizeof *actions);
    draft self = {.node = node,
                  .subscription = subscription,
                  .event = event,
                  .actions = {actions, subscription->actions.count},
                  .response = {.ric_request_id = request->ric_request_id, .ran_function_id = request->ran_function_id},
                  .changed = new_trigger,
                  .refusal = CAUSE_PROTOCOL(SEMANTIC_ERROR)};
    change_actions(&self, request);
    if (!granted(answer = check_result(&self)))
        return answer;

    subscription_set_actions(subscription, self.actions);
    send_pdu(link, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_RESPONSE,
                               .ric_subscription_modification_response = self.response});
    if (new_trigger) {
        /* A start time that is still to come holds. */
        uint64_t start_ms = subscription->due_ms - subscription->event.period_ms, now_ms = sim_now(node->sim);
        subscription->event = event;
        indications_start(subscription, start_ms > now_ms ? start_ms : now_ms);
    }
    return GRANTED;
}
