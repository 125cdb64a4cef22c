/*
 * Older versions of E2AP, turned into v07.00 at the edge so that nothing behind it knows of them: all of v01.01, and
 * v02.00's forms of Subscription Delete Required. The other versions need no translation.
 */
#pragma once

#include "asn1/per.h"
#include "schema/e2ap.h"

enum { VERSION_V01_CODES = E2AP_PROCEDURE_E2_CONNECTION_UPDATE + 1, VERSION_OPEN_REQUESTS = 8 };

/* The Transaction IDs of the RIC's unanswered requests of one procedure, oldest first. */
typedef struct {
    uint8_t ids[VERSION_OPEN_REQUESTS];
    uint8_t count;
} version_requests;

/* What is known of one association. Zeroed for a new one. */
typedef struct {
    bool is_v01;
    bool is_known;            /* a setup, or a first Configuration Update, has shown the version */
    uint8_t next_transaction; /* for the node's next request, since v01 has no Transaction IDs */
    version_requests open[VERSION_V01_CODES];
} peer_version;

/*
 * As asn_decode(&e2ap_pdu_type, ...), also after a failure. What it translates, except an indication, it also encodes
 * in the arena and puts in `*bytes`. Findings are by the rules of the node's version, so a v01 setup may lack IEs that
 * v07.00 demands: `missing_x` is then set, here and when `*bytes` is decoded.
 */
bool version_decode(peer_version *version, asn_octets *bytes, asn_arena *arena, e2ap_pdu *pdu, asn_error *error);

/*
 * The bytes to send: the input itself, or its translation in `scratch`, whose contents are replaced. The input may lie
 * in `scratch`. Empty if the node's version cannot say the same.
 */
asn_octets version_encode(peer_version *version, asn_octets v07_pdu, asn_buffer *scratch);
