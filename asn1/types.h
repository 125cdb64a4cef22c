/*
 * The C forms of ASN.1 values, and the descriptors that the schema compiler writes for them.
 * A value owns nothing: its pointers lead into an arena, into the decoded input, or to wherever its author chose.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} asn_octets;

/* The first bit is the top bit of data[0]. Bits past the last mean nothing; the decoder leaves them zero. */
typedef struct {
    const uint8_t *data;
    size_t bits;
} asn_bits;

/* Not NUL-terminated. A peer's text may hold any byte, whatever its type allows. */
typedef struct {
    const char *data;
    size_t size;
} asn_text;

typedef char asn_null;

/* An alternative of a CHOICE that a later version added, kept so that the value can be passed on. */
typedef struct {
    uint32_t index; /* among all alternatives, from 0 */
    asn_octets encoding;
} asn_extension;

/* Loops over a list: ASN_EACH(function, request->ran_functions_added) { use(function->ran_function_id); } */
#define ASN_EACH(item, list)                                                                                           \
    for (__typeof__(*(list).items) *item = (list).items; (list).count && item != (list).items + (list).count; item++)

/* These three are numbered as E2AP's Criticality, Presence and TriggeringMessage are. */
typedef enum { ASN_REJECT, ASN_IGNORE, ASN_NOTIFY } asn_criticality;
typedef enum { ASN_OPTIONAL, ASN_CONDITIONAL, ASN_MANDATORY } asn_presence;
typedef enum { ASN_INITIATING, ASN_SUCCESSFUL, ASN_UNSUCCESSFUL, ASN_UNKNOWN_OUTCOME } asn_outcome;
enum { ASN_CRITICALITIES = 3, ASN_OUTCOMES = 3 };

typedef struct asn_type asn_type;

typedef enum {
    ASN_NULL,
    ASN_BOOLEAN,
    ASN_INTEGER,
    ASN_REAL,
    ASN_ENUMERATED,
    ASN_OCTET_STRING,
    ASN_BIT_STRING,
    ASN_ASCII_STRING, /* PrintableString, VisibleString and IA5String: an octet for each character */
    ASN_UTF8_STRING,
    ASN_SEQUENCE,
    ASN_CHOICE,
    ASN_LIST,
    ASN_FIELD,   /* an IE or a procedure's message as it is on the wire: asn_field */
    ASN_IE_LIST, /* a list of single IEs, held as a list of their values */
    ASN_MESSAGE, /* a container of IEs, held as a struct with a field for each */
    ASN_PDU,     /* any message of a protocol: asn1/pdu.h */
} asn_kind;

/* A member of a SEQUENCE, or an alternative of a CHOICE. */
typedef struct {
    const char *name;
    const asn_type *type;
    uint32_t offset;
    uint32_t flag_offset; /* of has_x, if optional */
    bool optional;        /* true of every extension addition */
    bool indirect;        /* the struct holds a pointer, since the type is recursive */
} asn_member;

/* An IE that a container may hold. A table of them is in the order in which they are sent. */
typedef struct {
    const char *name;
    const asn_type *type;
    uint16_t id;
    asn_criticality criticality;
    asn_presence presence;
    uint32_t offset;      /* in the message's struct */
    uint32_t flag_offset; /* of missing_x if mandatory, else of has_x */
} asn_ie;

/* One kind of message of a PDU. */
typedef struct {
    const char *name;
    const char *procedure;
    uint8_t procedure_code;
    asn_outcome outcome;
    asn_criticality criticality;
    uint32_t offset; /* in the PDU's struct */
    const asn_type *type;
    const asn_ie *ies;
    size_t ie_count;
} asn_message;

struct asn_type {
    const char *name;
    asn_kind kind;
    uint32_t size;        /* of the C value */
    int64_t lower, upper; /* of an integer or a size; `upper` is also a field's or a PDU's highest key */
    bool has_lower;       /* if not, `lower` is INT64_MIN */
    bool has_upper;       /* if not, `upper` is INT64_MAX */
    bool extensible;
    uint8_t optional_count; /* of a SEQUENCE's root */
    uint32_t count;         /* of members, names, IEs or messages */
    uint32_t root_count;    /* how many members or names precede the extension marker */
    uint32_t item_min_bits; /* no item of the list encodes shorter */
    union {
        const asn_member *members;
        const char *const *names;
        const asn_ie *ies;
        const asn_message *messages;
    };
    union {
        const asn_type *item;  /* of a list */
        const char *key;       /* what a field calls its id */
        const uint16_t *kinds; /* of a PDU, by procedure_code * ASN_OUTCOMES + outcome */
    };
    const asn_type *verbatim; /* see asn_verbatim */
};

typedef struct {
    const char *name;
    const asn_type *type;
} asn_named_type;

/* The named types of one C prefix. */
typedef struct {
    const asn_named_type *types;
    size_t count;
} asn_schema;

/* The layout that all generated lists share. */
typedef struct __attribute__((may_alias)) {
    void *items;
    size_t count;
} asn_list;

/* How every generated CHOICE begins. Only an extensible one has the second field. */
typedef struct __attribute__((may_alias)) {
    unsigned choice;
    const asn_extension *unknown_extension;
} asn_choice_head;

typedef struct {
    int64_t id;
    asn_criticality criticality;
    void *value;        /* of the type that the id selects */
    asn_octets unknown; /* the value's encoding, if the id selects none */
} asn_field;

typedef struct {
    unsigned choice;
    const asn_extension *unknown_extension;
    asn_field message;
} asn_verbatim_pdu;

/*
 * The same type with its IE containers left as they are on the wire: order, criticalities, repeats and unknown IEs.
 * It is for tools that turn PER into JSON and back. Its values are opaque, and take `size` bytes.
 */
static inline const asn_type *asn_verbatim(const asn_type *type)
{
    return type->verbatim ? type->verbatim : type;
}
