/* `lyric status`. */
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/survey.h"
#include "cli/table.h"
#include "common/memory.h"
#include "common/paths.h"
#include "common/text.h"
#include "common/view.h"

/* Each is the sum of a metric's samples, or of those with that label. */
static const struct {
    column shown;
    const char *family, *label, *value;
} totals[] = {
    {{"Nodes connected", "nodes_connected", NULL}, "lyric_nodes", "state", "connected"},
    {{"Nodes on record", "nodes", NULL}, "lyric_nodes", NULL, NULL},
    {{"Subscriptions", "subscriptions", NULL}, "lyric_subscriptions", NULL, NULL},
    {{"Subscriptions failing", "subscriptions_failing", NULL}, "lyric_subscriptions", "state", "failing"},
    {{"xApps", "xapps", NULL}, "lyric_xapps", NULL, NULL},
    {{"Claims", "claims", NULL}, "lyric_claims", NULL, NULL},
    {{"Messages received", "received", NULL}, "lyric_e2_messages_total", "direction", "in"},
    {{"Messages sent", "sent", NULL}, "lyric_e2_messages_total", "direction", "out"},
    {{"Indications", "indications", NULL}, "lyric_e2_messages_total", "procedure", "RICindication"},
    {{"Messages dropped", "dropped", NULL}, "lyric_dropped_total", NULL, NULL},
};

static json_int_t sum_of(const json_t *samples, const char *label, const char *value)
{
    json_int_t sum = 0;
    for (size_t i = 0; i < json_array_size(samples); i++) {
        const json_t *sample = json_array_get(samples, i);
        if (!label || strcmp(view_string_at(json_object_get(sample, "labels"), label), value) == 0)
            sum += json_integer_value(json_object_get(sample, "value"));
    }
    return sum;
}

static void add_totals(const invocation *call, const char *daemon, json_t *sums)
{
    json_t *answer;
    ask_quietly(call, &(admin_question){.daemon = daemon, .verb = "metrics"}, &answer);
    const json_t *families = json_object_get(answer, "families");
    for (size_t i = 0; i < json_array_size(families); i++) {
        const json_t *family = json_array_get(families, i);
        const json_t *samples = json_object_get(family, "samples");
        for (size_t row = 0; row < COUNT_OF(totals); row++)
            if (strcmp(view_string_at(family, "name"), totals[row].family) == 0)
                json_object_set_new(sums, totals[row].shown.member,
                                    json_integer(sum_of(samples, totals[row].label, totals[row].value)));
    }
    json_decref(answer);
}

static void print_page(const json_t *daemons, const json_t *sums)
{
    static const column columns[] = {{"DAEMON", "name", NULL},
                                     {"STATE", "state", NULL},
                                     {"PID", "pid", NULL},
                                     {"RELEASE", "release", NULL},
                                     {"UPTIME_S", "uptime_s", NULL}};
    column fields[COUNT_OF(totals)];
    for (size_t i = 0; i < COUNT_OF(totals); i++)
        fields[i] = totals[i].shown;
    table_print(columns, COUNT_OF(columns), daemons);
    if (json_object_size(sums))
        putchar('\n');
    fields_print(fields, COUNT_OF(fields), sums);
}

static int run(invocation *call)
{
    char dir[PATH_MAX];
    bool as_json = read_json_flag(call, NULL, NULL);
    ric_directory(call, dir);
    json_t *daemons = survey_daemons(call);
    json_t *sums = json_object();
    json_t *status = must(json_pack("{so so}", "daemons", daemons, "totals", sums));
    for (size_t i = 0; i < json_array_size(daemons); i++)
        if (json_object_get(json_array_get(daemons, i), "release"))
            add_totals(call, view_string_at(json_array_get(daemons, i), "name"), sums);
    if (as_json)
        print_json(status);
    else
        print_page(daemons, sums);

    int code = EXIT_SUCCESS;
    problem silent;
    if (survey_count(daemons, "down") == json_array_size(daemons)) {
        tell("no RIC runs on %s; %s", dir, path_start_advice(dir));
        code = EXIT_UNREACHABLE;
    } else if (survey_count(daemons, "up") < json_array_size(daemons)) {
        tell("not every daemon is up; `lyric doctor` says what to do");
        code = EXIT_FAILURE;
    } else if (admin_silent(json_array_get(daemons, 0), &silent)) {
        tell("this leaves out the e2terms that do not answer: %s", silent.text);
        code = EXIT_FAILURE;
    }
    json_decref(status);
    return code;
}

const command status_command = {
    .name = "status",
    .summary = "Show each daemon's health, and the RIC's totals",
    .usage = "[--json]",
    .options = "  --json             an object with daemons and totals\n",
    .examples = "  lyric status                  exits with 0 if all daemons are up, 3 if none runs, else 1\n"
                "  lyric status --json | jq .totals.nodes_connected\n",
    .run = run,
};
