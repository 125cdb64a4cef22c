/* What raw IP needs from the host. The kernel knows nothing of its SCTP ports, so they are claimed here. */
#pragma once

#include "common/transport/transport.h"

bool raw_is_usable(transport_error *error);
/* Each returns a descriptor that holds the port until it is closed, or -1 with errno set. */
int raw_claim_port(uint16_t port);
int raw_claim_free_port(uint16_t *port);
