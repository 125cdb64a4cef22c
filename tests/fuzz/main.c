/*
 * lyric-fuzz --list                                  each target, and its runs in a quick round
 * lyric-fuzz --target=NAME --seeds DIR [VECTORS...]  writes seeds, some of them from those folders of vectors
 * lyric-fuzz --target=NAME [ARGUMENT...]             libFuzzer; given a file, it runs just that input
 */
#include <sanitizer/common_interface_defs.h>
#include <stdarg.h>
#include <stdlib.h>

#include "common/text.h"
#include "common/timer.h"
#include "schema/bus.h"
#include "schema/kpm.h"
#include "schema/kpm2.h"
#include "schema/rc5.h"
#include "schema/v01.h"
#include "tests/fuzz/fuzz.h"

#define PER_TARGET(prefix, runs) "per-" #prefix, per_run, per_seed, runs, .schema = &prefix##_schema

const fuzz_target fuzz_targets[] = {
    {PER_TARGET(e2ap, 10000)},
    {PER_TARGET(v01, 5000)},
    {PER_TARGET(e2sm, 5000)},
    {PER_TARGET(kpm, 5000)},
    {PER_TARGET(kpm2, 2000)},
    {PER_TARGET(rc, 5000)},
    {PER_TARGET(rc5, 5000)},
    {PER_TARGET(bus, 5000)},
    {"json", json_run, json_seed, 5000, .is_json = true, .json_start = 3},
    {"frames", frames_run, frames_seed, 3000},
    {"payloads", payloads_run, payloads_seed, 5000},
    {"sdk", sdk_run, sdk_seed, 2000},
    {"e2term", e2term_run, e2term_seed, 2000},
    {"schema", policy_schema_run, policy_schema_seed, 10000, .is_json = true},
    {"pattern", policy_pattern_run, policy_pattern_seed, 5000},
    {"pointer", policy_pointer_run, policy_pointer_seed, 20000},
    {0},
};

static const fuzz_target *chosen;
static uint64_t passed_ms;

/* libFuzzer clears these before each run, and reads them after it. */
__attribute__((used, section("__libfuzzer_extra_counters"))) static uint8_t features[8 * KIB];

void fuzz_note_feature(uint32_t hash)
{
    features[hash % sizeof features] = 1;
}

void fuzz_fail(const char *format, ...)
{
    problem why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    /* Standard error is closed, to silence the logs. */
    __sanitizer_report_error_summary(why.text);
    abort();
}

void fuzz_pass_time(uint64_t ms)
{
    passed_ms += ms;
}

/* The linker puts these in the place of the functions that tools/fuzz.mk names. */
uint64_t still_monotonic_ms(void) __asm__("__wrap_monotonic_ms");
int64_t still_unix_microseconds(void) __asm__("__wrap_unix_microseconds");

uint64_t still_monotonic_ms(void)
{
    /* So far ahead of the real clock that no timerfd fires. */
    return UINT64_C(1000000000000) + passed_ms;
}

int64_t still_unix_microseconds(void)
{
    return INT64_C(1700000000000000) + (int64_t)passed_ms * 1000;
}

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);

static const fuzz_target *target_of(const char *option)
{
    static const char prefix[] = "--target=";
    for (const fuzz_target *target = fuzz_targets; target->name; target++)
        if (strncmp(option, prefix, strlen(prefix)) == 0 && strcmp(option + strlen(prefix), target->name) == 0)
            return target;
    fprintf(stderr, "lyric-fuzz: the first argument is --target=NAME, with a name that --list shows\n");
    exit(EXIT_USAGE);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    char **arguments = *argv;
    if (*argc == 2 && strcmp(arguments[1], "--list") == 0) {
        for (const fuzz_target *target = fuzz_targets; target->name; target++)
            printf("%s %zu\n", target->name, target->quick_runs);
        exit(EXIT_SUCCESS);
    }
    chosen = target_of(*argc > 1 ? arguments[1] : "");
    if (*argc > 3 && strcmp(arguments[2], "--seeds") == 0) {
        seeds_write(chosen, arguments[3], arguments + 4);
        exit(EXIT_SUCCESS);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    chosen->run(chosen, (asn_octets){data, size});
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed)
{
    size_t start = chosen->json_start;
    size_t changed = chosen->is_json && size > start && capacity > start && seed % 4
                         ? json_mutate(data + start, size - start, capacity - start, seed / 4)
                         : 0;
    return changed ? start + changed : LLVMFuzzerMutate(data, size, capacity);
}
