/* What the benchmark's programs share. Each takes a command per line on standard input, and answers with JSON lines. */
#pragma once

#include <stdint.h>

#include "asn1/types.h"
#include "common/base.h"

enum { NS_PER_S = 1000000000 };

uint64_t now_ns(void);

/* Exits with the message unless it holds. */
void require(bool holds, const char *format, ...) PRINTF_LIKE(2, 3);
void say(const char *format, ...) PRINTF_LIKE(1, 2);

/* Exits at the end of the input. The driver waits for each answer, so a read gives one line. */
const char *read_command(void);

/* The bytes last as long as the program. */
asn_octets octets_of_hex(const char *hex);

/* By nearest rank. It sorts the values. */
uint64_t percentile(uint64_t *values, size_t count, size_t percent);

typedef struct {
    uint64_t count, first_ns, last_ns;
} tally;

void tally_add(tally *arrivals, uint64_t count);
/* Answers the commands "count" and "clear". */
void tally_serve(tally *arrivals, const char *command);

typedef struct {
    uint64_t *ns;
    size_t count, capacity;
} latencies;

void latencies_open(latencies *samples, size_t capacity);
void latencies_add(latencies *samples, uint64_t ns);
/* Says their count and percentiles, and frees them. */
void latencies_close(latencies *samples, uint64_t sent);
