/* E2SM's common part, for every service model's layer: the names of UEs and cells. */
#pragma once

#include <lyric/ue.h>

#include "asn1/arena.h"
#include "schema/e2sm.h"

void ue_from_e2sm(const e2sm_ue_id *id, lyric_ue *ue);
/* False for a form that a later version added. */
bool cell_from_e2sm(const e2sm_cgi *cgi, lyric_cell *cell);

/* These check what the user gave. The result points into `arena`. */
lyric_status ue_to_e2sm(const lyric_ue *ue, asn_arena *arena, e2sm_ue_id *id);
lyric_status cell_to_e2sm(const lyric_cell *cell, asn_arena *arena, e2sm_cgi *cgi);
