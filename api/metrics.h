/* The API's own share of /metrics. */
#pragma once

#include "api/exchange.h"

void metrics_count_answer(const exchange *request);
