/* E2SM's common part, for every service model's layer: the names of functions, UEs and cells. */
#pragma once

#include <lyric/ue.h>

#include "asn1/arena.h"
#include "schema/e2sm.h"

#define O_RAN_OID "1.3.6.1.4.1.53148."

/* The function whose OID fits the shell pattern or, failing that, whose definition has the short name. Takes NULL. */
const lyric_function *model_function(const lyric_node *node, const char *oid_pattern, const char *short_name);

/* A node's text as a printable string, or NULL when memory runs out. */
char *model_string(asn_arena *arena, asn_text text);

void ue_from_e2sm(const e2sm_ue_id *id, lyric_ue *ue);
/* False for a form that a later version added. */
bool cell_from_e2sm(const e2sm_cgi *cgi, lyric_cell *cell);

/* These check what the user gave. The result points into `arena`. */
lyric_status ue_to_e2sm(const lyric_ue *ue, asn_arena *arena, e2sm_ue_id *id);
lyric_status cell_to_e2sm(const lyric_cell *cell, asn_arena *arena, e2sm_cgi *cgi);

/* Big-endian numbers of at most 8 octets. `storage` holds the octets. */
uint64_t octets_value(asn_octets octets);
asn_octets octets_of(uint64_t value, size_t size, uint8_t *storage);
