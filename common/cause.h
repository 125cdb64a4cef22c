/* E2AP's Cause. */
#pragma once

#include "schema/e2ap.h"

#define CAUSE_REQUEST(name)                                                                                            \
    ((e2ap_cause){.choice = E2AP_CAUSE_RIC_REQUEST, .ric_request = E2AP_CAUSE_RIC_REQUEST_##name})
#define CAUSE_SERVICE(name)                                                                                            \
    ((e2ap_cause){.choice = E2AP_CAUSE_RIC_SERVICE, .ric_service = E2AP_CAUSE_RIC_SERVICE_##name})
#define CAUSE_NODE(name) ((e2ap_cause){.choice = E2AP_CAUSE_E2_NODE, .e2_node = E2AP_CAUSE_E2_NODE_##name})
#define CAUSE_TRANSPORT(name) ((e2ap_cause){.choice = E2AP_CAUSE_TRANSPORT, .transport = E2AP_CAUSE_TRANSPORT_##name})
#define CAUSE_PROTOCOL(name) ((e2ap_cause){.choice = E2AP_CAUSE_PROTOCOL, .protocol = E2AP_CAUSE_PROTOCOL_##name})
#define CAUSE_MISC(name) ((e2ap_cause){.choice = E2AP_CAUSE_MISC, .misc = E2AP_CAUSE_MISC_##name})

/* Such as "ricRequest" and "control-message-invalid"; "unknown" for what a later version added. */
const char *cause_group_name(const e2ap_cause *cause);
const char *cause_name(const e2ap_cause *cause);
/* Its index within its group. */
unsigned cause_value(const e2ap_cause *cause);
