/* A model node's RIC services, on its own table of subscriptions. */
#include "tests/simulation/world.h"

enum { LATE_MS = 3000, DELETIONS_SENT = 3, ALL_ACTIONS = (1 << ACTIONS) - 1 };

static void answer(model_node *node, const e2ap_pdu *pdu)
{
    if (happens(LOSS)) {
        note("%s loses its %s", node->name, pdu_name(pdu));
        return;
    }
    /* Nothing in these tells a copy from the answer to the subscription's next change. */
    int procedure = e2ap_messages[pdu->kind].procedure_code;
    bool is_about_change = procedure == E2AP_PROCEDURE_RIC_SUBSCRIPTION_MODIFICATION ||
                           procedure == E2AP_PROCEDURE_RIC_SUBSCRIPTION_STATE_CONTROL;
    for (int copies = 1 + (!is_about_change && happens(REPETITION)); copies; copies--)
        wire_send(node->wire, pdu, !is_about_change && happens(DELAY) ? fake_random(LATE_MS) : 0);
}

static void refuse(model_node *node, const e2ap_pdu *request, e2ap_cause cause)
{
    e2ap_pdu failure;
    pdu_refusal(request, cause, &failure);
    note("%s refuses: %s", node->name, cause_name(&cause));
    answer(node, &failure);
}

static holding *find(model_node *node, uint16_t id)
{
    for (holding *row = node->table; row < node->table + MAX_HELD; row++)
        if (row->id == id)
            return row;
    return NULL;
}

static bool is_twin(model_node *node, terms asked, const holding *except)
{
    EACH_HOLDING (row, node)
        if (node->refuses_twins && row != except && terms_equal(row->terms, asked))
            return true;
    return false;
}

static e2ap_ric_action_admitted_list list_actions(const holding *row, e2ap_ric_action_admitted_item items[ACTIONS])
{
    e2ap_ric_action_admitted_list list = {items, 0};
    for (unsigned action = 0; action < ACTIONS; action++)
        if (row->terms.definitions[action])
            items[list.count++].ric_action_id = action;
    return list;
}

static void subscribe(model_node *node, const e2ap_pdu *pdu, uint64_t serial)
{
    const e2ap_ric_subscription_request *request = &pdu->ric_subscription_request;
    uint16_t id = pdu_request_number(pdu);
    terms asked = terms_from(request->ran_function_id, &request->ric_subscription_details);
    holding *row = find(node, id);
    EXPECT(id >= FIRST_SUBMGR_ID && id <= LAST_SUBMGR_ID, "%s is asked to subscribe under ID %u", node->name, id);
    EXPECT(!row, "RIC Request ID %u is in use twice on %s", id, node->name);
    if (node->lacks[asked.function]) {
        refuse(node, pdu, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
    } else if (is_twin(node, asked, NULL)) {
        refuse(node, pdu, CAUSE_REQUEST(DUPLICATE_ACTION));
    } else if (happens(REFUSAL)) {
        refuse(node, pdu, CAUSE_REQUEST(FUNCTION_RESOURCE_LIMIT));
    } else {
        EXPECT((row = find(node, 0)), "%s holds more than %d subscriptions", node->name, MAX_HELD);
        *row = (holding){.id = id,
                         .terms = asked,
                         .deletions_due = serial < node->reset_heard_at ? 1 : DELETIONS_SENT,
                         .may_stay = serial < node->cleared_at};
        note("%s holds %u: %s", node->name, id, terms_text(asked));
        e2ap_ric_action_admitted_item items[ACTIONS];
        answer(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_RESPONSE,
                                 .ric_subscription_response = {request->ric_request_id, request->ran_function_id,
                                                               list_actions(row, items)}});
    }
}

static void unsubscribe(model_node *node, holding *row, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_delete_request *request = &pdu->ric_subscription_delete_request;
    row->id = 0;
    answer(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE,
                             .ric_subscription_delete_response = {request->ric_request_id, request->ran_function_id}});
}

