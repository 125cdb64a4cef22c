/* Whether a request is granted: a cause, or none. */
#pragma once

#include "common/cause.h"

typedef e2ap_cause verdict;

#define GRANTED ((verdict){.choice = E2AP_CAUSE_NO_CHOICE})

static inline bool granted(verdict answer)
{
    return answer.choice == E2AP_CAUSE_NO_CHOICE;
}
