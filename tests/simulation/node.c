/* A model node's association and its global procedures. */
#include "common/node_id.h"
#include "tests/simulation/world.h"

enum { GNB_ID_BITS = 22, REDIAL_MS = 300, HEARTBEAT_MS = 6000 };

model_node nodes[NODES];

static e2ap_global_e2_node_id identity_of(const model_node *node, uint8_t storage[8])
{
    static const uint8_t plmn[PLMN_SIZE] = {0x00, 0xF1, 0x10};
    e2ap_gnb_id_choice id = {.choice = E2AP_GNB_ID_CHOICE_GNB_ID, .gnb_id = bits_of(node->index, GNB_ID_BITS, storage)};
    return (e2ap_global_e2_node_id){.choice = E2AP_GLOBAL_E2_NODE_ID_GNB, .gnb.global_gnb_id = {{plmn, PLMN_SIZE}, id}};
}

static e2ap_ran_function_item describe(const model_node *node, unsigned function)
{
    return (e2ap_ran_function_item){function, {(const uint8_t *)"f", 1}, node->revision, text_of("1.2.3")};
}

static void forget_subscriptions(model_node *node)
{
    memset(node->table, 0, sizeof node->table);
}

static void request_setup(model_node *node)
{
    e2ap_ran_function_item functions[FUNCTIONS];
    size_t count = 0;
    for (unsigned function = 0; function < FUNCTIONS; function++)
        if (!node->lacks[function])
            functions[count++] = describe(node, function);
    e2ap_e2_node_component_config_addition_item component = {
        .e2_node_component_id = {.choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_NG,
                                 .e2_node_component_interface_type_ng.amf_name = text_of("amf")}};
    uint8_t storage[8];
    e2ap_e2_setup_request request = {.transaction_id = ++node->transaction,
                                     .global_e2_node_id = identity_of(node, storage),
                                     .ran_functions_added = {functions, count},
                                     .e2_node_component_config_addition = {&component, 1}};
    forget_subscriptions(node);
    node->is_set_up = node->is_resetting = false;
    node->unanswered_control = 0;
    node->reset_heard_at = 0;
    wire_send(node->wire, &(e2ap_pdu){.kind = E2AP_E2_SETUP_REQUEST, .e2_setup_request = request}, 0);
}

static void dial(timer *redial)
{
    model_node *node = CONTAINER_OF(redial, model_node, redial);
    if ((node->wire = wire_open(node)))
        request_setup(node);
    else
        timer_start(&world.clock, redial, REDIAL_MS, dial);
}

void node_on_wire_lost(model_node *node)
{
    note("%s has no association", node->name);
    forget_subscriptions(node);
    node->wire = NULL;
    node->is_set_up = false;
    timer_start(&world.clock, &node->redial, fake_random(REDIAL_MS), dial);
}

void nodes_open(void)
{
    static const node_kind kinds[] = {
        KIND_V07, KIND_V07, KIND_V07, KIND_V03, KIND_V03, KIND_V02, KIND_UNDECLARED_V02, KIND_CAUTIOUS};
    char *patterns[KINDS] = {world.config.profile.v07, world.config.profile.v03, world.config.profile.v02};
    for (unsigned i = 0; i < NODES; i++) {
        model_node *node = &nodes[i];
        *node = (model_node){.index = i, .kind = kinds[fake_random(COUNT_OF(kinds))], .refuses_twins = fake_random(2)};
        node_identity identity;
        e2ap_global_e2_node_id id = identity_of(node, (uint8_t[8]){0});
        node_identify(&id, &identity);
        node_name(&identity, node->name);
        char *pattern = patterns[node->kind];
        if (pattern)
            snprintf(pattern + strlen(pattern), NAME_SIZE + 1, "%s%.64s", *pattern ? "," : "", node->name);
        note("%s is of kind %d, and %s twins", node->name, node->kind, node->refuses_twins ? "refuses" : "takes");
        node_on_wire_lost(node);
    }
}

void nodes_close(void)
{
    memset(nodes, 0, sizeof nodes);
}

bool node_serves(const model_node *node)
{
    return node->is_set_up && !node->is_resetting;
}

void node_restart(model_node *node)
{
    if (!node->wire)
        return;
    /* After a power cut, e2term may see the new association before the end of the old. */
    wire_drop(node->wire, fake_random(2) ? 0 : fake_random(HEARTBEAT_MS));
    node_on_wire_lost(node);
}

