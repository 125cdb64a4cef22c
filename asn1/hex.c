#include "asn1/hex.h"

#include <stdlib.h>
#include <string.h>

static int digit_value(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    c |= 'a' - 'A';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

static bool is_line_break(char c)
{
    return c == '\n' || c == '\r';
}

static bool is_separator(char c)
{
    return c && strchr(" \t\r\n:,-", c);
}

static bool starts_with_prefix(const char *text, size_t size)
{
    return size >= 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

/* Reads the digits from `*at` to the next separator. `*to` has room for them. */
static bool read_group(const char *text, size_t size, size_t *at, uint8_t **to, asn_error *error)
{
    size_t start = *at, i = start, digits = 0;
    bool prefixed = starts_with_prefix(text + i, size - i);
    int byte = 0;
    for (i += prefixed ? 2 : 0; i < size; i++) {
        int digit = digit_value(text[i]);
        if (digit >= 0) {
            byte = (byte << 4 | digit) & 0xff;
            if (++digits % 2 == 0)
                *(*to)++ = (uint8_t)byte;
        } else if (!is_separator(text[i])) {
            return ASN_FAIL(error, "character %zu, '%c', is not a hex digit", i + 1, text[i] ? text[i] : '?');
        } else if (!is_line_break(text[i]) || digits % 2 == 0 || (prefixed && digits == 1)) {
            break;
        }
    }
    *at = i;
    if (prefixed && digits == 1)
        *(*to)++ = (uint8_t)byte;
    else if (!digits)
        return ASN_FAIL(error, "the 0x at character %zu has no digits", start + 1);
    else if (digits % 2)
        return ASN_FAIL(error, "the hex from character %zu has an odd number of digits; a byte takes two", start + 1);
    return true;
}

bool asn_hex_read(const char *text, size_t size, asn_buffer *out, asn_error *error)
{
    if (!asn_buffer_reserve(out, size / 2 + 1))
        return ASN_FAIL(error, "out of memory");
    uint8_t *to = out->data + out->size;
    for (size_t at = 0; at < size;) {
        if (is_separator(text[at]))
            at++;
        else if (!read_group(text, size, &at, &to, error))
            return false;
    }
    out->size = (size_t)(to - out->data);
    return true;
}

void asn_hex_write(asn_octets bytes, char *text)
{
    static const char digits[] = "0123456789ABCDEF";
    for (size_t i = 0; i < bytes.size; i++) {
        *text++ = digits[bytes.data[i] >> 4];
        *text++ = digits[bytes.data[i] & 0xf];
    }
    *text = '\0';
}

char *asn_hex_string(asn_octets bytes)
{
    char *text = malloc(2 * bytes.size + 1);
    if (text)
        asn_hex_write(bytes, text);
    return text;
}
