/* E2 Node Configuration Update (E2AP 8.3.5): for components, and to add and remove associations. */
#include <stdlib.h>

#include "e2sim/exchange.h"

enum { MAX_ADDED_AMFS = 64 };

typedef e2ap_e2_node_component_config_addition_item component;

/* A component that the RIC has acknowledged, and that the next E2 Setup lists. */
typedef struct added_amf {
    char name[NAME_SIZE];
    struct added_amf *next;
} added_amf;

static component amf_component(const char *name)
{
    return (component){.e2_node_component_interface_type = E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_NG,
                       .e2_node_component_id = {.choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_NG,
                                                .e2_node_component_interface_type_ng.amf_name = text_of(name)}};
}

e2ap_e2_node_component_config_addition_list components_describe(sim_node *node)
{
    asn_arena *scratch = &node->sim->scratch;
    e2ap_e2_node_component_config_addition_list list = {0};
    *APPEND(scratch, list) = identity_component(&node->identity, scratch);
    EACH_LISTED (amf, node->added_amfs)
        *APPEND(scratch, list) = amf_component(amf->name);
    return list;
}

void components_close(sim_node *node)
{
    EACH_LISTED (amf, node->added_amfs)
        free(amf);
    node->added_amfs = NULL;
}

static void set_amf(sim_node *node, const e2ap_e2_node_component_id *id, bool present)
{
    asn_text name = id->e2_node_component_interface_type_ng.amf_name;
    EACH_LISTED (amf, node->added_amfs) {
        if (text_is(name, amf->name)) {
            LL_DELETE(node->added_amfs, amf);
            free(amf);
        }
    }
    if (present) {
        added_amf *amf = NEW(added_amf);
        TEXT_COPY(amf->name, name);
        LL_APPEND(node->added_amfs, amf);
    }
}

/* Notes a failure's Time To Wait, and returns whether the update succeeded. */
static bool acknowledged(const exchange_end *end)
{
    if (end->answer && !end->succeeded)
        end->link->node->next_configuration_update_ms = sim_end_of_wait(end->link->node->sim, end->answer);
    return end->succeeded;
}

static bool note_refusal(const exchange_end *end, const char *change,
                         const e2ap_e2_node_component_configuration_ack *ack)
{
    if (ack->update_outcome == E2AP_E2_NODE_COMPONENT_CONFIGURATION_ACK_UPDATE_OUTCOME_SUCCESS)
        return false;
    outcome_add_refusal(end, "change", json_string(change), ack->has_failure_cause ? &ack->failure_cause : NULL);
    return true;
}

static void conclude_components(const exchange_end *end)
{
    if (!acknowledged(end))
        return;
    const e2ap_e2_node_configuration_update *update = &end->request->e2_node_configuration_update;
    const e2ap_e2_node_configuration_update_acknowledge *answer =
        &end->answer->e2_node_configuration_update_acknowledge;
    bool refused = false;
    EACH_OPTIONAL (item, *answer, e2_node_component_config_addition_ack)
        refused |= note_refusal(end, "add", &item->e2_node_component_configuration_ack);
    EACH_OPTIONAL (item, *answer, e2_node_component_config_update_ack)
        refused |= note_refusal(end, "modify", &item->e2_node_component_configuration_ack);
    EACH_OPTIONAL (item, *answer, e2_node_component_config_removal_ack)
        refused |= note_refusal(end, "delete", &item->e2_node_component_configuration_ack);
    if (refused)
        return;
    EACH_OPTIONAL (item, *update, e2_node_component_config_addition)
        set_amf(end->link->node, &item->e2_node_component_id, true);
    EACH_OPTIONAL (item, *update, e2_node_component_config_removal)
        set_amf(end->link->node, &item->e2_node_component_id, false);
}

static bool start(sim_link *link, e2ap_e2_node_configuration_update update, exchange_conclusion *conclude, problem *why)
{
    sim_node *node = link->node;
    if (sim_now(node->sim) < node->next_configuration_update_ms)
        return fail(why, "the Time To Wait of the last Configuration Update has not passed; try later");
    update.transaction_id = ++node->transaction_id;
    e2ap_pdu pdu = {.kind = E2AP_E2_NODE_CONFIGURATION_UPDATE, .e2_node_configuration_update = update};
    return exchange_start(link, &pdu, conclude, why);
}

bool start_configuration_update(sim_node *node, change_kind change, const char *amf, problem *why)
{
    asn_arena *scratch = &node->sim->scratch;
    component item = amf ? amf_component(amf) : identity_component(&node->identity, scratch);
    e2ap_e2_node_configuration_update update = {0};
    if (change == CHANGE_ADD && components_describe(node).count > MAX_ADDED_AMFS)
        return fail(why, "it has added %d AMFs, which is the most; delete one", MAX_ADDED_AMFS);
    if (change == CHANGE_ADD)
        *APPEND_OPTIONAL(scratch, update, e2_node_component_config_addition) = item;
    else if (change == CHANGE_MODIFY)
        *APPEND_OPTIONAL(scratch, update, e2_node_component_config_update) =
            (e2ap_e2_node_component_config_update_item){
                item.e2_node_component_interface_type, item.e2_node_component_id, item.e2_node_component_configuration};
    else
        *APPEND_OPTIONAL(scratch, update, e2_node_component_config_removal) =
            (e2ap_e2_node_component_config_removal_item){item.e2_node_component_interface_type,
                                                         item.e2_node_component_id};
    return start(link_for(node, E2AP_TNL_USAGE_SUPPORT_FUNCTION), update, conclude_components, why);
}

static void conclude_introduction(const exchange_end *end)
{
    sim_link *link = end->link;
    json_object_set_new(end->fields, "association", json_integer(link->number));
    if (acknowledged(end))
        link_take_into_use(link);
    else
        link_end(link, link->node->sim->network.close, "the RIC did not accept it");
}

void introduce_link(sim_link *link)
{
    simulation *sim = link->node->sim;
    sim_begin_event(sim);
    e2ap_e2_node_configuration_update update = {
        .has_global_e2_node_id = true, .global_e2_node_id = identity_global_id(&link->node->identity, &sim->scratch)};
    problem why;
    if (!start(link, update, conclude_introduction, &why))
        link_end(link, sim->network.close, why.text);
}

static void conclude_removal(const exchange_end *end)
{
    sim_node *node = end->link->node;
    const e2ap_e2_node_tnl_association_removal_item *named =
        end->request->e2_node_configuration_update.e2_node_tnl_association_removal.items;
    if (!acknowledged(end))
        return;
    EACH_LISTED (link, node->links) {
        if (endpoint_is_named(&link->local, &named->tnl_information) &&
            endpoint_is_named(&link->ric, &named->tnl_information_ric)) {
            link_end(link, node->sim->network.close, "the node removed it");
            return;
        }
    }
}

bool start_link_removal(sim_link *link, problem *why)
{
    sim_node *node = link->node;
    asn_arena *scratch = &node->sim->scratch;
    if (link->state != LINK_IN_USE || links_in_use(node) == 1)
        return fail(why, "association %u is its last, or not yet in use; add another, or drop it", link->number);
    e2ap_e2_node_configuration_update update = {0};
    *APPEND_OPTIONAL(scratch, update, e2_node_tnl_association_removal) = (e2ap_e2_node_tnl_association_removal_item){
        endpoint_tnl(&link->local, scratch), endpoint_tnl(&link->ric, scratch)};
    return start(link_for(node, E2AP_TNL_USAGE_SUPPORT_FUNCTION), update, conclude_removal, why);
}
