/* Whether every e2term goes by the core's access rules. Each reads its own host's file. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

/* The caller owns the array. It has a sentence for each e2term that differs, and is empty on any host but a core. */
json_t *rules_compare(const invocation *call, const settings *config);
