/* Time and chance that a test decides. With FAKES_LDFLAGS, they stand in for clock_gettime and getentropy. */
#pragma once

#include "common/base.h"

#define NEVER UINT64_MAX

/* What monotonic_ms gives. The calendar moves with it. */
extern uint64_t fake_now_ms;

/* Sets the time back to its start, and chance to the sequence of this seed. */
void fake_restart(uint64_t seed);
/* Below `bound`, which is not 0. */
unsigned fake_random(size_t bound);
