/* `lyric kpm`. */
#include <stdlib.h>

#include "cli/measurements.h"
#include "common/memory.h"
#include "common/text.h"

typedef struct {
    stream output;
    lyric_kpm_request request;
    asn_buffer metrics;
} monitor;

static void on_report(const lyric_kpm_report *report, void *user)
{
    monitor *self = user;
    measurements_print(&self->output, report);
    stream_count(&self->output);
}

static void on_event(const lyric_kpm_event *event, void *user)
{
    monitor *self = user;
    if (self->output.ended)
        return;
    /* Among several nodes, the others go on. */
    if (event->kind == LYRIC_KPM_FAILED && strcmp(event->node, self->request.nodes) == 0)
        stream_fail(&self->output, event->status, event->message);
    else
        tell("%s", event->message);
}

static void add_metric(monitor *self, const char *name)
{
    if (self->metrics.size)
        self->metrics.data[self->metrics.size - 1] = ',';
    if (!asn_buffer_append(&self->metrics, name, strlen(name) + 1))
        out_of_memory();
    self->request.metrics = (const char *)self->metrics.data;
}

static int next_after_operands(monitor *self, invocation *call)
{
    static const struct option known[] = {{"period", required_argument, NULL, 'p'},
                                          {"granularity", required_argument, NULL, 'g'},
                                          {"style", required_argument, NULL, 's'},
                                          {"per-ue", no_argument, NULL, 'u'},
                                          {"labels", required_argument, NULL, 'l'},
                                          STREAM_OPTIONS,
                                          {0}};
    for (const char *word; (word = next_operand(call));) {
        if (self->request.nodes)
            add_metric(self, word);
        else
            self->request.nodes = word;
    }
    return next_node_option(call, known, &self->request.nodes);
}

static void read_options(monitor *self, invocation *call)
{
    enum { LONGEST_PERIOD_MS = 24 * 3600 * 1000 };
    lyric_kpm_request *request = &self->request;
    for (int option; (option = next_after_operands(self, call));) {
        if (option == 'p')
            request->period_ms = (uint32_t)read_number(call, "--period", optarg, 1, LONGEST_PERIOD_MS);
        else if (option == 'g')
            request->granularity_ms = (uint32_t)read_number(call, "--granularity", optarg, 1, LONGEST_PERIOD_MS);
        else if (option == 's')
            request->style = (lyric_kpm_style)read_number(call, "--style", optarg, 1, LYRIC_KPM_LISTED_UES);
        else if (option == 'u')
            request->per_ue = true;
        else if (option == 'l')
            request->labels = optarg;
        else
            stream_take_option(&self->output, call, option);
    }
}

static bool has_any_node(const monitor *self)
{
    for (size_t i = 0; i < lyric_node_count(self->output.app); i++) {
        const lyric_node *node = lyric_node_at(self->output.app, i);
        if (node->connected && text_matches(self->request.nodes, node->name))
            return true;
    }
    return false;
}

static void watch(monitor *self)
{
    lyric_status status = lyric_kpm_subscribe(self->output.app, &self->request, NULL);
    if (status)
        stream_fail(&self->output, status, lyric_error());
    else if (!lyric_connected(self->output.app))
        stream_fail(&self->output, LYRIC_UNREACHABLE, "the RIC is not running in full; start it with `lyric up`");
    else if (strpbrk(self->request.nodes, "*?[") && !has_any_node(self))
        tell("no connected node matches %s; waiting for one", self->request.nodes);
    stream_run(&self->output);
}

static int run(invocation *call)
{
    monitor self = {.request = {.on_report = on_report, .on_event = on_event, .user = &self}};
    read_options(&self, call);
    if (stream_open(&self.output, call)) {
        watch(&self);
        stream_close(&self.output);
    }
    asn_buffer_free(&self.metrics);
    return self.output.exit_code;
}

const command kpm_command = {
    .name = "kpm",
    .summary = "Print a node's measurements as they come, until Ctrl-C",
    .usage = "NODE [METRIC]... [OPTION]...",
    .options = "  NODE               names or shell patterns, with commas between\n"
               "  METRIC             as `lyric node` lists them (default: all that the node offers)\n"
               "  --period MS        between reports (default 1000)\n"
               "  --granularity MS   between samples; it divides the period (default: the period)\n"
               "  --style N          KPM's REPORT style: 1, 3 or 4 (default: the one with most of the metrics)\n"
               "  --per-ue           only a style that reports each UE\n"
               "  --labels SETS      such as 'sst=1,5qi=9; sst=2'; each set gives a sample of each metric\n"
               "  --count N          stop after N reports\n"
               "  --json             one object per report, with node, time and samples; otherwise a line per\n"
               "                     sample, with time, node, UE, metric, value and labels\n",
    .examples = "  lyric kpm gnb_001_001_00019b\n"
                "  lyric kpm 'gnbd_*' DRB.UEThpDl DRB.UEThpUl --period 500 --per-ue\n"
                "  lyric kpm gnb_001_001_00019b RRU.PrbUsedDl --count 1 --json | jq '.samples[0].value'\n",
    .run = run,
};
