#include "asn1/real.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BINARY = 0x80, NEGATIVE = 0x40 };
enum { PLUS_INFINITY = 0x40, MINUS_INFINITY, NOT_A_NUMBER, MINUS_ZERO };
enum { LAST_DECIMAL_FORM = 3, MAX_DECIMAL_DIGITS = 400 };

/* Far outside a double's range, and far inside an int's. */
enum { HUGE_EXPONENT = 1 << 28 };

static int64_t clamp_exponent(int64_t exponent)
{
    return exponent > HUGE_EXPONENT ? HUGE_EXPONENT : exponent < -HUGE_EXPONENT ? -HUGE_EXPONENT : exponent;
}

static bool read_binary(const uint8_t *at, const uint8_t *end, double *value)
{
    static const int bits_of_base[] = {1, 3, 4, 0};
    uint8_t head = *at++;
    int base_bits = bits_of_base[head >> 4 & 3];
    ptrdiff_t exponent_size = (head & 3) + 1;
    if (exponent_size == 4 && at < end)
        exponent_size = *at++;
    if (!base_bits || !exponent_size || exponent_size >= end - at)
        return false;
    int64_t exponent = (*at++ ^ 0x80) - 0x80; /* two's complement */
    while (--exponent_size)
        exponent = clamp_exponent(exponent * 256 + *at++);
    exponent = exponent * base_bits + (head >> 2 & 3);
    uint64_t mantissa = 0;
    for (; at < end; at++) {
        if (mantissa >> 56) {
            /* Octets beyond a double's precision only decide the rounding. */
            mantissa |= *at != 0;
            exponent += 8;
        } else {
            mantissa = mantissa << 8 | *at;
        }
    }
    double magnitude = ldexp((double)mantissa, (int)clamp_exponent(exponent));
    *value = head & NEGATIVE ? -magnitude : magnitude;
    return true;
}

/* Skips a sign, and says whether it was a minus. */
static bool read_sign(const uint8_t **at, const uint8_t *end)
{
    return *at < end && (**at == '+' || **at == '-') && *(*at)++ == '-';
}

/* ISO 6093. The decimal mark is folded into the exponent, since strtod's idea of it depends on the locale. */
static bool read_decimal(const uint8_t *at, const uint8_t *end, double *value)
{
    char text[MAX_DECIMAL_DIGITS + sizeof "e-2147483648"];
    int digits = 0, decimals = 0;
    bool marked = false;
    while (at < end && *at == ' ')
        at++;
    bool negative = read_sign(&at, end);
    for (; at < end && *at != 'e' && *at != 'E'; at++) {
        if ((*at == '.' || *at == ',') && !marked) {
            marked = true;
        } else if (*at >= '0' && *at <= '9' && digits < MAX_DECIMAL_DIGITS) {
            text[digits++] = (char)*at;
            decimals += marked;
        } else {
            return false;
        }
    }
    int64_t exponent = 0;
    if (at < end) {
        at++;
        int sign = read_sign(&at, end) ? -1 : 1;
        do {
            if (at == end || *at < '0' || *at > '9')
                return false;
            exponent = clamp_exponent(exponent * 10 + sign * (*at - '0'));
        } while (++at < end);
    }
    snprintf(text + digits, sizeof text - (size_t)digits, "e%d", (int)exponent - decimals);
    *value = (negative ? -1 : 1) * strtod(text, NULL);
    return digits > 0;
}

bool asn_real_read(asn_octets contents, double *value)
{
    static const double special[] = {INFINITY, -INFINITY, NAN, -0.0};
    *value = 0;
    if (!contents.size)
        return true;
    uint8_t head = contents.data[0];
    if (head & BINARY)
        return read_binary(contents.data, contents.data + contents.size, value);
    if (head >= 1 && head <= LAST_DECIMAL_FORM)
        return read_decimal(contents.data + 1, contents.data + contents.size, value);
    if (contents.size != 1 || head < PLUS_INFINITY || head > MINUS_ZERO)
        return false;
    *value = special[head - PLUS_INFINITY];
    return true;
}

size_t asn_real_write(double value, uint8_t contents[ASN_REAL_MAX_SIZE])
{
    if (value == 0 && !signbit(value))
        return 0;
    if (value == 0 || !isfinite(value)) {
        contents[0] = isnan(value) ? NOT_A_NUMBER
                      : value == 0 ? MINUS_ZERO
                      : value > 0  ? PLUS_INFINITY
                                   : MINUS_INFINITY;
        return 1;
    }
    int exponent;
    uint64_t mantissa = (uint64_t)ldexp(frexp(fabs(value), &exponent), DBL_MANT_DIG);
    int zeros = __builtin_ctzll(mantissa);
    mantissa >>= zeros;
    exponent += zeros - DBL_MANT_DIG;
    bool long_exponent = exponent < INT8_MIN || exponent > INT8_MAX;
    size_t size = 0;
    contents[size++] = BINARY | (value < 0 ? NEGATIVE : 0) | long_exponent;
    if (long_exponent)
        contents[size++] = (uint8_t)(exponent >> 8);
    contents[size++] = (uint8_t)exponent;
    for (int shift = (63 - __builtin_clzll(mantissa)) / 8 * 8; shift >= 0; shift -= 8)
        contents[size++] = (uint8_t)(mantissa >> shift);
    return size;
}
