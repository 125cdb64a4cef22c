/* `lyric reload`. */
#include <stdlib.h>

#include "cli/ask.h"
#include "common/places.h"

static int run(invocation *call)
{
    static const char *const daemons[] = {"e2term", "e2mgr", "submgr", "db"};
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
    return worst;
}

const command reload_command = {
    .name = "reload",
    .summary = "Make the running RIC read access.file again",
    .usage = "",
    .examples = "  lyric reload\n",
    .run = run,
};
