/* The contents octets of a REAL, which PER takes from X.690 8.5. Private to the codec. */
#pragma once

#include "asn1/types.h"

enum { ASN_REAL_MAX_SIZE = 10 };

/* Takes every form: binary in base 2, 8 or 16, decimal, and the special values. False if it is malformed. */
bool asn_real_read(asn_octets contents, double *value);

/* Writes the canonical form (X.690 11.3.1) and returns its size. */
size_t asn_real_write(double value, uint8_t contents[ASN_REAL_MAX_SIZE]);
