/*
 * One line per event on standard error. `subject` is the node or xApp that the line is about, or NULL.
 * Lines hold printable ASCII only. Each place that logs has a budget of its own, so a peer that provokes one line
 * without end neither fills the disk nor hides the others.
 */
#pragma once

#include "common/base.h"

typedef enum { LOG_ERROR, LOG_WARNING, LOG_INFO, LOG_DEBUG } log_level;

typedef struct {
    uint64_t paid_until_ms; /* each line moves this on; it may run ahead of the clock by the burst */
    unsigned suppressed;
} log_budget;

extern log_level log_threshold;

void log_open(const char *program, log_level threshold, bool as_json);
/* A burst of 100 lines, and then 10 a second. One that it cannot afford is counted. */
bool log_can_afford(log_budget *budget);
void log_write(log_budget *budget, log_level level, const char *subject, const char *format, ...) PRINTF_LIKE(4, 5);

#define LOG_AT(level, ...)                                                                                             \
    do {                                                                                                               \
        static log_budget budget_;                                                                                     \
        if ((level) <= log_threshold)                                                                                  \
            log_write(&budget_, level, __VA_ARGS__);                                                                   \
    } while (0)

#define log_error(...) LOG_AT(LOG_ERROR, __VA_ARGS__)
#define log_warning(...) LOG_AT(LOG_WARNING, __VA_ARGS__)
#define log_info(...) LOG_AT(LOG_INFO, __VA_ARGS__)
#define log_debug(...) LOG_AT(LOG_DEBUG, __VA_ARGS__)
