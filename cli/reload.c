/* `lyric reload`. */
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/rules.h"
#include "common/places.h"

static int tell_differences(const invocation *call, const settings *config)
{
    json_t *sentences = rules_compare(call, config);
    size_t count = json_array_size(sentences);
    fflush(stdout);
    for (size_t i = 0; i < count; i++)
        tell("%s", json_string_value(json_array_get(sentences, i)));
    json_decref(sentences);
    return count ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int run(invocation *call)
{
    /* The e2terms come last, since their faulty file may be another host's. */
    static const char *const daemons[] = {"e2mgr", "submgr", "db", "e2term"};
    while (next_option(call, (const struct option[]){{0}}))
        continue;
    settings config;
    ric_settings(call, &config);
    int worst = EXIT_SUCCESS;
    /* A daemon that is down reads the file when it starts, and a faulty file is faulty for all. */
    for (size_t i = 0; i < COUNT_OF(daemons) && worst != EXIT_USAGE; i++) {
        if (!place_runs(&config, daemons[i]))
            continue;
        json_t *answer;
        int code = ask_once(call, &(admin_question){.daemon = daemons[i], .verb = "reload"}, &answer);
        json_decref(answer);
        if (code)
            worst = code;
        else
            printf("%s follows the access rules as they are now\n", daemons[i]);
    }
    return worst ?: tell_differences(call, &config);
}

const command reload_command = {
    .name = "reload",
    .summary = "Make the running RIC read access.file again",
    .usage = "",
    .examples = "  lyric reload      exits with 1 if an e2term then has other rules than the core\n",
    .run = run,
};
