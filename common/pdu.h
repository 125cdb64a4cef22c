/* What can be said of any E2AP message. */
#pragma once

#include "common/outcome.h"

static inline const char *pdu_name(const e2ap_pdu *pdu)
{
    return e2ap_messages[pdu->kind].name;
}

/* Of a PDU that we encoded. */
e2ap_message_kind pdu_peek_kind(asn_octets encoded);

/* The support functions of clause 8.3, as opposed to the RIC services of clause 8.2. */
bool pdu_is_global(e2ap_message_kind kind);

/*
 * RIC Request IDs. Agents key on either half or on both, so the halves are equal and never zero. submgr draws from
 * the lower range and e2term from the upper.
 */
enum { FIRST_SUBMGR_ID = 1, LAST_SUBMGR_ID = 32767, FIRST_E2TERM_ID = 32768, LAST_E2TERM_ID = 65535 };

static inline e2ap_ric_request_id request_id_of(uint16_t number)
{
    return (e2ap_ric_request_id){number, number};
}

/* 0 for NULL, and for an ID that cannot be ours. */
static inline uint16_t request_id_number(const e2ap_ric_request_id *id)
{
    return id && id->ric_requestor_id == id->ric_instance_id ? (uint16_t)id->ric_instance_id : 0;
}

/* The RIC Request ID that a message names, if only in its diagnostics. 0 if none. */
uint16_t pdu_request_number(const e2ap_pdu *pdu);

/* Whether clause 10 has the sender told of it. */
bool finding_is_reported(const asn_finding *finding);

/* Adds Criticality Diagnostics on `offending` to a message that can carry them. `items` is room for their list. */
void pdu_add_diagnostics(const e2ap_pdu *offending, e2ap_pdu *report,
                         e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS]);

/* An Error Indication that names whatever identifiers the offending message has. */
void pdu_error_indication(const e2ap_pdu *offending, e2ap_cause cause, e2ap_pdu *answer);

/* The procedure's failure message, or an Error Indication if it has none or the request lacks what that needs. */
void pdu_refusal(const e2ap_pdu *request, e2ap_cause cause, e2ap_pdu *answer);

/*
 * What a node's answer means for the request: success, a failure message, an Error Indication, or, if there is a
 * `fault`, an answer that was malformed. `request` completes "the node refused ...".
 */
bus_outcome pdu_outcome(problem *wording, const e2ap_pdu *answer, const char *fault, const char *node,
                        const char *request);

/* RIC Time to Wait. A time is rounded up to a step; -1 if there is none that long. */
int time_to_wait_step(uint64_t ms);
uint32_t time_to_wait_ms(e2ap_ric_time_to_wait step);
