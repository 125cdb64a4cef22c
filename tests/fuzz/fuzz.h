/* What the fuzzers' targets share. main.c lists them. */
#pragma once

#include <jansson.h>

#include "asn1/per.h"
#include "common/base.h"

typedef struct fuzz_target fuzz_target;

struct fuzz_target {
    const char *name;
    void (*run)(const fuzz_target *target, asn_octets input);
    void (*seed)(const fuzz_target *target);
    size_t quick_runs; /* after the seeds, in `make fuzz-quick` */
    const asn_schema *schema;
    bool is_json; /* from `json_start` on, and so is also mutated as a tree */
    size_t json_start;
};

extern const fuzz_target fuzz_targets[];

enum { FUZZ_ARENA_LIMIT = 64 * MIB, LONGEST_INPUT = 4096 };

/* A broken promise ends the run as a crash does, so libFuzzer keeps the input. */
_Noreturn void fuzz_fail(const char *format, ...) PRINTF_LIKE(1, 2);
#define REQUIRE(condition, ...) ((condition) ? (void)0 : fuzz_fail(__VA_ARGS__))

/* Moves monotonic_ms and unix_microseconds, which otherwise stand still. */
void fuzz_pass_time(uint64_t ms);

/* Rewards the input for something that the code's edges do not show. */
void fuzz_note_feature(uint32_t hash);

/* ---- seeds.c ---- */

/* `vector_folders` ends with NULL. */
void seeds_write(const fuzz_target *target, const char *folder, char **vector_folders);
/* One that is too long is left out. */
void seed_add(asn_octets head, asn_octets rest);
/* The same on every run, with about `zeros` in 256 of its bytes zero. Valid until the next call. */
asn_octets seed_noise(size_t size, unsigned zeros);
/* For the targets whose input is a tape. */
void seed_tapes(const fuzz_target *target);
void each_vector(void (*use)(const fuzz_target *target, const char *type, asn_octets bytes), const fuzz_target *target);

/* ---- json_mutator.c ---- */

/* Changes one value of the text in place. Returns the new size, or 0 if it is not JSON or would not fit. */
size_t json_mutate(uint8_t *text, size_t size, size_t capacity, unsigned seed);

/* ---- The targets ---- */

void per_run(const fuzz_target *target, asn_octets input);
void per_seed(const fuzz_target *target);
void json_run(const fuzz_target *target, asn_octets input);
void json_seed(const fuzz_target *target);
void frames_run(const fuzz_target *target, asn_octets input);
void frames_seed(const fuzz_target *target);
void sdk_run(const fuzz_target *target, asn_octets input);
void sdk_seed(const fuzz_target *target);
void payloads_run(const fuzz_target *target, asn_octets input);
void payloads_seed(const fuzz_target *target);
void e2term_run(const fuzz_target *target, asn_octets input);
void e2term_seed(const fuzz_target *target);
void policy_schema_run(const fuzz_target *target, asn_octets input);
void policy_schema_seed(const fuzz_target *target);
void policy_pattern_run(const fuzz_target *target, asn_octets input);
void policy_pattern_seed(const fuzz_target *target);
void policy_pointer_run(const fuzz_target *target, asn_octets input);
void policy_pointer_seed(const fuzz_target *target);
