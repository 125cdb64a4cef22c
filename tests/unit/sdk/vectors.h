/* The shared vectors, for the tests of a layer. Include it last: cmocka makes a macro of common/base.h's `fail`. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <jansson.h>
#include <lyric/xapp.h>

#include "asn1/arena.h"

#define TEST(name) static void name(void **state __attribute__((unused)))
#define RUN(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

/* Both last for one test. */
extern asn_arena scratch;
extern json_t *vectors; /* by name */

void open_vectors(void);
void close_vectors(void);

/* Skips the test if the file is not beside the checkout. */
void load(const char *name);
const char *field(const json_t *vector, const char *key);
lyric_bytes hex(const char *text);
lyric_bytes real(const char *name);

void expect_refusal(lyric_status status, const char *words);
