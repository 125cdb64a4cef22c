/* How a request ended, as xApps and operators are told. */
#pragma once

#include "common/base.h"
#include "schema/bus.h"

/* The cause may be NULL, or have no choice. Its name is added to the text, which lives in `wording`. */
bus_outcome outcome_of(problem *wording, bus_status status, const e2ap_cause *cause, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* A pointer to one, valid until the end of the enclosing block. */
#define OUTCOME(...) ((const bus_outcome[]){outcome_of(&(problem){{0}}, __VA_ARGS__)})
#define OUTCOME_OK (&(const bus_outcome){.status = BUS_STATUS_OK})
