/* A component of v01 is a unit of the node with all its interfaces; one of v07.00 is a single interface. */
#include <string.h>

#include "asn1/value.h"
#include "e2term/version_private.h"

enum { MAX_INTERFACES_EACH = 4 };

typedef e2ap_e2_node_component_interface_type interface_type;

static version_component identify(const v01_e2_node_component_config_update_item *item)
{
    const v01_e2_node_component_id *id = &item->e2_node_component_id;
    return (version_component){
        .type = (uint8_t)item->e2_node_component_type,
        .id_choice = item->has_e2_node_component_id ? (uint8_t)id->choice : V01_E2_NODE_COMPONENT_ID_NO_CHOICE,
        .unit_id = id->choice == V01_E2_NODE_COMPONENT_ID_TYPE_GNB_DU
                       ? id->e2_node_component_type_gnb_du.gnb_du_id
                       : id->e2_node_component_type_gnb_cu_up.gnb_cu_up_id,
    };
}

/* v01 names no AMF, MME or X2 peer, so these stay empty. False where v07.00 demands an ID that was not given. */
static bool name_interface(const version_component *unit, interface_type type, e2ap_e2_node_component_id *id)
{
    static const asn_text unnamed = {"", 0};
    switch (type) {
    case E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_NG:
        *id = (e2ap_e2_node_component_id){E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_NG,
                                          .e2_node_component_interface_type_ng = {unnamed}};
        return true;
    case E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_S1:
        *id = (e2ap_e2_node_component_id){E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_S1,
                                          .e2_node_component_interface_type_s1 = {unnamed}};
        return true;
    case E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_X2:
        *id = (e2ap_e2_node_component_id){E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_X2,
                                          .e2_node_component_interface_type_x2 = {.has_global_enb_id = false}};
        return true;
    case E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_E1:
        *id = (e2ap_e2_node_component_id){E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_E1,
                                          .e2_node_component_interface_type_e1 = {unit->unit_id}};
        return unit->id_choice == V01_E2_NODE_COMPONENT_ID_TYPE_GNB_CU_UP;
    case E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_F1:
        *id = (e2ap_e2_node_component_id){E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_F1,
                                          .e2_node_component_interface_type_f1 = {unit->unit_id}};
        return unit->id_choice == V01_E2_NODE_COMPONENT_ID_TYPE_GNB_DU;
    default:
        return false;
    }
}

/* A member's name starts with its interface's: f1APconfigUpdate. */
static interface_type interface_of(const asn_member *member)
{
    const asn_type *types = &e2ap_e2_node_component_interface_type_type;
    unsigned type = 0;
    while (type < types->count && strncmp(member->name, types->names[type], strlen(types->names[type])) != 0)
        type++;
    return (interface_type)type;
}

static void add_interfaces(version_component *unit, const v01_e2_node_component_config_update *update,
                           e2ap_e2_node_component_config_addition_list *interfaces)
{
    const asn_member *form = asn_chosen(&v01_e2_node_component_config_update_type, update);
    for (uint32_t i = 0; form && i < form->type->count; i++) {
        const asn_member *member = &form->type->members[i];
        const void *messages = asn_member_value(form, update);
        e2ap_e2_node_component_config_addition_item item = {.e2_node_component_interface_type = interface_of(member)};
        if (!asn_member_is_present(member, messages) ||
            !name_interface(unit, item.e2_node_component_interface_type, &item.e2_node_component_id))
            continue;
        item.e2_node_component_configuration = (e2ap_e2_node_component_configuration){
            *(const asn_octets *)asn_member_value(member, messages), {(const uint8_t *)"", 0}};
        interfaces->items[interfaces->count++] = item;
        unit->interfaces |= 1U << item.e2_node_component_interface_type;
    }
}

bool version_components_from_v01(peer_version *version, const v01_e2_node_component_config_update_list *components,
                                 asn_arena *arena, e2ap_e2_node_component_config_addition_list *interfaces)
{
    interfaces->items = asn_arena_alloc(arena, components->count * MAX_INTERFACES_EACH * sizeof *interfaces->items);
    if (!interfaces->items)
        return false;
    version->component_count = 0;
    ASN_EACH (item, *components) {
        version_component unit = identify(item);
        add_interfaces(&unit, &item->e2_node_component_config_update, interfaces);
        if (unit.interfaces && item->e2_node_component_type <= V01_E2_NODE_COMPONENT_TYPE_NG_ENB &&
            version->component_count < VERSION_MAX_COMPONENTS)
            version->components[version->component_count++] = unit;
    }
    return true;
}

/* The answer for one of the unit's interfaces, and a failure if there is one. */
static const e2ap_e2_node_component_configuration_ack *
find_outcome(const version_component *unit, const e2ap_e2_node_component_config_addition_ack_list *acks)
{
    const e2ap_e2_node_component_configuration_ack *outcome = NULL;
    ASN_EACH (ack, *acks) {
        e2ap_e2_node_component_id id;
        interface_type type = ack->e2_node_component_interface_type;
        if (name_interface(unit, type, &id) && unit->interfaces >> type & 1 &&
            asn_equal(&e2ap_e2_node_component_id_type, &id, &ack->e2_node_component_id) &&
            (!outcome || outcome->update_outcome == E2AP_E2_NODE_COMPONENT_CONFIGURATION_ACK_UPDATE_OUTCOME_SUCCESS))
            outcome = &ack->e2_node_component_configuration_ack;
    }
    return outcome;
}

bool version_acks_to_v01(const peer_version *version, const e2ap_e2_node_component_config_addition_ack_list *acks,
                         asn_arena *arena, v01_e2_node_component_config_update_ack_list *answers)
{
    if (!(answers->items = asn_arena_alloc(arena, version->component_count * sizeof *answers->items)))
        return false;
    for (size_t i = 0; i < version->component_count; i++) {
        const version_component *unit = &version->components[i];
        const e2ap_e2_node_component_configuration_ack *outcome = find_outcome(unit, acks);
        if (!outcome)
            continue;
        v01_e2_node_component_config_update_ack_item *answer = &answers->items[answers->count++];
        answer->e2_node_component_type = unit->type;
        answer->has_e2_node_component_id = unit->id_choice != V01_E2_NODE_COMPONENT_ID_NO_CHOICE;
        answer->e2_node_component_id.choice = unit->id_choice;
        if (unit->id_choice == V01_E2_NODE_COMPONENT_ID_TYPE_GNB_DU)
            answer->e2_node_component_id.e2_node_component_type_gnb_du.gnb_du_id = unit->unit_id;
        else
            answer->e2_node_component_id.e2_node_component_type_gnb_cu_up.gnb_cu_up_id = unit->unit_id;
        if (!version_convert(&e2ap_e2_node_component_configuration_ack_type, outcome,
                             &v01_e2_node_component_config_update_ack_type,
                             &answer->e2_node_component_config_update_ack, arena))
            return false;
    }
    return true;
}
