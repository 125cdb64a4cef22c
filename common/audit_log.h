/*
 * What operators did, in DIR/audit.log, and what was refused, in DIR/refusals.log: a JSON object on each line. They are
 * two files so that no flood of refusals can push an action out. All daemons append, and nothing waits for the disk.
 */
#pragma once

#include <sys/types.h>

#include "asn1/types.h"
#include "common/log.h"
#include "common/settings.h"

/* Until this is called nothing is recorded. */
void audit_open(const char *program, const settings *config);

/* `status` is HTTP's, or 0 for an action that has only begun. `detail` may be NULL, and is cut to 2,000 characters. */
void audit_action(const char *who, const char *action, const char *target, unsigned status, const char *detail);

/* Beyond the budget, refusals are counted, and the next line has the count. */
void audit_refusal(log_budget *budget, const char *who, const char *action, asn_text target, const char *reason);

enum { AUDIT_USER_SIZE = 32 };
/* A link's peer, in words. Returns `who`. */
const char *audit_user(uid_t user, char who[AUDIT_USER_SIZE]);
