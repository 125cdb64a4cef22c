/* What every flat PDU has besides its message: the envelope as received, and what was wrong with its IEs. */
#pragma once

#include "asn1/types.h"

typedef enum {
    ASN_NOT_UNDERSTOOD, /* an unknown IE, or an unknown enumeration value or alternative within a known one */
    ASN_MISSING,
    ASN_REPEATED, /* the first one is kept */
    ASN_OUT_OF_ORDER,
    ASN_WRONG_CRITICALITY,
} asn_problem;

typedef struct {
    uint16_t id;
    asn_criticality criticality; /* as received; the schema's for a missing IE */
    asn_problem problem;
} asn_finding;

enum { ASN_MAX_FINDINGS = 16 };

/*
 * Equal findings are listed once. A full list still shows each pair of problem and criticality that occurred, and
 * gives its other places to findings of criticality reject first.
 */
typedef struct {
    size_t count;
    bool overflowed;
    asn_finding items[ASN_MAX_FINDINGS];
} asn_findings;

/*
 * The decoder sets these and the encoder ignores them. `has_envelope` says that the procedure code, the outcome and
 * the criticality were all read, which may be so even if decoding failed. A PDU of a form that a later version added
 * has kind 0, ASN_UNKNOWN_OUTCOME and no envelope.
 */
#define ASN_PDU_FIELDS                                                                                                 \
    bool has_envelope;                                                                                                 \
    uint8_t procedure_code;                                                                                            \
    asn_outcome outcome;                                                                                               \
    asn_criticality criticality;                                                                                       \
    asn_findings findings;

/* How every generated PDU begins. */
typedef struct __attribute__((may_alias)) {
    unsigned kind;
    ASN_PDU_FIELDS
} asn_pdu_head;

/* The kind of a procedure's message, or 0 if there is none. */
unsigned asn_pdu_kind(const asn_type *pdu_type, int64_t procedure_code, asn_outcome outcome);

/* The row of the PDU's kind, or NULL for an unknown message. */
const asn_message *asn_pdu_message(const asn_type *pdu_type, const void *pdu);

/* The field of the PDU's message that holds this IE, or NULL if the IE is absent or not of that message. */
const void *asn_pdu_find_ie(const asn_type *pdu_type, const void *pdu, int64_t id);

/* Marks an IE of the PDU's message as present and returns its field to be filled, or NULL if it has no such IE. */
void *asn_pdu_set_ie(const asn_type *pdu_type, void *pdu, int64_t id);

/* The row of a message, a list of IEs or a field that has this id, or NULL. */
const asn_ie *asn_ie_by_id(const asn_type *type, int64_t id);

static inline bool asn_ie_is_present(const asn_ie *ie, const void *message)
{
    return *((const bool *)message + ie->flag_offset) != (ie->presence == ASN_MANDATORY);
}

static inline void asn_ie_set_present(const asn_ie *ie, void *message, bool present)
{
    *((bool *)message + ie->flag_offset) = present != (ie->presence == ASN_MANDATORY);
}

void asn_findings_add(asn_findings *findings, asn_finding finding);

/* "reject", "not understood" and so on. */
const char *asn_criticality_name(asn_criticality criticality);
const char *asn_problem_name(asn_problem problem);
