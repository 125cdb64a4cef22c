/* Who may ask what. On loopback the API trusts programs on its own host, and no other site's page. Beyond, tokens. */
#pragma once

#include "api/exchange.h"

/* Reads the tokens. False if the settings would leave the API open to the network. */
bool guard_open(const settings *config, problem *why);

/* For a request whose route is known, or NULL if it has none. False if it has refused the request. */
bool guard_admits(exchange *request);
