/* Holds a slice's downlink throughput at a target: KPM measures it, and RC sets the slice's share of the PRBs. */
#include <lyric/xapp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PERIOD_MS = 200, CLAIM_MS = 5000 };

typedef struct {
    lyric_xapp *app;
    lyric_slice slice;
    double target_kbps;
    double percent; /* the most that the slice may use */
    bool awaits_answer;
} controller;

static void on_answer(const lyric_result *result, void *user)
{
    ((controller *)user)->awaits_answer = false;
    if (result->status != LYRIC_OK)
        fprintf(stderr, "slice-controller: %s\n", result->message);
}

static void on_report(const lyric_kpm_report *report, void *user)
{
    controller *self = user;
    const lyric_ue *member = NULL; /* RC names a UE even in a slice's control */
    double kbps = 0;
    for (const lyric_kpm_sample *s = report->samples; s != report->samples + report->count; s++)
        if (s->kind != LYRIC_KPM_NO_VALUE) {
            kbps += s->value;
            member = s->ue;
        }
    if (!member || self->awaits_answer)
        return;

    /* Throughput goes with the share. The root takes half of each step, which keeps noise from swinging it. */
    self->percent = fmin(100, fmax(1, self->percent * sqrt(self->target_kbps / fmax(1, kbps))));
    lyric_rc_quota quota = {.node = report->node,
                            .slice = self->slice,
                            .ue = member,
                            .max_percent = (uint32_t)lround(self->percent),
                            .claim.hold_ms = CLAIM_MS};
    printf("%.0f kbit/s, target %.0f, quota %u%%\n", kbps, self->target_kbps, quota.max_percent);
    fflush(stdout);
    self->awaits_answer = lyric_rc_set_quota(self->app, &quota, on_answer, self) == LYRIC_OK;
    if (!self->awaits_answer)
        fprintf(stderr, "slice-controller: %s\n", lyric_error());
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    (void)user;
    fprintf(stderr, "slice-controller: %s\n", event->message);
}

/* 0 unless the text is a whole number from 1 to `most`. */
static long number(const char *text, long most)
{
    char *end;
    long value = strtol(text, &end, 10);
    return !*end && value > 0 && value <= most ? value : 0;
}

int main(int argc, char **argv)
{
    if (argc != 4 || strpbrk(argv[1], "*?[,") || !number(argv[2], UINT8_MAX) || !number(argv[3], INT32_MAX)) {
        fprintf(stderr, "usage: slice_controller NODE SST KBIT_PER_S, such as gnb_001_001_000001 1 8000\n");
        return 2;
    }
    controller self = {.slice.sst = (uint8_t)number(argv[2], UINT8_MAX),
                       .target_kbps = (double)number(argv[3], INT32_MAX),
                       .percent = 100};
    char label[16];
    snprintf(label, sizeof label, "sst=%d", self.slice.sst);
    lyric_kpm_request request = {.nodes = argv[1],
                                 .metrics = "DRB.UEThpDl",
                                 .labels = label,
                                 .style = LYRIC_KPM_MATCHING_UES,
                                 .period_ms = PERIOD_MS,
                                 .on_report = on_report,
                                 .on_event = on_event,
                                 .user = &self};
    lyric_status status = lyric_open(&self.app, "slice-controller", NULL);
    if (status == LYRIC_OK)
        status = lyric_kpm_subscribe(self.app, &request, NULL);
    if (status == LYRIC_OK)
        status = lyric_run(self.app);
    if (status != LYRIC_OK)
        fprintf(stderr, "slice-controller: %s\n", lyric_error());
    lyric_close(self.app);
    return status != LYRIC_OK;
}
