/* What may be sent to a node. E2AP v02 to v07 cannot be told apart, and some nodes abort on what they do not know. */
#pragma once

#include "common/settings.h"
#include "schema/bus.h"

enum { LATEST_E2AP_VERSION = 7 };

bus_profile profile_choose(const settings *config, const char *node, int64_t ppid, bool is_v01);
const char *profile_name(const bus_profile *profile);

/* Whether the RIC may start this procedure. If not, `why` names the setting that allows it. */
bool profile_allows_kind(const bus_profile *profile, e2ap_message_kind kind, const char *node, problem *why);
/* The same, and for what the message holds. */
bool profile_allows(const bus_profile *profile, const e2ap_pdu *pdu, const char *node, problem *why);

/* Whether the RIC starts later versions' procedures unasked. */
static inline bool profile_is_latest(const bus_profile *profile)
{
    return profile->version == LATEST_E2AP_VERSION;
}
