#pragma once

#include <lyric/xapp.h>

#include "common/action_set.h"
#include "common/bus/bus.h"

bus *sdk_hub(const lyric_xapp *app);
timers *sdk_clock(lyric_xapp *app);
/* A turn of its loop, but for the flush. */
void sdk_work(lyric_xapp *app);
/* Frees it with no word to the RIC. */
void sdk_kill(lyric_xapp *app);
/* What it would state again on a new link. */
const bus_spec *sdk_spec(const lyric_xapp *app, lyric_handle handle, action_set *suspended);
