/* What the codec's tests share. They run from the root of the checkout. */
#pragma once

#include "asn1/json.h"
#include "asn1/per.h"
#include "asn1/value.h"
#include "schema/e2ap.h"
#include "schema/kpm.h"
#include "tests/unit/octets.h"

/* Each test starts with these empty. */
extern asn_arena arena;
extern asn_buffer output;
extern asn_error error;

int fresh_memory(void **state);
int release_memory(void **state);
#define CODEC_TEST(test) cmocka_unit_test_setup_teardown(test, fresh_memory, release_memory)

asn_octets from_hex(const char *hex);

/* Into memory that is not zero. NULL if the input is refused. */
void *decode(const asn_type *type, asn_octets input);

/* Valid until the next call. */
asn_octets encode(const asn_type *type, const void *value);

/* Calls `check` for each vector of a schema that we have, and returns their number. Skips the test without the file. */
typedef void vector_check(const asn_type *type, asn_octets encoding, const json_t *value);
size_t each_vector(const char *path, vector_check *check);
