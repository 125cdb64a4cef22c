/* Questions to a daemon, waiting for the answer. Each function returns an exit code, and has told of any failure. */
#pragma once

#include "cli/command.h"
#include "common/admin.h"

/* Follows the pages of a list. On success the caller owns the array `*items`. */
int ask_for_list(const invocation *call, const char *daemon, const char *verb, json_t **items);
