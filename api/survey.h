/* Asks the other daemons the same thing, all at once. */
#pragma once

#include "api/exchange.h"

enum { OTHER_DAEMONS = 4, SURVEY_TIMEOUT_MS = 2000 };
extern const char *const other_daemons[OTHER_DAEMONS];

typedef struct {
    const char *daemon;
    bool is_ok;
    json_t *body; /* its answer, or the problem */
} finding;

/* There is a finding for each of other_daemons, lent. */
typedef void survey_fn(exchange *request, const finding *findings);
void survey_daemons(exchange *request, const char *verb, survey_fn *conclude);
