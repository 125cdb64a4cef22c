/* A command that prints a daemon's list. The verb is the command's name. */
#pragma once

#include "cli/command.h"
#include "cli/table.h"

/* An option that is passed on as the argument of the same name. */
// clang-format off
#define FILTER(name) {name, required_argument, NULL, __COUNTER__ + 256}
// clang-format on

int listing_run(invocation *call, const char *daemon, const struct option *known, const column *columns, size_t count);
