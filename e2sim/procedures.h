/* The node's side of E2AP clause 8: a file per procedure, and a row in dispatch.c per message that it takes. */
#pragma once

#include "e2sim/node.h"
#include "e2sim/verdict.h"

/* What the network reports. */
void sim_link_receive(sim_link *link, asn_octets bytes);
void sim_link_oversize(sim_link *link, size_t size);

/* A handler sends the successful outcome itself. If it refuses, dispatch sends the failure. */
typedef verdict message_handler(sim_link *link, const e2ap_pdu *pdu);

message_handler on_setup_response, on_setup_failure;
message_handler on_subscription_request, on_subscription_delete_request;
message_handler on_control_request, on_query_request;
message_handler on_error_indication;

void send_setup_request(sim_link *link);

/* The procedure's failure message if it has one and `received` names its request, else an Error Indication. */
void send_refusal(sim_link *link, const e2ap_pdu *received, e2ap_cause cause);
/* `received` may be partly decoded. */
void send_error_indication(sim_link *link, const e2ap_pdu *received, e2ap_cause cause);

/* Whether Criticality Diagnostics has a word for it. */
static inline bool is_diagnosable(asn_finding finding)
{
    return finding.problem == ASN_MISSING || finding.problem == ASN_NOT_UNDERSTOOD;
}
