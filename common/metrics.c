#include "common/metrics.h"

static const uint64_t bounds_us[HISTOGRAM_BUCKETS] = {100,   250,   500,    1000,   2500,    5000,    10000,
                                                      25000, 50000, 100000, 250000, 1000000, 2500000, 10000000};

void histogram_add(histogram *durations, uint64_t started_us)
{
    uint64_t duration_us = monotonic_us() - started_us;
    size_t bucket = 0;
    while (bucket < HISTOGRAM_BUCKETS && duration_us > bounds_us[bucket])
        bucket++;
    durations->counts[bucket]++;
    durations->total_us += duration_us;
}

json_t *metric_family(json_t *families, const char *name, const char *type, const char *help)
{
    json_t *samples = json_array();
    json_array_append_new(families,
                          json_pack("{ss ss ss so}", "name", name, "type", type, "help", help, "samples", samples));
    return samples;
}

static void add_sample(json_t *samples, const char *suffix, const char *const *labels, json_t *value)
{
    json_t *named = json_object();
    for (; *labels; labels += 2)
        json_object_set_new(named, labels[0], json_string(labels[1]));
    json_array_append_new(samples, json_pack("{ss* so so}", "suffix", suffix, "labels", named, "value", value));
}

void metric_sample(json_t *samples, const char *const *labels, uint64_t value)
{
    add_sample(samples, NULL, labels, json_integer((json_int_t)value));
}

void metric_histogram(json_t *samples, const char *label, const char *value, const histogram *durations)
{
    json_int_t count = 0;
    for (size_t bucket = 0; bucket <= HISTOGRAM_BUCKETS; bucket++) {
        char bound[24] = "+Inf";
        if (bucket < HISTOGRAM_BUCKETS)
            snprintf(bound, sizeof bound, "%g", (double)bounds_us[bucket] / 1e6);
        count += (json_int_t)durations->counts[bucket];
        add_sample(samples, "_bucket", LABELS(label, value, "le", bound), json_integer(count));
    }
    add_sample(samples, "_sum", LABELS(label, value), json_real((double)durations->total_us / 1e6));
    add_sample(samples, "_count", LABELS(label, value), json_integer(count));
}

void metrics_answer(admin_request *request, json_t *families)
{
    admin_answer(request, ADMIN_OK, json_pack("{so}", "families", families));
}
