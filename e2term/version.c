/* Which version a node speaks, and the Transaction IDs that v01 lacks. */
#include "common/base.h"
#include "common/pdu.h"
#include "e2term/version_private.h"

enum {
    FIRST_V02_IE = E2AP_IE_TRANSACTION_ID,
    NO_TRANSACTION = 256,       /* for an answer that nobody asked for: the RIC's own IDs are below it */
    ENCODING_MEMORY = 64 * MIB, /* more than a message of the bus can need */
};

static bool shows_version(const peer_version *version, e2ap_message_kind kind)
{
    return kind == E2AP_E2_SETUP_REQUEST || (kind == E2AP_E2_NODE_CONFIGURATION_UPDATE && !version->is_known);
}

/* By the IEs that could be read, and by the ids of those that were skipped. */
static bool has_v02_ie(const e2ap_pdu *pdu, const v01_pdu *old)
{
    const asn_message *message = &e2ap_messages[pdu->kind];
    for (const asn_ie *ie = message->ies; ie < message->ies + message->ie_count; ie++)
        if (!asn_ie_by_id(v01_messages[old->kind].type, ie->id) && e2ap_find_ie(pdu, ie->id))
            return true;
    for (size_t i = 0; i < old->findings.count; i++)
        if (old->findings.items[i].id >= FIRST_V02_IE && asn_ie_by_id(message->type, old->findings.items[i].id))
            return true;
    return false;
}

/* A message so broken that it shows nothing leaves the version as it was. */
static void recognise(peer_version *version, asn_octets bytes, asn_arena *arena, const e2ap_pdu *pdu, bool fits_v07)
{
    bool is_v01 = false;
    if (!e2ap_find_ie(pdu, E2AP_IE_TRANSACTION_ID)) {
        v01_pdu old;
        bool fits_v01 = asn_decode(&v01_pdu_type, bytes, arena, &old, NULL);
        bool is_later = has_v02_ie(pdu, &old) || (fits_v07 && !fits_v01);
        is_v01 = !is_later && (fits_v01 || v01_find_ie(&old, V01_IE_GLOBAL_E2_NODE_ID));
        if (!is_later && !is_v01)
            return;
    }
    *version = (peer_version){.is_v01 = is_v01, .is_known = true, .next_transaction = version->next_transaction};
}

/* The request of the RIC's that a message may answer. */
static version_request *find_request(peer_version *version, const e2ap_pdu *pdu)
{
    if (pdu->outcome != ASN_INITIATING)
        return &version->asked[pdu->procedure_code];
    if (pdu->kind == E2AP_RIC_SERVICE_UPDATE)
        return &version->asked[E2AP_PROCEDURE_RIC_SERVICE_QUERY];
    const e2ap_criticality_diagnostics *about =
        pdu->kind == E2AP_ERROR_INDICATION ? e2ap_find_ie(pdu, E2AP_IE_CRITICALITY_DIAGNOSTICS) : NULL;
    if (about && about->has_procedure_code && about->procedure_code < VERSION_V01_CODES &&
        about->triggering_message == E2AP_TRIGGERING_MESSAGE_INITIATING_MESSAGE)
        return &version->asked[about->procedure_code];
    return NULL;
}

static void add_transaction(peer_version *version, e2ap_pdu *pdu)
{
    if (!pdu_is_global(pdu->kind))
        return;
    version_request *request = find_request(version, pdu);
    bool answers = request && request->is_open;
    if (!answers && pdu->kind == E2AP_ERROR_INDICATION)
        return;
    int64_t *id = asn_pdu_set_ie(&e2ap_pdu_type, pdu, E2AP_IE_TRANSACTION_ID);
    if (answers) {
        request->is_open = false;
        *id = request->transaction_id;
    } else {
        *id = pdu->outcome == ASN_INITIATING ? version->next_transaction++ : NO_TRANSACTION;
    }
}

/* After a failure `*bytes` is empty, since the old ones would be misread. */
static bool replace_bytes(const e2ap_pdu *pdu, asn_arena *arena, asn_octets *bytes, asn_error *error)
{
    asn_buffer encoded = {0};
    bool fits = asn_encode(&e2ap_pdu_type, pdu, &encoded, error);
    const uint8_t *copy = fits ? asn_arena_copy(arena, encoded.data, encoded.size) : NULL;
    *bytes = (asn_octets){copy ? copy : bytes->data, copy ? encoded.size : 0};
    asn_buffer_free(&encoded);
    return copy || (fits && ASN_FAIL(error, "there is no room for the message as E2AP v07.00"));
}

static bool decode_v01(peer_version *version, asn_octets *bytes, asn_arena *arena, e2ap_pdu *pdu, asn_error *error)
{
    v01_pdu old;
    bool decoded = asn_decode(&v01_pdu_type, *bytes, arena, &old, error);
    if (!version_pdu_from_v01(version, &old, arena, pdu) && decoded)
        decoded = ASN_FAIL(error, "there is no room for the message as E2AP v07.00");
    if (!pdu->kind)
        return decoded;
    add_transaction(version, pdu);
    return replace_bytes(pdu, arena, bytes, decoded ? error : NULL) && decoded;
}

bool version_decode(peer_version *version, asn_octets *bytes, asn_arena *arena, e2ap_pdu *pdu, asn_error *error)
{
    /* An indication is the same in all versions. Reading the others twice costs only v01 nodes. */
    bool decoded = asn_decode(&e2ap_pdu_type, *bytes, arena, pdu, error);
    if (pdu->kind == E2AP_RIC_INDICATION)
        return decoded;
    if (shows_version(version, pdu->kind))
        recognise(version, *bytes, arena, pdu, decoded);
    if (version->is_v01)
        return decode_v01(version, bytes, arena, pdu, error);
    if ((!decoded || pdu->findings.count) && version_read_delete_required(*bytes, arena, pdu))
        return replace_bytes(pdu, arena, bytes, error);
    return decoded;
}

static void note_request(peer_version *version, const e2ap_pdu *pdu)
{
    const int64_t *id = e2ap_find_ie(pdu, E2AP_IE_TRANSACTION_ID);
    if (id && pdu->outcome == ASN_INITIATING && pdu->kind != E2AP_ERROR_INDICATION)
        version->asked[pdu->procedure_code] = (version_request){true, *id};
}

asn_octets version_encode(peer_version *version, asn_octets v07_pdu, asn_buffer *scratch)
{
    if (!version->is_v01)
        return v07_pdu;
    asn_arena arena;
    asn_arena_init(&arena, ENCODING_MEMORY);
    e2ap_pdu pdu;
    v01_pdu old = {0};
    /* The values point into the input, which may lie in `scratch`. */
    asn_buffer encoded = {0};
    if (asn_decode(&e2ap_pdu_type, v07_pdu, &arena, &pdu, NULL) && version_pdu_to_v01(version, &pdu, &arena, &old) &&
        asn_encode(&v01_pdu_type, &old, &encoded, NULL)) {
        note_request(version, &pdu);
        asn_buffer_free(scratch);
        *scratch = encoded;
    } else {
        asn_buffer_free(&encoded);
    }
    asn_arena_free(&arena);
    return (asn_octets){encoded.data, encoded.size};
}
