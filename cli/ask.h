/* Questions to a daemon, waiting for the answer. Each function returns an exit code, and has told of any failure. */
#pragma once

#include "cli/command.h"
#include "common/admin.h"

/* The caller owns `*answer`, which after a failure is the daemon's refusal, or NULL. */
int ask_once(const invocation *call, const admin_question *question, json_t **answer);

/* The same, but it tells of nothing, and waits five seconds. */
int ask_quietly(const invocation *call, const admin_question *question, json_t **answer);

/* Prints the answer by `print`, or as JSON, as then a refusal too. `enrich` first adds to it, and may be NULL. */
int ask_and_print(const invocation *call, const admin_question *question, bool as_json,
                  void (*enrich)(const invocation *call, json_t *answer), void (*print)(const json_t *answer));

/* Follows the pages of a list. On success the caller owns the array `*items`. `filters` may be NULL. */
int ask_for_matches(const invocation *call, const char *daemon, const char *verb, json_t *filters, json_t **items);

/* Tells of a daemon's refusal, if `status` is one, and of e2terms that have not answered. */
int conclude_answer(const char *dir, unsigned status, const json_t *body);