void node_set_up_again(model_node *node)
{
    if (node_serves(node))
        request_setup(node);
}

void node_reset(model_node *node)
{
    if (!node_serves(node) || node->kind == KIND_CAUTIOUS)
        return;
    forget_subscriptions(node);
    node->is_resetting = true;
    e2ap_reset_request request = {.transaction_id = ++node->transaction, .cause = CAUSE_MISC(UNSPECIFIED)};
    wire_send(node->wire, &(e2ap_pdu){.kind = E2AP_RESET_REQUEST, .reset_request = request}, 0);
}

void node_remove(model_node *node)
{
    if (node_serves(node) && node->kind != KIND_CAUTIOUS)
        wire_send(
            node->wire,
            &(e2ap_pdu){.kind = E2AP_E2_REMOVAL_REQUEST, .e2_removal_request.transaction_id = ++node->transaction}, 0);
}

/* Function 0 is only ever revised. Another comes and goes, and takes its subscriptions with it. */
void node_update_function(model_node *node)
{
    if (!node_serves(node) || node->kind == KIND_CAUTIOUS)
        return;
    unsigned function = fake_random(4) ? FUNCTIONS - 1 : 0;
    node->revision++;
    e2ap_ran_function_item item = describe(node, function);
    e2ap_ran_function_id_item id = {function, node->revision};
    e2ap_pdu pdu = {.kind = E2AP_RIC_SERVICE_UPDATE,
                    .ric_service_update = {.transaction_id = ++node->transaction,
                                           .ran_functions_added = {&item, 1},
                                           .ran_functions_modified = {&item, 1},
                                           .ran_functions_deleted = {&id, 1},
                                           .has_ran_functions_modified = !function,
                                           .has_ran_functions_added = function && node->lacks[function],
                                           .has_ran_functions_deleted = function && !node->lacks[function]}};
    node->lacks[function] = pdu.ric_service_update.has_ran_functions_deleted;
    note("%s now %s function %u", node->name, node->lacks[function] ? "lacks" : "has", function);
    EACH_HOLDING (row, node)
        if (node->lacks[row->terms.function])
            row->id = 0;
    for (int copies = 1 + happens(REPETITION); copies; copies--)
        wire_send(node->wire, &pdu, 0);
}

static void on_reset_request(model_node *node, const e2ap_reset_request *request, uint64_t serial)
{
    if (happens(LOSS))
        return;
    forget_subscriptions(node);
    node->cleared_at = serial;
    node->reset_heard_at = NEVER;
    wire_send(node->wire,
              &(e2ap_pdu){.kind = E2AP_RESET_RESPONSE, .reset_response.transaction_id = request->transaction_id}, 0);
}

void node_receive(model_node *node, const e2ap_pdu *pdu, uint64_t serial)
{
    const int64_t *transaction = e2ap_find_ie(pdu, E2AP_IE_TRANSACTION_ID);
    EXPECT(node->kind != KIND_CAUTIOUS || pdu->kind == E2AP_E2_SETUP_RESPONSE ||
               pdu->kind == E2AP_RIC_SUBSCRIPTION_REQUEST || pdu->kind == E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST ||
               pdu->kind == E2AP_RIC_CONTROL_REQUEST,
           "%s aborts the cautious node %s", pdu_name(pdu), node->name);
    if (pdu->kind == E2AP_E2_SETUP_RESPONSE) {
        EXPECT(!node->is_set_up && *transaction == node->transaction, "%s has a second Setup Response", node->name);
        node->is_set_up = true;
    } else if (!node->is_set_up) {
        note("%s ignores it before its setup", node->name);
    } else if (pdu->kind == E2AP_RESET_RESPONSE) {
        EXPECT(node->is_resetting && *transaction == node->transaction,
               "%s has a Reset Response that it did not ask for", node->name);
        node->is_resetting = false;
        node->cleared_at = serial;
    } else if (pdu->kind == E2AP_RESET_REQUEST) {
        on_reset_request(node, &pdu->reset_request, serial);
    } else if (pdu->kind == E2AP_E2_REMOVAL_REQUEST && !happens(LOSS)) {
        wire_send(node->wire,
                  &(e2ap_pdu){.kind = E2AP_E2_REMOVAL_RESPONSE, .e2_removal_response.transaction_id = *transaction}, 0);
    } else if (!pdu_is_global(pdu->kind) && !node->is_resetting) {
        service_receive(node, pdu, serial);
    }
}
