/* OAI's gNB aborts on requests that are valid, and does not name itself. Only its KPM styles give it away. */
#pragma once

#include <lyric/kpm.h>

bool kpm_like_oai(const lyric_kpm_function *function);
bool node_like_oai(const lyric_node *node);
