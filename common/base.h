/* Small things that every folder uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LYRIC_RELEASE "0.1.0"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define PRINTF_LIKE(format_index, first_argument) __attribute__((format(printf, format_index, first_argument)))

enum { KIB = 1024, MIB = 1024 * 1024 };

enum { LAST_FUNCTION_ID = 4095, LONGEST_TIMER_MS = 600000 };

/* Exit codes of every program, besides EXIT_SUCCESS and EXIT_FAILURE. */
enum { EXIT_USAGE = 2, EXIT_UNREACHABLE = 3 };

/* Why something failed, in words for the user. */
typedef struct {
    char text[512];
} problem;

/* Returns false, so that a function can end with `return fail(...)`. */
bool fail(problem *why, const char *format, ...) PRINTF_LIKE(2, 3);
