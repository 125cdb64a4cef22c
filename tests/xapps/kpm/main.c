/*
 * Subscribes as its one argument says, a JSON object with lyric_kpm_request's fields, and prints what it gets as JSON
 * lines. With "follow": N it unsubscribes inside its first report, and subscribes to that report's first N UEs.
 */
#include <jansson.h>
#include <lyric/xapp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FOLLOWED = 8 };

typedef struct {
    lyric_xapp *app;
    lyric_kpm_request request;
    lyric_handle handle;
    size_t follow;
} script;

static void print(json_t *line)
{
    json_dumpf(line, stdout, JSON_COMPACT);
    puts("");
    fflush(stdout);
    json_decref(line);
}

static void subscribe(script *self, const lyric_kpm_request *request)
{
    lyric_status status = lyric_kpm_subscribe(self->app, request, &self->handle);
    print(json_pack("{ss sb ss}", "kind", "call", "ok", status == LYRIC_OK, "message", status ? lyric_error() : ""));
}

static void follow_ues(script *self, const lyric_kpm_report *report)
{
    lyric_ue ues[MAX_FOLLOWED];
    lyric_kpm_request request = self->request;
    request.style = LYRIC_KPM_ANY_STYLE;
    request.ues = ues;
    for (size_t i = 0; i < report->count && request.ue_count < self->follow && request.ue_count < MAX_FOLLOWED; i++)
        if (report->samples[i].ue && (!i || report->samples[i].ue != report->samples[i - 1].ue))
            ues[request.ue_count++] = *report->samples[i].ue;
    self->follow = 0;
    if (lyric_unsubscribe(self->app, self->handle, NULL, NULL) != LYRIC_OK)
        abort();
    subscribe(self, &request);
}

static void on_report(const lyric_kpm_report *report, void *user)
{
    script *self = user;
    if (report->subscription != self->handle)
        abort();
    if (self->follow)
        follow_ues(self, report);

    json_t *samples = json_array();
    for (const lyric_kpm_sample *s = report->samples; s != report->samples + report->count; s++)
        json_array_append_new(samples,
                              json_pack("{ss ss ss so? sI sI}", "metric", s->metric, "labels", s->labels, "ue",
                                        s->ue_name, "value", json_real(s->value), "time", (json_int_t)s->time_us,
                                        "cell", s->cell ? (json_int_t)s->cell->id : 0));
    print(json_pack("{ss ss si sI sI ss so}", "kind", "report", "node", report->node, "format", (int)report->format,
                    "start", (json_int_t)report->start_us, "received", (json_int_t)report->received_us, "flaw",
                    report->flaw, "samples", samples));
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    static const char *const kinds[] = {"subscribed",  "failed",   "missing", "bad-report",
                                        "interrupted", "restored", "dropped"};
    (void)user;
    print(json_pack("{ss ss ss si ss}", "kind", kinds[event->kind], "node", event->node, "message", event->message,
                    "style", (int)event->style, "cause", event->cause.name));
}

int main(int argc, char **argv)
{
    script self = {.request = {.on_report = on_report, .on_event = on_event, .user = &self}};
    lyric_kpm_request *request = &self.request;
    json_t *given = argc == 2 ? json_loads(argv[1], 0, NULL) : NULL;
    int period = 0, granularity = 0, style = 0, follow = 0, sst = 0, cell_id = 0;
    if (json_unpack(given, "{s?s s?s s?s s?i s?i s?i s?i s?i s?i !}", "nodes", &request->nodes, "metrics",
                    &request->metrics, "labels", &request->labels, "period_ms", &period, "granularity_ms", &granularity,
                    "style", &style, "follow", &follow, "sst", &sst, "cell", &cell_id) ||
        lyric_open(&self.app, "kpm-test", NULL) != LYRIC_OK)
        return EXIT_FAILURE;

    lyric_kpm_condition slice = {.slice = {.sst = (uint8_t)sst}};
    lyric_cell cell = {.plmn = "00101", .id = (uint64_t)cell_id};
    request->period_ms = (uint32_t)period;
    request->granularity_ms = (uint32_t)granularity;
    request->style = (lyric_kpm_style)style;
    request->conditions = sst ? &slice : NULL;
    request->condition_count = sst ? 1 : 0;
    request->cell = cell_id ? &cell : NULL;
    self.follow = (size_t)follow;
    subscribe(&self, request);

    lyric_status status = lyric_run(self.app);
    lyric_close(self.app);
    json_decref(given);
    return status != LYRIC_OK;
}
