/* Whether a request is granted: a cause, or none. */
#pragma once

#include "common/base.h"
#include "common/cause.h"

typedef e2ap_cause verdict;

#define GRANTED ((verdict){.choice = E2AP_CAUSE_NO_CHOICE})
/* A cause of the group ricRequest, and its reason in words. */
#define REFUSE(cause, why, ...) (fail(why, __VA_ARGS__), CAUSE_REQUEST(cause))

static inline bool granted(verdict answer)
{
    return answer.choice == E2AP_CAUSE_NO_CHOICE;
}
