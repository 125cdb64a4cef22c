/* E2 Setup, clause 8.3.1. */
#include "common/cause.h"
#include "common/tnl.h"
#include "e2mgr/e2mgr.h"

enum { RIC_ID_BITS = 20 };

static void choose_free_name(const e2mgr *manager, const node_identity *identity, char name[NAME_SIZE])
{
    size_t size = strlen(node_name(identity, name));
    for (unsigned suffix = 2; node_find(manager, text_of(name)); suffix++)
        snprintf(name + size, NAME_SIZE - size, "-%u", suffix);
}

static bool is_welcome(const e2mgr *manager, const node *known, const char *name, asn_text peer, problem *why)
{
    if (text_matches(manager->config->e2.refuse, name))
        return fail(why, "%s is in e2.refuse", name);
    return admission_allows(manager, known, name, peer, why);
}

/* All are accepted, since OAI aborts on a list of rejected ones. Of two with one ID, the first counts. */
static void take_functions(node *known, const e2ap_ran_functions_list *added, asn_arena *arena)
{
    bool seen[LAST_FUNCTION_ID + 1] = {false};
    bus_functions functions = {0};
    ARENA_LIST(arena, functions, added->count);
    ASN_EACH (function, *added) {
        if (seen[function->ran_function_id])
            log_warning(known->name, "lists RAN function %d twice; the first counts", (int)function->ran_function_id);
        else
            functions.items[functions.count++] = *function;
        seen[function->ran_function_id] = true;
    }
    keep_value(&bus_functions_type, &functions, &known->functions_memory, &known->functions);
    store_functions(known);
}

static void respond(const node *known, arrival *in)
{
    const settings *config = known->manager->config;
    const bus_revisions *accepted = &in->effect.context.functions;
    uint8_t ric_id[8];
    e2ap_e2_setup_response response = {
        .transaction_id = in->pdu.e2_setup_request.transaction_id,
        .global_ric_id = {{config->ric.plmn, PLMN_SIZE}, bits_of((uint64_t)config->ric.id, RIC_ID_BITS, ric_id)},
        .ran_functions_accepted = {accepted->items, accepted->count},
        .has_ran_functions_accepted = accepted->count > 0,
        .missing_e2_node_component_config_addition_ack = !known->components.count,
    };
    e2ap_e2_node_component_config_addition_ack_list *acks = &response.e2_node_component_config_addition_ack;
    ARENA_LIST(in->arena, *acks, known->components.count);
    ASN_EACH (component, known->components)
        acks->items[acks->count++] = (e2ap_e2_node_component_config_addition_ack_item){
            .e2_node_component_interface_type = component->e2_node_component_interface_type,
            .e2_node_component_id = component->e2_node_component_id,
        };
    arrival_answer(in, &(e2ap_pdu){.kind = E2AP_E2_SETUP_RESPONSE, .e2_setup_response = response});
}

/* 8.3.1.3 */
static void turn_away(const settings *config, arrival *in, e2ap_cause cause, const char *reason)
{
    arrival_log_refusal(in, reason);
    event_publish("node.refused", "", "%.*s: %s", TEXT_ARGS(in->received->peer), reason);
    e2ap_pdu answer;
    pdu_refusal(&in->pdu, cause, &answer);
    e2ap_e2_setup_failure *failure = &answer.e2_setup_failure;
    if ((failure->has_time_to_wait = config->e2.time_to_wait > 0))
        failure->time_to_wait = (e2ap_time_to_wait)(config->e2.time_to_wait - 1);
    failure->has_tnl_information = tnl_parse(config->e2.redirect_address, (uint16_t)config->e2.redirect_port, in->arena,
                                             &failure->tnl_information);
    arrival_answer(in, &answer);
}

static void send_elsewhere(e2mgr *manager, arrival *in)
{
    const term_link *other = drain_next_target(manager, in->term, "*");
    arrival_log_refusal(in, "its e2term is being drained");
    e2ap_pdu answer;
    pdu_refusal(&in->pdu, CAUSE_MISC(OM_INTERVENTION), &answer);
    e2ap_e2_setup_failure *failure = &answer.e2_setup_failure;
    failure->time_to_wait = E2AP_TIME_TO_WAIT_V1S;
    failure->has_time_to_wait = true;
    failure->has_tnl_information =
        other && tnl_parse(other->e2_address, other->e2_port, in->arena, &failure->tnl_information);
    arrival_answer(in, &answer);
}

void setup_on_request(e2mgr *manager, arrival *in)
{
    const e2ap_e2_setup_request *request = &in->pdu.e2_setup_request;
    node_identity identity;
    if (!node_identify(&request->global_e2_node_id, &identity)) {
        arrival_refuse(in, CAUSE_PROTOCOL(SEMANTIC_ERROR), "its Global E2 Node ID is of an unknown kind");
        return;
    }
    if (in->term->is_draining) {
        send_elsewhere(manager, in);
        return;
    }
    node *known = node_find_identity(manager, &request->global_e2_node_id);
    char name[NAME_SIZE];
    if (known)
        memcpy(name, known->name, NAME_SIZE);
    else
        choose_free_name(manager, &identity, name);
    problem reason;
    if (!is_welcome(manager, known, name, in->received->peer, &reason)) {
        turn_away(manager->config, in, CAUSE_MISC(OM_INTERVENTION), reason.text);
        return;
    }
    if (!known && HASH_COUNT(manager->nodes) >= (size_t)manager->config->e2.max_nodes) {
        turn_away(manager->config, in, CAUSE_SERVICE(RIC_RESOURCE_LIMIT),
                  "as many nodes are on record as e2.max_nodes allows");
        return;
    }
    if (!known)
        known = node_add(manager, name, &request->global_e2_node_id);

    admission_expect(known, in->received->peer);
    known->set_up_us = unix_microseconds();
    known->ppid = in->received->ppid;
    known->is_v01 = in->received->is_v01;
    int64_t epoch = node_next_epoch(known);
    take_functions(known, &request->ran_functions_added, in->arena);
    bus_components components = {request->e2_node_component_config_addition.items,
                                 request->e2_node_component_config_addition.count};
    keep_value(&bus_components_type, &components, &known->components_memory, &known->components);
    store_components(known);

    in->effect.context = node_context(known, epoch, in->arena);
    in->effect.has_context = true;
    respond(known, in);
}
