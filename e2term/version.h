/*
 * Older versions of E2AP, turned into v07.00 at the edge so that nothing behind it knows of them: all of v01.01, and
 * v02.00's forms of Subscription Delete Required. The other versions need no translation.
 */
#pragma once

#include "asn1/per.h"
#include "schema/e2ap.h"

enum {
    VERSION_V01_CODES = E2AP_PROCEDURE_E2_CONNECTION_UPDATE + 1,
    VERSION_MAX_COMPONENTS = 32,
    VERSION_MAX_FUNCTIONS = 256,
};

/* v01 cannot tell two requests of one procedure apart, so an answer is taken to be for the latest. */
typedef struct {
    bool is_open;
    int64_t transaction_id;
} version_request;

typedef struct {
    uint8_t type;       /* a v01_e2_node_component_type */
    uint8_t id_choice;  /* a v01_e2_node_component_id_alternative */
    uint8_t interfaces; /* a bit for each interface type that it was passed on as */
    int64_t unit_id;
} version_component;

/* What is known of one association. Zeroed for a new one. */
typedef struct {
    bool is_v01;
    bool is_known;                            /* a setup, or a first Configuration Update, has shown the version */
    uint8_t next_transaction;                 /* for the node's next request, since v01 has no Transaction IDs */
    version_request asked[VERSION_V01_CODES]; /* by the RIC */

    /* v01's answers repeat more of the node's last request than v07.00's do. Any further ones go unmentioned. */
    size_t component_count, function_count;
    version_component components[VERSION_MAX_COMPONENTS];
    uint16_t functions[VERSION_MAX_FUNCTIONS];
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
