#include "cli/doctor.h"

#include <stdarg.h>
#include <stdlib.h>

#include "cli/child.h"
#include "cli/rules.h"
#include "cli/survey.h"
#include "cli/table.h"
#include "common/admin.h"
#include "common/memory.h"
#include "common/places.h"
#include "common/text.h"
#include "common/view.h"

static const char *const level_names[] = {
    [FINDING_OK] = "ok", [FINDING_NOTE] = "note", [FINDING_WARNING] = "warning", [FINDING_FAULT] = "fault"};

void finding_add(examination *self, finding_level level, const char *check, const char *format, ...)
{
    char text[2 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    json_array_append_new(self->findings, json_pack("{ss ss so}", "level", level_names[level], "check", check, "text",
                                                    view_text(text_of(text))));
}

bool examination_sees_process(const examination *self, const char *daemon)
{
    for (size_t i = 0; i < json_array_size(self->daemons); i++)
        if (strcmp(view_string_at(json_array_get(self->daemons, i), "name"), daemon) == 0)
            return json_object_get(json_array_get(self->daemons, i), "pid") != NULL;
    return false;
}

static void examine_daemon(examination *self, const json_t *daemon, bool others_run)
{
    problem why;
    char file[NAME_SIZE], path[PATH_MAX];
    const char *name = view_string_at(daemon, "name");
    const char *state = view_string_at(daemon, "state");
    const char *release = view_string_at(daemon, "release");
    int pid = (int)json_integer_value(json_object_get(daemon, "pid"));
    snprintf(file, sizeof file, "lyric-%s", name);
    if (!program_find(&(program){.path = file}, path, &why))
        finding_add(self, FINDING_FAULT, name, "%s", why.text);
    else if (strcmp(state, "silent") == 0)
        finding_add(self, FINDING_FAULT, name,
                    "process %d does not answer; end it with `kill -9 %d`, and `lyric up` starts another", pid, pid);
    else if (strcmp(state, "down") == 0 && others_run)
        finding_add(self, FINDING_FAULT, name,
                    "is not running, though others are; see why in the log of `lyric up`, or start %s", path);
    else if (admin_silent(daemon, &why))
        finding_add(self, FINDING_FAULT, name, "no answer from %s; run `lyric doctor` there, and check the network",
                    why.text);
    else if (*release && strcmp(release, LYRIC_RELEASE) != 0)
        finding_add(self, FINDING_WARNING, name, "runs release %s, and this is " LYRIC_RELEASE "; restart the RIC",
                    release);
    else if (others_run && !pid)
        finding_add(self, FINDING_OK, name, "runs on other hosts; `lyric terms` lists them");
    else if (others_run)
        finding_add(self, FINDING_OK, name, "runs as process %d", pid);
}

static void examine_daemons(examination *self)
{
    bool any_runs = survey_count(self->daemons, "down") < json_array_size(self->daemons);
    for (size_t i = 0; i < json_array_size(self->daemons); i++)
        examine_daemon(self, json_array_get(self->daemons, i), any_runs);
    if (!any_runs)
        finding_add(self, FINDING_NOTE, "daemons", "none runs on this directory; start them with `lyric up`");
}

static void examine_rules_of_terms(examination *self, const invocation *call)
{
    json_t *sentences = rules_compare(call, &self->config);
    for (size_t i = 0; i < json_array_size(sentences); i++)
        finding_add(self, FINDING_FAULT, "access", "%s", json_string_value(json_array_get(sentences, i)));
    json_decref(sentences);
}

static void examine(examination *self, const invocation *call)
{
    problem why;
    if (options_load_settings(&call->shared, &self->config, &why)) {
        finding_add(self, FINDING_OK, "settings", "all are known, and within their ranges");
        examine_directory(self);
        examine_e2(self);
        if (place_runs(&self->config, "api")) {
            examine_api_port(self);
            examine_api_files(self);
        }
        examine_bus(self);
        examine_access_rules(self);
        examine_rules_of_terms(self, call);
    } else {
        finding_add(self, FINDING_FAULT, "settings", "%s; mend that first, since most checks need the settings",
                    why.text);
    }
    examine_daemons(self);
}

static int run(invocation *call)
{
    bool as_json = read_json_flag(call, NULL, NULL);
    examination self = {.daemons = survey_daemons(call)};
    self.findings = must(json_array());
    examine(&self, call);

    int faults = 0;
    for (size_t i = 0; i < json_array_size(self.findings); i++) {
        const json_t *finding = json_array_get(self.findings, i);
        faults += strcmp(view_string_at(finding, "level"), level_names[FINDING_FAULT]) == 0;
        if (!as_json)
            printf("%-9s%-13s%s\n", view_string_at(finding, "level"), view_string_at(finding, "check"),
                   view_string_at(finding, "text"));
    }
    if (as_json)
        print_json(self.findings);
    fflush(stdout);
    if (faults)
        tell("found %d fault%s", faults, faults == 1 ? "" : "s");
    json_decref(self.daemons);
    json_decref(self.findings);
    return faults ? EXIT_FAILURE : EXIT_SUCCESS;
}

const command doctor_command = {
    .name = "doctor",
    .summary = "Check SCTP, ports, settings, files and daemons, and say how to mend what is wrong",
    .usage = "[--json] [OPTION]...",
    .options = "  --json             an array of objects with level, check and text\n",
    .examples = "  lyric doctor                              exits with 1 if it finds a fault\n"
                "  lyric doctor --set e2.transport=raw       would that work here?\n",
    .run = run,
};
