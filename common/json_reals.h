/* jansson would write 0.1 as 0.10000000000000001. */
#pragma once

#include <jansson.h>

/* A flag for json_dumps: the fewest digits, from 15, with which every real in the value reads back the same. */
size_t json_short_reals(const json_t *value);