static void modify(model_node *node, holding *row, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_modification_request *request = &pdu->ric_subscription_modification_request;
    terms next = row->terms;
    e2ap_ric_action_failed_to_be_added_for_modification_item failed[ACTIONS];
    size_t failures = 0;
    if (request->has_ric_event_trigger_definition_to_be_modified)
        next.trigger = request->ric_event_trigger_definition_to_be_modified.data[0];
    ASN_EACH (item, request->ric_actions_to_be_removed_for_modification_list)
        next.definitions[item->ric_action_id] = 0;
    ASN_EACH (item, request->ric_actions_to_be_modified_for_modification_list)
        next.definitions[item->ric_action_id] = item->ric_action_definition.data[0];
    ASN_EACH (item, request->ric_actions_to_be_added_for_modification_list) {
        if (happens(REFUSAL))
            failed[failures++] = (__typeof__(*failed)){item->ric_action_id, CAUSE_REQUEST(ACTION_NOT_SUPPORTED)};
        else
            next.definitions[item->ric_action_id] = item->ric_action_definition.data[0];
    }
    if (is_twin(node, next, row)) {
        refuse(node, pdu, CAUSE_REQUEST(DUPLICATE_ACTION));
        return;
    }
    terms asked = next;
    ASN_EACH (item, request->ric_actions_to_be_added_for_modification_list)
        asked.definitions[item->ric_action_id] = item->ric_action_definition.data[0];
    wants_on_change(node, asked, next);
    row->terms = next;
    note("%s now holds %u: %s", node->name, row->id, terms_text(next));
    answer(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_RESPONSE,
                             .ric_subscription_modification_response = {
                                 .ric_request_id = request->ric_request_id,
                                 .ran_function_id = request->ran_function_id,
                                 .ric_actions_failed_to_be_added_for_modification_list = {failed, failures},
                                 .has_ric_actions_failed_to_be_added_for_modification_list = failures > 0}});
}

static uint8_t actions_named(const e2ap_ric_subscription_list_item *item)
{
    uint8_t named = item->has_ric_action_list ? 0 : ALL_ACTIONS;
    ASN_EACH (action, item->ric_action_list)
        named |= 1 << action->ric_action_id;
    return named;
}

static void control_state(model_node *node, holding *row, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_state_control_request *request = &pdu->ric_subscription_state_control_request;
    const e2ap_ran_function_state_control_item *asked = request->ran_function_state_control_list.items;
    const e2ap_ric_subscription_to_be_suspended_list *suspended = &asked->ric_subscription_to_be_suspended_list;
    const e2ap_ric_subscription_to_be_resumed_list *resumed = &asked->ric_subscription_to_be_resumed_list;
    ASN_EACH (item, *suspended)
        for (unsigned action = 0; action < ACTIONS; action++)
            row->suspended |= row->terms.definitions[action] ? actions_named(item) & 1 << action : 0;
    ASN_EACH (item, *resumed)
        row->suspended &= ~actions_named(item);
    note("%s has suspended actions %#x of %u", node->name, row->suspended, row->id);
    e2ap_ran_function_state_confirm_item done = {asked->ran_function_id,
                                                 {suspended->items, suspended->count},
                                                 {resumed->items, resumed->count},
                                                 suspended->count > 0,
                                                 resumed->count > 0};
    answer(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_RESPONSE,
                             .ric_subscription_state_control_response = {request->ric_request_id, {&done, 1}}});
}

