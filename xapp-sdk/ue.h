/* Between the public identities and E2SM's, for every service model's layer. */
#pragma once

#include <lyric/ue.h>

#include "asn1/arena.h"
#include "schema/e2sm.h"

void ue_from_e2sm(const e2sm_ue_id *id, lyric_ue *ue);

/* These check what the user gave. The result points into `arena`. */
lyric_status ue_to_e2sm(const lyric_ue *ue, asn_arena *arena, e2sm_ue_id *id);
lyric_status cell_to_e2sm(const lyric_cell *cell, asn_arena *arena, e2sm_cgi *cgi);

/* Big-endian numbers of at most 8 octets. `storage` holds the octets. */
uint64_t octets_value(asn_octets octets);
asn_octets octets_of(uint64_t value, size_t size, uint8_t *storage);
