#include "cli/survey.h"

#include <stdlib.h>

#include "cli/ask.h"
#include "common/memory.h"
#include "common/paths.h"
#include "common/places.h"
#include "common/text.h"
#include "common/view.h"

enum { LINE_SIZE = 128 };

static const char *first_line(const char *path, char line[LINE_SIZE])
{
    FILE *file = fopen(path, "re");
    if (!file || !fgets(line, LINE_SIZE, file))
        *line = '\0';
    if (file)
        fclose(file);
    line[strcspn(line, "\n")] = '\0';
    return line;
}

/* The kernel's letter for its state, or 0. Trying the pid file's lock instead could fail a daemon that is starting. */
static char process_state(const char *dir, const char *daemon, int64_t *pid)
{
    char path[PATH_MAX], line[LINE_SIZE], expected[LINE_SIZE];
    if (!text_to_integer(first_line(path_in_run(dir, daemon, "pid", path), line), 1, INT_MAX, pid))
        return 0;
    snprintf(path, sizeof path, "/proc/%d/stat", (int)*pid);
    size_t size = (size_t)snprintf(expected, sizeof expected, "%d (lyric-%s) ", (int)*pid, daemon);
    if (strncmp(first_line(path, line), expected, size) != 0 || line[size] == 'Z')
        return 0;
    return line[size];
}

static json_t *survey_one(const invocation *call, const char *dir, const char *daemon)
{
    json_t *health = NULL;
    int64_t pid = 0;
    char process = process_state(dir, daemon, &pid);
    /* One that is stopped is not worth waiting for. */
    bool is_up =
        process != 'T' && ask_quietly(call, &(admin_question){.daemon = daemon, .verb = "health"}, &health) == 0;
    const char *state = process ? "silent" : "down";
    json_t *view = must(json_pack("{ss ss so*}", "name", daemon, "state", is_up ? "up" : state, "pid",
                                  process ? json_integer(pid) : NULL));
    if (is_up)
        json_object_update(view, health);
    json_decref(health);
    return view;
}

json_t *survey_daemons(const invocation *call)
{
    static const char *const names[] = {"e2term", "e2mgr", "submgr", "db", "api"};
    settings config;
    ric_settings(call, &config);
    json_t *daemons = must(json_array());
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (place_runs(&config, names[i]))
            json_array_append_new(daemons, survey_one(call, config.dir, names[i]));
    return daemons;
}

size_t survey_count(const json_t *daemons, const char *state)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(daemons); i++)
        count += strcmp(view_string_at(json_array_get(daemons, i), "state"), state) == 0;
    return count;
}
