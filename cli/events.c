/* `lyric events`. */
#include "cli/follow.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

typedef struct {
    stream output;
    const char *types, *subjects;
} reader;

static void on_event(json_t *event, void *user)
{
    reader *self = user;
    const char *subject = view_string_at(event, "subject");
    if (!text_matches(self->types, view_string_at(event, "type")) ||
        (self->subjects && !text_matches(self->subjects, subject)))
        return;
    if (self->output.as_json)
        stream_print_json(&self->output, event, JSON_COMPACT);
    else
        stream_print(&self->output, "%s  %-24s  %-24s  %s", view_string_at(event, "time"),
                     view_string_at(event, "type"), *subject ? subject : "-", view_string_at(event, "text"));
    stream_count(&self->output);
}

static int run(invocation *call)
{
    static const struct option known[] = {{"recent", no_argument, NULL, 'r'},
                                          {"type", required_argument, NULL, 't'},
                                          {"subject", required_argument, NULL, 's'},
                                          STREAM_OPTIONS,
                                          {0}};
    reader self = {.types = "*"};
    bool with_recent = false;
    for (int option; (option = next_option(call, known));) {
        if (option == 'r')
            with_recent = true;
        else if (!stream_take_option(&self.output, call, option))
            *(option == 't' ? &self.types : &self.subjects) = optarg;
    }
    if (!stream_begin(&self.output))
        return self.output.exit_code;

    static const char *const daemons[] = {"e2mgr", "submgr", "e2term", "db"};
    admin_question questions[COUNT_OF(daemons)];
    json_t *arguments = must(json_pack("{ss}", "recent", with_recent ? "true" : "false"));
    for (size_t i = 0; i < COUNT_OF(daemons); i++)
        questions[i] = (admin_question){.daemon = daemons[i], .verb = "events", .arguments = arguments};
    follow(&self.output, call,
           &(following){questions, COUNT_OF(questions), "events", .on_item = on_event, .user = &self});
    json_decref(arguments);
    return stream_close(&self.output);
}

const command events_command = {
    .name = "events",
    .summary = "Print what happens to nodes, subscriptions and xApps, until Ctrl-C",
    .usage = "[--recent] [--type PATTERNS] [--subject PATTERNS] [--count N] [--json]",
    .options = "  --recent           start with each daemon's last 64 events\n"
               "  --type PATTERNS    types or shell patterns, with commas between\n"
               "  --subject PATTERNS the same for the names of nodes and xApps\n"
               "  --count N          stop after N events\n"
               "  --json             one object per line, with time, daemon, type, subject and text\n",
    .examples = "  lyric events --recent\n"
                "  lyric events --type node.connected --count 1     waits for the next node\n",
    .run = run,
};
