/* Prints every measurement of every node, present and future, until Ctrl-C. */
#include <lyric/xapp.h>
#include <stdio.h>

static void on_report(const lyric_kpm_report *report, void *user)
{
    (void)user;
    for (size_t i = 0; i < report->count; i++) {
        const lyric_kpm_sample *s = &report->samples[i];
        if (s->kind != LYRIC_KPM_NO_VALUE)
            printf("%-24s %-12s %-30s %12.2f\n", report->node, s->ue ? s->ue_name : "-", s->metric, s->value);
    }
    fflush(stdout);
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    (void)user;
    fprintf(stderr, "kpm-monitor: %s\n", event->message);
}

int main(void)
{
    lyric_kpm_request request = {.nodes = "*", .period_ms = 1000, .on_report = on_report, .on_event = on_event};
    lyric_xapp *app = NULL;
    lyric_status status = lyric_open(&app, "kpm-monitor", NULL);
    if (status == LYRIC_OK)
        status = lyric_kpm_subscribe(app, &request, NULL);
    if (status == LYRIC_OK)
        status = lyric_run(app);
    if (status != LYRIC_OK)
        fprintf(stderr, "kpm-monitor: %s\n", lyric_error());
    lyric_close(app);
    return status != LYRIC_OK;
}
