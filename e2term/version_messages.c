/* Messages between v01.01 and v07.00. An IE goes to the one of the same id, unless a case here says otherwise. */
#include <string.h>

#include "common/cause.h"
#include "e2term/version_private.h"

static bool is_too_short(const asn_type *type, const void *value)
{
    return type->kind == ASN_IE_LIST && (int64_t)((const asn_list *)value)->count < type->lower;
}

/* An empty list is left out where the other version has none. */
static bool convert_ie(const asn_ie *ie, const void *value, const asn_message *message, void *pdu, asn_arena *arena)
{
    const asn_ie *like = asn_ie_by_id(message->type, ie->id);
    char *fields = (char *)pdu + message->offset;
    if (!like || !version_convert(ie->type, value, like->type, fields + like->offset, arena))
        return false;
    asn_ie_set_present(like, fields, !is_too_short(like->type, fields + like->offset));
    return true;
}

static void clear_message(const asn_message *message, void *pdu)
{
    char *fields = (char *)pdu + message->offset;
    memset(fields, 0, message->type->size);
    for (size_t i = 0; i < message->ie_count; i++)
        asn_ie_set_present(&message->ies[i], fields, false);
}

static void set_cause(e2ap_pdu *pdu, e2ap_cause cause)
{
    *(e2ap_cause *)asn_pdu_set_ie(&e2ap_pdu_type, pdu, E2AP_IE_CAUSE) = cause;
}

static bool control_has_failed(const v01_pdu *old)
{
    return old->kind == V01_RIC_CONTROL_ACKNOWLEDGE && !old->ric_control_acknowledge.missing_ric_control_status &&
           old->ric_control_acknowledge.ric_control_status != V01_RIC_CONTROL_STATUS_SUCCESS;
}

/* As additions, since a v01 node has no other way to bring a component up. */
static bool take_components(peer_version *version, const void *components, asn_arena *arena, e2ap_pdu *pdu)
{
    e2ap_e2_node_component_config_addition_list interfaces = {0};
    if (!version_components_from_v01(version, components, arena, &interfaces))
        return false;
    if (interfaces.count)
        memcpy(asn_pdu_set_ie(&e2ap_pdu_type, pdu, E2AP_IE_E2_NODE_COMPONENT_CONFIG_ADDITION), &interfaces,
               sizeof interfaces);
    return true;
}

static bool ie_from_v01(peer_version *version, const v01_pdu *old, const asn_ie *ie, const void *value,
                        asn_arena *arena, e2ap_pdu *pdu)
{
    if (ie->id == V01_IE_E2_NODE_COMPONENT_CONFIG_UPDATE)
        return take_components(version, value, arena, pdu);
    if (ie->id == V01_IE_RIC_CONTROL_STATUS) {
        bool failed = old->ric_control_acknowledge.ric_control_status == V01_RIC_CONTROL_STATUS_FAILED;
        if (control_has_failed(old))
            set_cause(pdu, failed ? CAUSE_REQUEST(CONTROL_FAILED_TO_EXECUTE) : CAUSE_REQUEST(UNSPECIFIED));
    } else if (old->kind == V01_RIC_SUBSCRIPTION_FAILURE && ie->id == V01_IE_RIC_ACTIONS_NOT_ADMITTED) {
        const v01_ric_action_not_admitted_list *actions = value;
        set_cause(pdu, actions->count ? version_cause_from_v01(&actions->items[0].cause) : CAUSE_MISC(UNSPECIFIED));
    } else if (!convert_ie(ie, value, &e2ap_messages[pdu->kind], pdu, arena)) {
        asn_findings_add(&pdu->findings, (asn_finding){ie->id, ie->criticality, ASN_NOT_UNDERSTOOD});
    } else if (ie->presence == ASN_MANDATORY && !e2ap_find_ie(pdu, ie->id)) {
        asn_findings_add(&pdu->findings, (asn_finding){ie->id, ie->criticality, ASN_MISSING});
    }
    return true;
}

