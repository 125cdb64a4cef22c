/*
 * Before v02.02 the list of this message had a limit so high that its count is a general length, and the first edition
 * of v02.00 gave its two IEs other ids. The rest is v07.00's, so those descriptors are read with these changes.
 */
#include <string.h>

#include "e2term/version_private.h"

enum { KIND = E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED, UNCORRECTED_LIST_ID = 50, UNCORRECTED_ITEM_ID = 51 };

static bool read_with_ids(asn_octets bytes, uint16_t list_id, uint16_t item_id, asn_arena *arena, e2ap_pdu *pdu)
{
    asn_message messages[KIND + 1];
    memcpy(messages, e2ap_messages, sizeof messages);
    asn_type pdu_type = e2ap_pdu_type, message_type = *messages[KIND].type;
    asn_ie list = message_type.ies[0];
    asn_type list_type = *list.type;
    asn_ie item = list_type.ies[0];

    item.id = item_id;
    list_type.ies = &item;
    list_type.upper = UINT32_MAX;
    list.id = list_id;
    list.type = &list_type;
    message_type.ies = messages[KIND].ies = &list;
    messages[KIND].type = &message_type;
    pdu_type.messages = messages;

    e2ap_pdu read;
    if (!asn_decode(&pdu_type, bytes, arena, &read, NULL) ||
        !read.ric_subscription_delete_required.ric_subscription_to_be_removed.count)
        return false;
    *pdu = read;
    return true;
}

bool version_read_delete_required(asn_octets bytes, asn_arena *arena, e2ap_pdu *pdu)
{
    return pdu->kind == E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED &&
           (read_with_ids(bytes, E2AP_IE_RIC_SUBSCRIPTION_TO_BE_REMOVED, E2AP_IE_RIC_SUBSCRIPTION_WITH_CAUSE_ITEM,
                          arena, pdu) ||
            read_with_ids(bytes, UNCORRECTED_LIST_ID, UNCORRECTED_ITEM_ID, arena, pdu));
}
