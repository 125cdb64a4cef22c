/* Values between v01.01 and v07.00. Parts are matched by name and never by number, since the numbers are what moved. */
#include <string.h>

#include "asn1/value.h"
#include "common/cause.h"
#include "e2term/version_private.h"

/* The request causes up to this one are renamed at most. */
enum { LAST_SHARED_REQUEST_CAUSE = V01_CAUSE_RIC_CALL_PROCESS_ID_INVALID };

e2ap_cause version_cause_from_v01(const v01_cause *cause)
{
    switch (cause->choice) {
    case V01_CAUSE_RIC_REQUEST:
        if ((unsigned)cause->ric_request > LAST_SHARED_REQUEST_CAUSE)
            return CAUSE_REQUEST(UNSPECIFIED);
        return (e2ap_cause){E2AP_CAUSE_RIC_REQUEST, .ric_request = (e2ap_cause_ric_request)cause->ric_request};
    case V01_CAUSE_RIC_SERVICE:
        return (e2ap_cause){E2AP_CAUSE_RIC_SERVICE, .ric_service = (e2ap_cause_ric_service)cause->ric_service};
    case V01_CAUSE_TRANSPORT:
        return (e2ap_cause){E2AP_CAUSE_TRANSPORT, .transport = cause->transport};
    case V01_CAUSE_PROTOCOL:
        return (e2ap_cause){E2AP_CAUSE_PROTOCOL, .protocol = cause->protocol};
    case V01_CAUSE_MISC:
        return (e2ap_cause){E2AP_CAUSE_MISC, .misc = cause->misc};
    default:
        return CAUSE_MISC(UNSPECIFIED);
    }
}

v01_cause version_cause_to_v01(const e2ap_cause *cause)
{
    switch (cause->choice) {
    case E2AP_CAUSE_RIC_REQUEST:
        if ((unsigned)cause->ric_request > LAST_SHARED_REQUEST_CAUSE)
            return (v01_cause){V01_CAUSE_RIC_REQUEST, .ric_request = V01_CAUSE_RIC_UNSPECIFIED};
        return (v01_cause){V01_CAUSE_RIC_REQUEST, .ric_request = (v01_cause_ric)cause->ric_request};
    case E2AP_CAUSE_RIC_SERVICE:
        return (v01_cause){V01_CAUSE_RIC_SERVICE, .ric_service = (v01_cause_ric_service)cause->ric_service};
    case E2AP_CAUSE_TRANSPORT:
        return (v01_cause){V01_CAUSE_TRANSPORT, .transport = cause->transport};
    case E2AP_CAUSE_PROTOCOL:
        return (v01_cause){V01_CAUSE_PROTOCOL, .protocol = cause->protocol};
    case E2AP_CAUSE_MISC:
        return (v01_cause){V01_CAUSE_MISC, .misc = cause->misc};
    default:
        return (v01_cause){V01_CAUSE_MISC, .misc = E2AP_CAUSE_MISC_UNSPECIFIED};
    }
}

static bool convert_enumerated(const asn_type *from_type, unsigned from, const asn_type *to_type, unsigned *to)
{
    for (*to = 0; from < from_type->count && *to < to_type->count; ++*to)
        if (!strcmp(from_type->names[from], to_type->names[*to]))
            return true;
    return false;
}

static bool convert_member(const asn_member *member, const void *from, const asn_type *to_type, void *to,
                           asn_arena *arena)
{
    for (uint32_t i = 0; i < to_type->count; i++) {
        const asn_member *like = &to_type->members[i];
        if (strcmp(like->name, member->name) != 0)
            continue;
        if (to_type->kind == ASN_CHOICE)
            *(unsigned *)to = i + 1;
        void *value = asn_member_add(like, to, arena);
        return value && version_convert(member->type, asn_member_value(member, from), like->type, value, arena);
    }
    return false;
}

static bool convert_sequence(const asn_type *from_type, const void *from, const asn_type *to_type, void *to,
                             asn_arena *arena)
{
    for (const asn_member *member = from_type->members; member < from_type->members + from_type->count; member++)
        if (asn_member_is_present(member, from) && !convert_member(member, from, to_type, to, arena))
            return false;
    return true;
}

static bool convert_list(const asn_type *from_type, const asn_list *from, const asn_type *to_type, asn_list *to,
                         asn_arena *arena)
{
    if (!(to->items = asn_arena_alloc(arena, from->count * to_type->item->size)))
        return false;
    for (; to->count < from->count; to->count++)
        if (!version_convert(from_type->item, asn_list_item(from_type, from, to->count), to_type->item,
                             asn_list_item(to_type, to, to->count), arena))
            return false;
    return true;
}

bool version_convert(const asn_type *from_type, const void *from, const asn_type *to_type, void *to, asn_arena *arena)
{
    if (from_type == to_type) {
        memcpy(to, from, to_type->size);
    } else if (from_type == &v01_cause_type) {
        *(e2ap_cause *)to = version_cause_from_v01(from);
    } else if (from_type == &e2ap_cause_type) {
        *(v01_cause *)to = version_cause_to_v01(from);
    } else if (from_type == &v01_global_e2_node_en_gnb_id_type) {
        const v01_global_e2_node_en_gnb_id *id = from;
        *(e2ap_global_e2_node_en_gnb_id *)to = (e2ap_global_e2_node_en_gnb_id){.global_en_gnb_id = id->global_gnb_id};
    } else if (from_type == &v01_ran_function_item_type) {
        /* v07.00 must have an OID, but its size is extensible and so may be 0. */
        ((e2ap_ran_function_item *)to)->ran_function_oid = (asn_text){"", 0};
        return convert_sequence(from_type, from, to_type, to, arena);
    } else if (from_type == &e2ap_ric_action_to_be_setup_item_type) {
        /* An execution order of 0 leaves the order to the node, as v01 does. */
        e2ap_ric_action_to_be_setup_item action = *(const e2ap_ric_action_to_be_setup_item *)from;
        action.has_ric_action_execution_order &= action.ric_action_execution_order != 0;
        return convert_sequence(from_type, &action, to_type, to, arena);
    } else if (from_type->kind == ASN_SEQUENCE) {
        return convert_sequence(from_type, from, to_type, to, arena);
    } else if (from_type->kind == ASN_CHOICE) {
        const asn_member *chosen = asn_chosen(from_type, from);
        return chosen && convert_member(chosen, from, to_type, to, arena);
    } else if (from_type->kind == ASN_IE_LIST) {
        return convert_list(from_type, from, to_type, to, arena);
    } else {
        return from_type->kind == ASN_ENUMERATED && convert_enumerated(from_type, *(const unsigned *)from, to_type, to);
    }
    return true;
}
