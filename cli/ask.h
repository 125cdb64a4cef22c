/* Questions to a daemon, waiting for the answer. Each function returns an exit code, and has told of any failure. */
#pragma once

#include "cli/command.h"
#include "common/admin.h"

/* The caller owns `*answer`, which after a failure is the daemon's refusal, or NULL. */
int ask_once(const invocation *call, const admin_question *question, json_t **answer);

/* Follows the pages of a list. On success the caller owns the array `*items`. */
int ask_for_list(const invocation *call, const char *daemon, const char *verb, json_t **items);
