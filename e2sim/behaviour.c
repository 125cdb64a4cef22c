#include "e2sim/behaviour.h"

#include <stdio.h>

#include "common/text.h"

static const struct {
    const char *word;
    bool is_requested; /* the RIC starts it and awaits an answer */
} procedures[PROCEDURE_CODES] = {
    [E2AP_PROCEDURE_E2_SETUP] = {"setup"},
    [E2AP_PROCEDURE_RESET] = {"reset", true},
    [E2AP_PROCEDURE_RIC_CONTROL] = {"control", true},
    [E2AP_PROCEDURE_RIC_SERVICE_QUERY] = {"service-query", true},
    [E2AP_PROCEDURE_RIC_SERVICE_UPDATE] = {"service-update"},
    [E2AP_PROCEDURE_RIC_SUBSCRIPTION] = {"subscription", true},
    [E2AP_PROCEDURE_RIC_SUBSCRIPTION_DELETE] = {"subscription-delete", true},
    [E2AP_PROCEDURE_E2_NODE_CONFIGURATION_UPDATE] = {"configuration-update"},
    [E2AP_PROCEDURE_E2_CONNECTION_UPDATE] = {"connection-update", true},
    [E2AP_PROCEDURE_E2_REMOVAL] = {"removal", true},
    [E2AP_PROCEDURE_RIC_SUBSCRIPTION_MODIFICATION] = {"modification", true},
    [E2AP_PROCEDURE_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED] = {"modification-required"},
    [E2AP_PROCEDURE_RIC_QUERY] = {"query", true},
    [E2AP_PROCEDURE_RIC_SUBSCRIPTION_AUDIT] = {"audit", true},
    [E2AP_PROCEDURE_RIC_SERVICE_LOAD_STATUS] = {"load-status", true},
    [E2AP_PROCEDURE_RIC_SUBSCRIPTION_STATE_CONTROL] = {"state-control", true},
    [E2AP_PROCEDURE_RIC_ASSISTANCE] = {"assistance"},
};

const char *procedure_word(unsigned code)
{
    return procedures[code].word;
}

static behaviour *row_of(behaviour *table, const char *word, problem *why)
{
    char known[256] = "";
    for (size_t code = 0, length = 0; code < PROCEDURE_CODES; code++) {
        if (!procedures[code].is_requested)
            continue;
        if (strcmp(word, procedures[code].word) == 0)
            return &table[code];
        length += (size_t)snprintf(known + length, sizeof known - length, " %s", procedures[code].word);
    }
    fail(why, "%.64s is not a procedure that the RIC requests; choose from%s", word, known);
    return NULL;
}

bool cause_read(const char *text, e2ap_cause *cause, problem *why)
{
    if (!text)
        text = "unspecified";
    suggestion search = {.typed = text};
    for (e2ap_cause_alternative group = E2AP_CAUSE_MISC; group != E2AP_CAUSE_NO_CHOICE; group--) {
        for (unsigned value = 0; value < e2ap_cause_type.members[group - 1].type->count; value++) {
            /* The enumerations share their place in the union. */
            *cause = (e2ap_cause){.choice = group, .misc = value};
            char full[2 * NAME_SIZE];
            snprintf(full, sizeof full, "%s/%s", cause_group_name(cause), cause_name(cause));
            if (strcmp(text, cause_name(cause)) == 0 || strcmp(text, full) == 0)
                return true;
            suggestion_offer(&search, cause_name(cause));
        }
    }
    return fail(why, "%.64s is not a cause%s; give E2AP's name, such as om-intervention", text,
                suggestion_hint(&search));
}

bool behave_rejecting(behaviour *table, const char *procedure, const char *value, problem *why)
{
    behaviour *row = row_of(table, procedure, why);
    e2ap_cause cause;
    if (!row || !cause_read(value, &cause, why))
        return false;
    row->refusal = cause;
    row->silent = false;
    return true;
}

bool behave_late(behaviour *table, const char *procedure, const char *value, problem *why)
{
    behaviour *row = row_of(table, procedure, why);
    int64_t delay_ms;
    if (!row)
        return false;
    if (!value || !text_to_integer(value, 0, MAX_DELAY_MS, &delay_ms))
        return fail(why, "expected a delay from 0 to %d ms after the procedure", MAX_DELAY_MS);
    row->delay_ms = (uint32_t)delay_ms;
    row->silent = false;
    return true;
}

static bool replace(behaviour *row, behaviour wanted, const char *value, problem *why)
{
    if (!row)
        return false;
    if (value)
        return fail(why, "expected nothing after the procedure");
    *row = wanted;
    return true;
}

bool behave_silently(behaviour *table, const char *procedure, const char *value, problem *why)
{
    return replace(row_of(table, procedure, why), (behaviour){.silent = true}, value, why);
}

bool behave_normally(behaviour *table, const char *procedure, const char *value, problem *why)
{
    if (procedure)
        return replace(row_of(table, procedure, why), (behaviour){0}, value, why);
    memset(table, 0, PROCEDURE_CODES * sizeof *table);
    return true;
}
