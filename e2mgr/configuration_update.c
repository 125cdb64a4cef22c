/* E2 Node Configuration Update, clause 8.3.5. It is also how a further association joins its node. */
#include "asn1/value.h"
#include "common/cause.h"
#include "e2mgr/e2mgr.h"

enum { MAX_COMPONENTS = 1024, MAX_COMPONENT_BYTES = 8 * MIB };

typedef e2ap_e2_node_component_config_addition_item component;
typedef e2ap_e2_node_component_configuration_ack verdict;

static verdict failure(e2ap_cause cause)
{
    return (verdict){E2AP_E2_NODE_COMPONENT_CONFIGURATION_ACK_UPDATE_OUTCOME_FAILURE, cause, .has_failure_cause = true};
}

static component *find(const bus_components *held, e2ap_e2_node_component_interface_type interface,
                       const e2ap_e2_node_component_id *id)
{
    ASN_EACH (entry, *held)
        if (entry->e2_node_component_interface_type == interface &&
            asn_equal(&e2ap_e2_node_component_id_type, &entry->e2_node_component_id, id))
            return entry;
    return NULL;
}

/* The three lists, and their three kinds of acknowledgement, have types of their own with the same members. */
#define FIND(held, item) find(held, (item)->e2_node_component_interface_type, &(item)->e2_node_component_id)
#define ACKNOWLEDGE(list, item, outcome)                                                                               \
    ((list).items[(list).count++] =                                                                                    \
         (__typeof__(*(list).items)){(item)->e2_node_component_interface_type, (item)->e2_node_component_id, outcome})

static verdict add_component(bus_components *held, const component *given)
{
    component *entry = FIND(held, given);
    if (!entry && held->count >= MAX_COMPONENTS)
        return failure(CAUSE_SERVICE(RIC_RESOURCE_LIMIT));
    *(entry ? entry : &held->items[held->count++]) = *given;
    return (verdict){0};
}

/* Without a configuration, it is removed. */
static verdict change_component(bus_components *held, component *entry,
                                const e2ap_e2_node_component_configuration *given)
{
    if (!entry)
        return failure(CAUSE_NODE(E2_NODE_COMPONENT_UNKNOWN));
    if (given)
        entry->e2_node_component_configuration = *given;
    else
        memmove(entry, entry + 1, (size_t)(held->items + --held->count - entry) * sizeof *entry);
    return (verdict){0};
}

static void work_out(const e2ap_e2_node_configuration_update *asked, bus_components *held,
                     e2ap_e2_node_configuration_update_acknowledge *answer, asn_arena *arena)
{
    ARENA_LIST(arena, answer->e2_node_component_config_addition_ack, asked->e2_node_component_config_addition.count);
    ARENA_LIST(arena, answer->e2_node_component_config_update_ack, asked->e2_node_component_config_update.count);
    ARENA_LIST(arena, answer->e2_node_component_config_removal_ack, asked->e2_node_component_config_removal.count);
    ASN_EACH (item, asked->e2_node_component_config_addition)
        ACKNOWLEDGE(answer->e2_node_component_config_addition_ack, item, add_component(held, item));
    ASN_EACH (item, asked->e2_node_component_config_update)
        ACKNOWLEDGE(answer->e2_node_component_config_update_ack, item,
                    change_component(held, FIND(held, item), &item->e2_node_component_configuration));
    ASN_EACH (item, asked->e2_node_component_config_removal)
        ACKNOWLEDGE(answer->e2_node_component_config_removal_ack, item, change_component(held, FIND(held, item), NULL));
    answer->has_e2_node_component_config_addition_ack = asked->e2_node_component_config_addition.count > 0;
    answer->has_e2_node_component_config_update_ack = asked->e2_node_component_config_update.count > 0;
    answer->has_e2_node_component_config_removal_ack = asked->e2_node_component_config_removal.count > 0;
}

