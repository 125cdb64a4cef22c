#include "common/outcome.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/cause.h"
#include "common/text.h"

bus_outcome outcome_of(problem *wording, bus_status status, const e2ap_cause *cause, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(wording->text, sizeof wording->text, format, arguments);
    va_end(arguments);

    bus_outcome outcome = {.status = status, .has_cause = cause && cause->choice};
    if (outcome.has_cause) {
        outcome.cause = *cause;
        fail(wording, "%s: %s (%s)", wording->text, cause_name(cause), cause_group_name(cause));
    }
    outcome.text = text_of(TEXT_COPY(wording->text, text_of(wording->text)));
    return outcome;
}