static void remember_functions(peer_version *version, const v01_ran_functions_list *functions)
{
    ASN_EACH (function, *functions)
        if (version->function_count < VERSION_MAX_FUNCTIONS)
            version->functions[version->function_count++] = (uint16_t)function->ran_function_id;
}

bool version_pdu_from_v01(peer_version *version, const v01_pdu *old, asn_arena *arena, e2ap_pdu *pdu)
{
    memcpy(pdu, old, sizeof(asn_pdu_head));
    if (!old->kind)
        return true;
    if (control_has_failed(old))
        pdu->outcome = ASN_UNSUCCESSFUL;
    pdu->kind = e2ap_kind_of(pdu->procedure_code, pdu->outcome);
    clear_message(&e2ap_messages[pdu->kind], pdu);
    if (old->kind == V01_RIC_SERVICE_UPDATE) {
        version->function_count = 0;
        remember_functions(version, &old->ric_service_update.ran_functions_added);
        remember_functions(version, &old->ric_service_update.ran_functions_modified);
    }
    const asn_message *message = &v01_messages[old->kind];
    for (const asn_ie *ie = message->ies; ie < message->ies + message->ie_count; ie++) {
        const void *value = v01_find_ie(old, ie->id);
        if (value && !ie_from_v01(version, old, ie, value, arena, pdu))
            return false;
    }
    return true;
}

static bool give_acks(const peer_version *version, const void *acks, asn_arena *arena, v01_pdu *old)
{
    v01_e2_node_component_config_update_ack_list answers = {0};
    if (!version_acks_to_v01(version, acks, arena, &answers))
        return false;
    if (answers.count)
        memcpy(asn_pdu_set_ie(&v01_pdu_type, old, V01_IE_E2_NODE_COMPONENT_CONFIG_UPDATE_ACK), &answers,
               sizeof answers);
    return true;
}

static bool reject_functions(const peer_version *version, const e2ap_cause *cause, asn_arena *arena,
                             v01_ric_service_update_failure *failure)
{
    v01_ran_functions_id_cause_list *rejected = &failure->ran_functions_rejected;
    if (!(rejected->items = asn_arena_alloc(arena, version->function_count * sizeof *rejected->items)))
        return false;
    for (size_t i = 0; i < version->function_count; i++)
        rejected->items[i] = (v01_ran_function_id_cause_item){version->functions[i], version_cause_to_v01(cause)};
    rejected->count = version->function_count;
    failure->has_ran_functions_rejected = rejected->count > 0;
    return true;
}

static bool ie_to_v01(const peer_version *version, const asn_ie *ie, const void *value, asn_arena *arena, v01_pdu *old)
{
    if (ie->id == E2AP_IE_TRANSACTION_ID)
        return true;
    if (ie->id == E2AP_IE_E2_NODE_COMPONENT_CONFIG_ADDITION_ACK)
        return give_acks(version, value, arena, old);
    if (ie->id == E2AP_IE_CAUSE && old->kind == V01_RIC_SERVICE_UPDATE_FAILURE)
        return reject_functions(version, value, arena, &old->ric_service_update_failure);
    return convert_ie(ie, value, &v01_messages[old->kind], old, arena);
}

bool version_pdu_to_v01(const peer_version *version, const e2ap_pdu *pdu, asn_arena *arena, v01_pdu *old)
{
    const asn_message *message = &e2ap_messages[pdu->kind];
    if (!pdu->kind || !(old->kind = v01_kind_of(message->procedure_code, message->outcome)))
        return false;
    clear_message(&v01_messages[old->kind], old);
    for (const asn_ie *ie = message->ies; ie < message->ies + message->ie_count; ie++) {
        const void *value = e2ap_find_ie(pdu, ie->id);
        if (value && !ie_to_v01(version, ie, value, arena, old))
            return false;
    }
    return true;
}
