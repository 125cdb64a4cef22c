/* On a full disk no daemon can start. Waiting for room brings the RIC back without anyone having to start it again. */
#pragma once

#include "common/base.h"

/* Returns at once if there is room, or if `owner` runs on `dir` already. False if a signal said to stop. */
bool room_await(const char *dir, const char *owner);
