/* The xApp of the `sdk` target: sdk_xapp.c makes its calls, and sdk.c plays the daemons. */
#pragma once

#include <lyric/xapp.h>

#include "tests/fuzz/maker.h"

/* As numbered on every node. */
enum { KPM_FUNCTION, RC_FUNCTION };

const char *pick_node_name(maker *tape);

void xapp_start(maker *from);
/* One call, which the tape chooses. Callbacks make such calls too. */
void xapp_act(void);
void xapp_turn(void);
/* Once the daemons have gone. */
void xapp_finish(void);
