/* What the files behind version.h share. */
#pragma once

#include "e2term/version.h"
#include "schema/v01.h"

/* Fills a zeroed value of one version from its like in the other. False if that cannot say it, or the arena is full. */
bool version_convert(const asn_type *from_type, const void *from, const asn_type *to_type, void *to, asn_arena *arena);

/* The nearest cause. One that the other version lacks becomes "unspecified". */
e2ap_cause version_cause_from_v01(const v01_cause *cause);
v01_cause version_cause_to_v01(const e2ap_cause *cause);

/* Both are false if the arena is full, and may leave the list empty. */
bool version_components_from_v01(peer_version *version, const v01_e2_node_component_config_update_list *components,
                                 asn_arena *arena, e2ap_e2_node_component_config_addition_list *interfaces);
bool version_acks_to_v01(const peer_version *version, const e2ap_e2_node_component_config_addition_ack_list *acks,
                         asn_arena *arena, v01_e2_node_component_config_update_ack_list *answers);

/* Keeps the findings, and adds one for each IE that v07.00 cannot hold. False if the arena is full. */
bool version_pdu_from_v01(peer_version *version, const v01_pdu *old, asn_arena *arena, e2ap_pdu *pdu);

/* `old` starts zeroed. False if v01 cannot say the same. */
bool version_pdu_to_v01(const peer_version *version, const e2ap_pdu *pdu, asn_arena *arena, v01_pdu *old);

/* Whether the bytes are a Subscription Delete Required in a form of v02.00. If not, `pdu` is left as it is. */
bool version_read_delete_required(asn_octets bytes, asn_arena *arena, e2ap_pdu *pdu);