static void audit(model_node *node, const e2ap_pdu *pdu)
{
    const e2ap_ric_subscription_audit_request *request = &pdu->ric_subscription_audit_request;
    e2ap_ric_subscription_audit_action_item found[2][MAX_HELD]; /* those that are missing, and confirmed */
    e2ap_ric_action_admitted_item actions[MAX_HELD][ACTIONS];
    e2ap_ric_subscription_audit_item unknown[MAX_HELD];
    size_t counts[2] = {0};
    size_t unknown_count = 0;
    bool is_listed[MAX_HELD] = {false};
    ASN_EACH (item, request->ric_subscription_audit_list) {
        const holding *row = find(node, request_id_number(&item->ric_request_id));
        if (row)
            is_listed[row - node->table] = true;
        else
            unknown[unknown_count++] = *item;
    }
    EACH_HOLDING (row, node) {
        bool listed = is_listed[row - node->table];
        found[listed][counts[listed]++] = (e2ap_ric_subscription_audit_action_item){
            request_id_of(row->id), row->terms.function, list_actions(row, actions[row - node->table])};
    }
    answer(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_AUDIT_RESPONSE,
                             .ric_subscription_audit_response = {
                                 .ric_request_id = request->ric_request_id,
                                 .ric_subscription_audit_confirmed_list = {found[true], counts[true]},
                                 .missing_ric_subscription_audit_confirmed_list = !counts[true],
                                 .ric_subscription_audit_unkown_list = {unknown, unknown_count},
                                 .has_ric_subscription_audit_unkown_list = unknown_count > 0,
                                 .ric_subscription_audit_missing_list = {found[false], counts[false]},
                                 .has_ric_subscription_audit_missing_list = counts[false] > 0}});
}

static void control(model_node *node, const e2ap_pdu *pdu)
{
    const e2ap_ric_control_request *request = &pdu->ric_control_request;
    if (node->lacks[request->ran_function_id] || happens(REFUSAL))
        refuse(node, pdu, CAUSE_REQUEST(CONTROL_MESSAGE_INVALID));
    else if (request->ric_control_ack_request == E2AP_RIC_CONTROL_ACK_REQUEST_ACK)
        answer(node, &(e2ap_pdu){.kind = E2AP_RIC_CONTROL_ACKNOWLEDGE,
                                 .ric_control_acknowledge = {.ric_request_id = request->ric_request_id,
                                                             .ran_function_id = request->ran_function_id,
                                                             .ric_control_outcome = request->ric_control_message,
                                                             .has_ric_control_outcome = true}});
}

static void note_control(model_node *node, const e2ap_pdu *pdu)
{
    uint16_t id = node->last_control = pdu_request_number(pdu);
    EXPECT(id >= FIRST_E2TERM_ID, "%s gets a control under ID %u", node->name, id);
    EXPECT(id != node->unanswered_control, "RIC Request ID %u is in use twice on %s", id, node->name);
    control_on_arrival(node, pdu->ric_control_request.ric_control_message);
}

static void change(model_node *node, holding *row, const e2ap_pdu *pdu)
{
    bool is_deletion = pdu->kind == E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST;
    if (!row) {
        refuse(node, pdu, CAUSE_REQUEST(REQUEST_ID_UNKNOWN));
    } else if (happens(REFUSAL) && (!is_deletion || !fake_random(4))) {
        row->may_stay |= is_deletion;
        row->failed_suspension |= pdu->kind == E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST;
        refuse(node, pdu, CAUSE_REQUEST(UNSPECIFIED));
    } else if (is_deletion) {
        unsubscribe(node, row, pdu);
    } else if (pdu->kind == E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST) {
        modify(node, row, pdu);
    } else {
        control_state(node, row, pdu);
    }
}

static bool understands(const model_node *node, const e2ap_pdu *pdu)
{
    if (pdu->kind == E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST)
        return node->kind <= KIND_V03;
    return node->kind == KIND_V07 || pdu->procedure_code < E2AP_PROCEDURE_RIC_SUBSCRIPTION_AUDIT;
}

static void take_decision(holding *row, const e2ap_pdu *pdu)
{
    if (pdu->kind == E2AP_RIC_SUBSCRIPTION_MODIFICATION_CONFIRM)
        ASN_EACH (item, pdu->ric_subscription_modification_confirm.ric_actions_confirmed_for_removal_list) {
            row->terms.definitions[item->ric_action_id] = 0;
            row->suspended &= ~(1 << item->ric_action_id);
        }
    row->proposed = 0;
}

