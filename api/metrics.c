/* Every daemon's metrics, in Prometheus's text format. No label holds a request's text, so the series are bounded. */
#include "api/metrics.h"

#include <stdlib.h>

#include "api/routes.h"
#include "api/stream.h"
#include "api/survey.h"
#include "common/containers.h"
#include "common/metrics.h"
#include "common/view.h"

typedef struct {
    struct {
        const route *route; /* NULL if the request fitted none */
        uintptr_t status;
    } key;
    uint64_t count;
    UT_hash_handle hh;
} tally;

static tally *tallies;
static histogram durations[2]; /* of reads, and of changes */

void metrics_count_answer(const exchange *request)
{
    tally *found;
    tally wanted = {.key = {request->route, request->status}};
    HASH_FIND(hh, tallies, &wanted.key, sizeof wanted.key, found);
    if (!found) {
        found = NEW(tally);
        found->key = wanted.key;
        HASH_ADD(hh, tallies, key, sizeof found->key, found);
    }
    found->count++;
    if (request->route)
        histogram_add(&durations[!route_only_reads(request->route)], request->started_us);
}

static void add_requests(json_t *families)
{
    json_t *samples =
        metric_family(families, "lyric_api_requests_total", "counter", "HTTP requests, by route and status.");
    EACH_HASHED (each, tallies) {
        const route *row = each->key.route;
        char code[8];
        snprintf(code, sizeof code, "%u", (unsigned)each->key.status);
        metric_sample(samples,
                      LABELS("method", row ? row->method : "none", "route", row ? row->path : "none", "code", code),
                      each->count);
    }
    samples = metric_family(families, "lyric_api_request_duration_seconds", "histogram",
                            "From an HTTP request's headers to its answer, or to the start of its stream.");
    metric_histogram(samples, "kind", "read", &durations[0]);
    metric_histogram(samples, "kind", "change", &durations[1]);
}

static void write_escaped(const char *text, bool is_quoted, FILE *out)
{
    for (; *text; text++) {
        if (*text == '\\' || *text == '\n' || (is_quoted && *text == '"'))
            fputc('\\', out);
        fputc(*text == '\n' ? 'n' : *text, out);
    }
}

static void write_sample(const char *name, const json_t *sample, FILE *out)
{
    fprintf(out, "%s%s", name, view_string_at(sample, "suffix"));
    json_t *labels = json_object_get(sample, "labels");
    char separator = '{';
    for (void *at = json_object_iter(labels); at; at = json_object_iter_next(labels, at), separator = ',') {
        fprintf(out, "%c%s=\"", separator, json_object_iter_key(at));
        write_escaped(view_string_at(labels, json_object_iter_key(at)), true, out);
        fputc('"', out);
    }
    fputs(separator == '{' ? " " : "} ", out);
    const json_t *value = json_object_get(sample, "value");
    if (json_is_integer(value))
        fprintf(out, "%lld\n", (long long)json_integer_value(value));
    else
        fprintf(out, "%.6f\n", json_number_value(value));
}

static void write_family(const json_t *family, FILE *out)
{
    const char *name = view_string_at(family, "name");
    fprintf(out, "# HELP %s ", name);
    write_escaped(view_string_at(family, "help"), false, out);
    fprintf(out, "\n# TYPE %s %s\n", name, view_string_at(family, "type"));
    const json_t *samples = json_object_get(family, "samples");
    for (size_t i = 0; i < json_array_size(samples); i++)
        write_sample(name, json_array_get(samples, i), out);
}

static void conclude(exchange *request, const finding *findings)
{
    json_t *families = must(json_array());
    json_t *up = metric_family(families, "lyric_daemon_up", "gauge", "Whether the daemon answered this scrape.");
    for (const finding *found = findings; found < findings + OTHER_DAEMONS; found++) {
        metric_sample(up, LABELS("daemon", found->daemon), found->is_ok);
        json_array_extend(families, json_object_get(found->body, "families"));
    }
    metric_sample(up, LABELS("daemon", request->process->name), 1);
    add_requests(families);
    streams_add_metrics(families);

    char *text = NULL;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    for (size_t i = 0; i < json_array_size(families); i++)
        write_family(json_array_get(families, i), out);
    if (fclose(out) != 0)
        out_of_memory();
    answer_bytes(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", (asn_text){text, size}, NULL);
    free(text);
    json_decref(families);
}

void report_metrics(exchange *request)
{
    survey_daemons(request, "metrics", conclude);
}
