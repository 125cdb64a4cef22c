/* A daemon's answer to the verb "metrics": families of samples, which the API puts in Prometheus's format. */
#pragma once

#include "common/admin.h"
#include "common/clock.h"

enum { HISTOGRAM_BUCKETS = 14 };

/* Of durations, from 100 us to 10 s. */
typedef struct {
    uint64_t counts[HISTOGRAM_BUCKETS + 1];
    uint64_t total_us;
} histogram;

void histogram_add(histogram *durations, uint64_t started_us);

/* Adds a family to the array, and returns its samples. */
json_t *metric_family(json_t *families, const char *name, const char *type, const char *help);
/* `labels` are names and values in turn, ending with NULL. */
void metric_sample(json_t *samples, const char *const *labels, uint64_t value);
void metric_histogram(json_t *samples, const char *label, const char *value, const histogram *durations);
#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NO_LABELS ((const char *const[]){NULL})

/* Takes the families. */
void metrics_answer(admin_request *request, json_t *families);
