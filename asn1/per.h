/* Aligned PER (X.691). The functions share no state, so any number of threads may call them. */
#pragma once

#include "asn1/arena.h"
#include "asn1/buffer.h"
#include "asn1/error.h"
#include "asn1/types.h"

/* How deep constructed values may nest, in PER and in JSON. */
enum { ASN_MAX_DEPTH = 100 };

/*
 * Decodes exactly one value, which then points into both `input` and `arena`. `value` need not be zeroed first.
 * After a failure only a PDU is of use: its envelope, its kind and the IEs that were read whole are set.
 */
bool asn_decode(const asn_type *type, asn_octets input, asn_arena *arena, void *value, asn_error *error);

/* Checks the value's constraints and appends its encoding. After a failure `out->size` is as it was. */
bool asn_encode(const asn_type *type, const void *value, asn_buffer *out, asn_error *error);
