/* The wording of failures, shared by the back ends. */
#pragma once

#include "common/transport/address.h"

/* Both return false. The error may be NULL. */
bool transport_fail(transport_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Writes "cannot ACTION ADDRESS: cause; way out" for an errno value. */
bool transport_fail_at(transport_error *error, const char *action, const ip_address *address, int code);
const char *explain_errno(int code);

#define REASON_SHUTDOWN "the peer shut down"
#define REASON_ABORTED "the peer aborted"
#define REASON_RESTARTED "the peer restarted"
#define REASON_SILENT "the peer stopped answering"
#define REASON_REFUSED "connection refused: nothing listens there"
#define REASON_UNANSWERED "no answer: check the address, the port, and that both ends use the same transport"
