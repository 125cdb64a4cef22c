/* The API's listening socket. It is ours and not libmicrohttpd's, which would not say why it could not bind. */
#pragma once

#include "common/base.h"

/* Returns the descriptor, or -1. "::" takes IPv4 too. */
int listener_open(const char *address, uint16_t port, problem *why);
