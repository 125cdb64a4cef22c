/* Which daemons run. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

/*
 * An array with an object for each daemon of this host: "name", "state", and "pid", "release" and "uptime_s" as far as
 * they are known. The state is "up", "down", or "silent" for a process that does not answer. Of several e2terms, one
 * that is up is enough, and "silent" lists those that do not answer.
 */
json_t *survey_daemons(const invocation *call);

/* How many of them are in that state. */
size_t survey_count(const json_t *daemons, const char *state);
