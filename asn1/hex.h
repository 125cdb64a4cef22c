/* Hexadecimal text. */
#pragma once

#include "asn1/buffer.h"
#include "asn1/error.h"
#include "asn1/types.h"

/*
 * Appends the bytes of text such as "00AB", "00 ab", "00:ab" or "0x00, 0xAB". Each group needs an even number of
 * digits, except that "0x5" is a byte and a line break may fall anywhere. After a failure `out->size` is as it was.
 */
bool asn_hex_read(const char *text, size_t size, asn_buffer *out, asn_error *error);

/* Writes upper-case digits and a NUL: 2 * bytes.size + 1 characters. */
void asn_hex_write(asn_octets bytes, char *text);

/* The same in a string that the caller frees, or NULL when memory runs out. */
char *asn_hex_string(asn_octets bytes);
