/* The names in the JSON form that no descriptor holds. Private to the codec. */
#pragma once

#include "asn1/types.h"

/* No ASN.1 identifier has an underscore, so this cannot be the name of an alternative. */
#define JSON_UNKNOWN_ALTERNATIVE "unknown_extension"
#define JSON_IES "protocolIEs"

/* Only a BIT STRING that can have no other size is written without its length. */
static inline bool json_bits_are_fixed(const asn_type *type)
{
    return type->lower == type->upper && !type->extensible;
}