/* False if it has refused the update. */
static bool update_components(node *known, arrival *in)
{
    const e2ap_e2_node_configuration_update *asked = &in->pdu.e2_node_configuration_update;
    e2ap_e2_node_configuration_update_acknowledge answer = {.transaction_id = asked->transaction_id};
    bus_components held = {0};
    ARENA_LIST(in->arena, held, known->components.count + asked->e2_node_component_config_addition.count);
    ASN_EACH (entry, known->components)
        held.items[held.count++] = *entry;
    work_out(asked, &held, &answer, in->arena);

    asn_buffer scratch = {0};
    size_t size = encode_value(&bus_components_type, &held, &scratch).size;
    asn_buffer_free(&scratch);
    if (size > MAX_COMPONENT_BYTES) {
        arrival_refuse(in, CAUSE_SERVICE(RIC_RESOURCE_LIMIT), "the node's components would exceed 8 MiB");
        return false;
    }
    if (!asn_equal(&bus_components_type, &held, &known->components)) {
        keep_value(&bus_components_type, &held, &known->components_memory, &known->components);
        store_components(known);
    }
    arrival_answer(in, &(e2ap_pdu){.kind = E2AP_E2_NODE_CONFIGURATION_UPDATE_ACKNOWLEDGE,
                                   .e2_node_configuration_update_acknowledge = answer});
    return true;
}

/* 8.3.6.2 lets the first update be empty. Then it is from the one node at that address that was asked to connect. */
static node *expected_from(const e2mgr *manager, const arrival *in)
{
    node *found = NULL;
    EACH_HASHED (known, manager->nodes) {
        if (!known->expects_associations || !known->associations.count ||
            !text_same_host(known->associations.items[0].peer, in->received->peer))
            continue;
        if (found)
            return NULL;
        found = known;
    }
    return found;
}

static bool may_move(const node *known, const arrival *in)
{
    return known->term && known->term->is_draining && known->expects_associations && !in->term->is_draining;
}

/* NULL if it has refused the update. */
static node *sender_of(const e2mgr *manager, arrival *in)
{
    const e2ap_e2_node_configuration_update *asked = &in->pdu.e2_node_configuration_update;
    node *owner = node_of_arrival(manager, in);
    node *named = owner;
    if (asked->has_global_e2_node_id)
        named = node_find_identity(manager, &asked->global_e2_node_id);
    else if (!*in->node)
        named = expected_from(manager, in);

    problem why;
    if (*in->node && named != owner)
        arrival_refuse(in, CAUSE_PROTOCOL(SEMANTIC_ERROR), "it has another node's Global E2 Node ID");
    else if (!named || (named->term != in->term && !may_move(named, in)))
        arrival_refuse(in, CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE),
                       "it names no node that is set up here");
    else if (!*in->node && !admission_allows(manager, named, named->name, in->received->peer, &why))
        arrival_refuse(in, CAUSE_MISC(OM_INTERVENTION), why.text);
    else
        return named;
    return NULL;
}

void configuration_on_request(e2mgr *manager, arrival *in)
{
    node *known = sender_of(manager, in);
    if (!known || !update_components(known, in))
        return;
    if (!*in->node) {
        ANNOUNCE(LOG_INFO, "node.changed", known->name, "has added an association from %.*s",
                 TEXT_ARGS(in->received->peer));
        in->effect.context = node_context(known, known->term == in->term ? 0 : known->epoch, in->arena);
        in->effect.has_context = true;
    }
    const e2ap_e2_node_tnl_association_removal_list *removed =
        &in->pdu.e2_node_configuration_update.e2_node_tnl_association_removal;
    bus_tnl_pairs *leaving = &in->effect.leaving;
    ARENA_LIST(in->arena, *leaving, removed->count);
    ASN_EACH (item, *removed)
        leaving->items[leaving->count++] =
            (bus_tnl_pair){item->tnl_information, item->tnl_information_ric, .has_node = true};
}
