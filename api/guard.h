/* Who may ask what. The API has no credentials, so it trusts only programs on its own host, and no web page. */
#pragma once

#include "api/exchange.h"

/* False if it has refused the request. */
bool guard_admits(exchange *request, const char *method);