void service_receive(model_node *node, const e2ap_pdu *pdu, uint64_t serial)
{
    holding *row = pdu_request_number(pdu) ? find(node, pdu_request_number(pdu)) : NULL;
    if (pdu->kind == E2AP_RIC_CONTROL_REQUEST)
        note_control(node, pdu);
    if (pdu->outcome != ASN_INITIATING) {
        if (row)
            take_decision(row, pdu);
    } else if (!understands(node, pdu) || happens(LOSS)) {
        EXPECT(understands(node, pdu) || node->kind == KIND_UNDECLARED_V02, "the profile of %s rules %s out",
               node->name, pdu_name(pdu));
        note("%s ignores it", node->name);
        if (row && pdu->kind == E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST)
            row->may_stay |= --row->deletions_due == 0;
        else if (row && pdu->kind == E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST)
            row->failed_suspension = true;
        else if (pdu->kind == E2AP_RIC_CONTROL_REQUEST)
            node->unanswered_control = node->last_control;
    } else if (pdu->kind == E2AP_RIC_SUBSCRIPTION_REQUEST) {
        subscribe(node, pdu, serial);
    } else if (pdu->kind == E2AP_RIC_SUBSCRIPTION_AUDIT_REQUEST) {
        audit(node, pdu);
    } else if (pdu->kind == E2AP_RIC_CONTROL_REQUEST) {
        control(node, pdu);
    } else if (pdu->kind != E2AP_ERROR_INDICATION && pdu->kind != E2AP_RIC_SERVICE_LOAD_STATUS_REQUEST) {
        change(node, row, pdu);
    }
}

static holding *any_holding(model_node *node)
{
    holding *chosen = NULL;
    size_t count = 0;
    EACH_HOLDING (row, node)
        if (!fake_random(++count))
            chosen = row;
    return node->kind == KIND_CAUTIOUS ? NULL : chosen;
}

void service_require_deletion(model_node *node)
{
    const holding *row = any_holding(node);
    if (!row)
        return;
    node->has_ended_any = true;
    if (terms_equal(row->terms, operator_terms))
        node->has_ended_operators = true;
    e2ap_ric_subscription_with_cause_item item = {request_id_of(row->id), row->terms.function, CAUSE_MISC(UNSPECIFIED)};
    answer(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED,
                             .ric_subscription_delete_required.ric_subscription_to_be_removed = {&item, 1}});
}

void service_require_modification(model_node *node)
{
    holding *row = any_holding(node);
    e2ap_ric_action_admitted_item items[ACTIONS];
    if (!row || node->kind > KIND_V03 || row->proposed || list_actions(row, items).count < 2)
        return;
    e2ap_ric_action_required_to_be_removed_item item = {items[fake_random(2)].ric_action_id, CAUSE_MISC(UNSPECIFIED)};
    row->proposed = 1 << item.ric_action_id;
    node->has_proposed = true;
    answer(node, &(e2ap_pdu){
                     .kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED,
                     .ric_subscription_modification_required = {.ric_request_id = request_id_of(row->id),
                                                                .ran_function_id = row->terms.function,
                                                                .ric_actions_required_to_be_removed_list = {&item, 1},
                                                                .has_ric_actions_required_to_be_removed_list = true}});
}

void service_indicate(model_node *node, const holding *row, unsigned action, uint16_t sequence_number)
{
    origin source = {(uint8_t)node->index, (uint8_t)(row - node->table), row->terms};
    answer(node, &(e2ap_pdu){.kind = E2AP_RIC_INDICATION,
                             .ric_indication = {.ric_request_id = request_id_of(row->id),
                                                .ran_function_id = row->terms.function,
                                                .ric_action_id = action,
                                                .ric_indication_sn = sequence_number,
                                                .has_ric_indication_sn = true,
                                                .ric_indication_message = {(const uint8_t *)&source, sizeof source}}});
}
