/* From a request to its row of the route table. */
#pragma once

#include "api/exchange.h"

/* Fills in the route, the target and the arguments and runs the handler, or refuses the request. */
void router_dispatch(exchange *request, const char *method);
