/* How a node has been told to misbehave toward the RIC's requests, and the words for procedures and causes. */
#pragma once

#include "common/base.h"
#include "e2sim/verdict.h"

enum { PROCEDURE_CODES = E2AP_PROCEDURE_RIC_ASSISTANCE_HALT + 1, MAX_DELAY_MS = 3600 * 1000 };

/* Zeroed is normal. A delay combines with a refusal. */
typedef struct {
    verdict refusal;
    uint32_t delay_ms;
    bool silent;
} behaviour;

/* Changes one of a table of PROCEDURE_CODES. `value` is NULL if none was given. */
typedef bool behaviour_reader(behaviour *table, const char *procedure, const char *value, problem *why);
behaviour_reader behave_rejecting, behave_late, behave_silently, behave_normally;

const char *procedure_word(unsigned code);
/* "om-intervention", or "transport/unspecified" where groups share a name. NULL is misc/unspecified. */
bool cause_read(const char *text, e2ap_cause *cause, problem *why);
