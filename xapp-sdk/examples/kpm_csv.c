/* Writes measurements as CSV (RFC 4180) until Ctrl-C: kpm_csv [NODES [METRICS]] > kpm.csv */
#include <inttypes.h>
#include <lyric/xapp.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A node chooses its metrics' names. A spreadsheet would run one that starts like a formula, even in quotes. */
static void put_text(const char *text)
{
    char first = text[strspn(text, " ")];
    fputs(first && strchr("=+-@\t\r", first) ? ",\"'" : ",\"", stdout);
    for (; *text; text++) {
        if (*text == '"')
            putchar('"');
        putchar(*text);
    }
    putchar('"');
}

static void on_report(const lyric_kpm_report *report, void *app)
{
    for (const lyric_kpm_sample *s = report->samples; s != report->samples + report->count; s++) {
        printf("%" PRId64, s->time_us);
        put_text(report->node);
        put_text(s->ue_name);
        put_text(s->metric);
        put_text(s->labels);
        if (isfinite(s->value))
            printf(",%.17g\r\n", s->value);
        else
            fputs(",\r\n", stdout);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("kpm-csv: standard output");
        lyric_stop(app);
    }
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    (void)user;
    fprintf(stderr, "kpm-csv: %s\n", event->message);
}

int main(int argc, char **argv)
{
    lyric_xapp *app = NULL;
    lyric_status status = lyric_open(&app, "kpm-csv", NULL);
    lyric_kpm_request request = {.nodes = argc > 1 ? argv[1] : "*",
                                 .metrics = argc > 2 ? argv[2] : NULL,
                                 .on_report = on_report,
                                 .on_event = on_event,
                                 .user = app};
    if (status == LYRIC_OK)
        status = lyric_kpm_subscribe(app, &request, NULL);
    if (status == LYRIC_OK) {
        fputs("time_us,node,ue,metric,labels,value\r\n", stdout);
        status = lyric_run(app);
    }
    if (status != LYRIC_OK)
        fprintf(stderr, "kpm-csv: %s\n", lyric_error());
    lyric_close(app);
    return status != LYRIC_OK || ferror(stdout);
}
