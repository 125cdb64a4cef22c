/* Decodes PDUs and the containers of IEs, and notes what E2AP clause 10 wants to know about them. */
#include "asn1/per_reader.h"

/* What precedes the value of an IE or of a procedure's message. */
typedef struct {
    uint16_t id;
    asn_criticality criticality;
} field_head;

PER_INLINE bool read_head(per_reader *reader, unsigned id_bits, field_head *head)
{
    uint64_t bits;
    per_skip_padding(reader);
    if (!per_read_bits(reader, id_bits + 2, &bits))
        return false;
    *head = (field_head){(uint16_t)(bits >> 2), bits & 3};
    return (bits & 3) < ASN_CRITICALITIES || PER_REFUSE(reader, "the criticality is not reject, ignore or notify");
}

static void note(per_reader *reader, field_head head, asn_problem problem)
{
    if (reader->findings)
        asn_findings_add(reader->findings, (asn_finding){head.id, head.criticality, problem});
}

static bool skip_ie(per_reader *reader, field_head head, asn_problem problem)
{
    asn_octets encoding;
    note(reader, head, problem);
    return per_read_octets(reader, &encoding);
}

PER_INLINE bool read_ie(per_reader *reader, const asn_ie *ie, field_head head, void *value)
{
    bool outer_not_understood = reader->not_understood;
    reader->not_understood = false;
    if (PER_RARELY(!per_decode_open(reader, ie->type, value))) {
        memset(value, 0, ie->type->size);
        return ASN_FAIL_IN(reader->error, ie->name);
    }
    if (PER_RARELY(head.criticality != ie->criticality))
        note(reader, head, ASN_WRONG_CRITICALITY);
    if (PER_RARELY(reader->not_understood))
        note(reader, head, ASN_NOT_UNDERSTOOD);
    reader->not_understood = outer_not_understood;
    return true;
}

bool asn_per_decode_field(per_reader *reader, const asn_type *type, void *value)
{
    asn_field *field = value;
    field_head head;
    if (!read_head(reader, type->upper > UINT8_MAX ? 16 : 8, &head))
        return false;
    field->id = head.id;
    field->criticality = head.criticality;
    const asn_ie *ie = asn_ie_by_id(type, head.id);
    if (!ie) {
        note(reader, head, ASN_NOT_UNDERSTOOD);
        return per_read_octets(reader, &field->unknown);
    }
    field->value = asn_per_allocate(reader, 1, ie->type->size);
    return field->value && read_ie(reader, ie, head, field->value);
}

/* Appends to a list that has room, unless the IE is not the list's. */
bool asn_per_decode_listed_ie(per_reader *reader, const asn_type *type, void *value)
{
    asn_list *list = value;
    field_head head;
    if (!read_head(reader, 16, &head))
        return false;
    if (head.id != type->ies[0].id)
        return skip_ie(reader, head, ASN_NOT_UNDERSTOOD);
    return read_ie(reader, &type->ies[0], head, asn_list_item(type, list, list->count++));
}

/* Sets the bit in `seen` of each row that it reads whole. */
PER_INLINE bool read_ies(per_reader *reader, const asn_type *type, char *message, uint64_t *seen)
{
    bool extended;
    uint64_t count;
    if (!per_read_flag(reader, &extended) || !per_read_constrained(reader, UINT16_MAX, &count))
        return false;
    for (uint32_t expected = 0; count; count--) {
        field_head head;
        if (!read_head(reader, 16, &head))
            return false;
        uint32_t row = expected;
        while (row < type->count && type->ies[row].id != head.id)
            row++;
        if (PER_RARELY(row == type->count)) {
            const asn_ie *earlier = asn_ie_by_id(type, head.id);
            if (!earlier || *seen >> (row = (uint32_t)(earlier - type->ies)) & 1) {
                if (!skip_ie(reader, head, earlier ? ASN_REPEATED : ASN_NOT_UNDERSTOOD))
                    return false;
                continue;
            }
            note(reader, head, ASN_OUT_OF_ORDER);
        } else {
            expected = row + 1;
        }
        const asn_ie *ie = &type->ies[row];
        if (!read_ie(reader, ie, head, message + ie->offset))
            return false;
        asn_ie_set_present(ie, message, true);
        *seen |= UINT64_C(1) << row;
    }
    return !extended || asn_per_read_additions(reader, NULL, 0, NULL);
}

bool asn_per_decode_message(per_reader *reader, const asn_type *type, void *value)
{
    uint64_t seen = 0;
    bool decoded = read_ies(reader, type, value, &seen);
    for (uint64_t unseen = ~seen; unseen && (unsigned)__builtin_ctzll(unseen) < type->count; unseen &= unseen - 1) {
        const asn_ie *ie = &type->ies[__builtin_ctzll(unseen)];
        if (ie->presence != ASN_MANDATORY)
            continue;
        asn_ie_set_present(ie, value, false);
        if (decoded)
            note(reader, (field_head){ie->id, ie->criticality}, ASN_MISSING);
    }
    return decoded;
}

static bool read_message(per_reader *reader, const asn_message *message, asn_pdu_head *pdu)
{
    char *fields = (char *)pdu + message->offset;
    asn_findings *outer_findings = reader->findings;
    memset(fields, 0, message->type->size);
    /* A bad length would stop the decoder before it comes to mark what is missing. */
    for (size_t i = 0; i < message->ie_count; i++)
        asn_ie_set_present(&message->ies[i], fields, false);
    reader->findings = &pdu->findings;
    bool decoded = per_decode_open(reader, message->type, fields);
    reader->findings = outer_findings;
    return decoded || ASN_FAIL_IN(reader->error, message->name);
}

bool asn_per_decode_pdu(per_reader *reader, const asn_type *type, void *value)
{
    asn_pdu_head *pdu = value;
    asn_octets unknown;
    field_head head;
    uint64_t outcome;
    bool extended;
    pdu->outcome = ASN_UNKNOWN_OUTCOME;
    if (!per_read_flag(reader, &extended))
        return false;
    if (PER_RARELY(extended)) {
        static const asn_type outcomes = {.count = ASN_OUTCOMES, .root_count = ASN_OUTCOMES};
        uint32_t index;
        return asn_per_read_added_index(reader, &outcomes, &index) && per_read_octets(reader, &unknown);
    }
    if (!per_read_bits(reader, 2, &outcome))
        return false;
    if (outcome >= ASN_OUTCOMES)
        return PER_REFUSE(reader, "the index %" PRIu64 " is not in 0..%d", outcome, ASN_OUTCOMES - 1);
    if (!read_head(reader, 8, &head))
        return false;
    pdu->has_envelope = true;
    pdu->procedure_code = (uint8_t)head.id;
    pdu->outcome = (asn_outcome)outcome;
    pdu->criticality = head.criticality;
    pdu->kind = asn_pdu_kind(type, head.id, pdu->outcome);
    return pdu->kind ? read_message(reader, &type->messages[pdu->kind], pdu) : per_read_octets(reader, &unknown);
}
