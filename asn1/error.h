/*
 * Why a value was refused. The cause is written where the failure happens and each enclosing field puts its name in
 * front on the way out, so success costs nothing. Every function accepts NULL for an error that nobody will read.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { ASN_ERROR_SIZE = 512 };

typedef struct {
    char text[ASN_ERROR_SIZE]; /* "E2AP-PDU.RICindication.RICrequestID.ricInstanceID: at byte 14: the input ends" */
    bool has_path;
} asn_error;

/* Sets the cause. */
void asn_error_set(asn_error *error, const char *format, ...) __attribute__((cold, format(printf, 2, 3)));

/* Put a field's name, or an item's index, in front of the path. A path that grows too long loses its start. */
void asn_error_add_name(asn_error *error, const char *name) __attribute__((cold));
void asn_error_add_index(asn_error *error, size_t index) __attribute__((cold));

/* The same as expressions that are false, for `return ASN_FAIL(...)` and `return step() || ASN_FAIL_IN(...)`. */
#define ASN_FAIL(error, ...) (asn_error_set(error, __VA_ARGS__), false)
#define ASN_FAIL_IN(error, name) (asn_error_add_name(error, name), false)
#define ASN_FAIL_AT(error, index) (asn_error_add_index(error, index), false)
