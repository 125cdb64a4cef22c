/* Signals as input, for the commands that run until they are told to stop. */
#pragma once

#include "common/base.h"

/*
 * A descriptor that is readable after SIGINT, SIGTERM or SIGHUP, and after SIGCHLD if asked; -1 on failure. A shell
 * starts background jobs with SIGINT ignored, so that is overruled; an ignored SIGHUP is nohup's, and is not.
 * Also ignores SIGPIPE. Call it before any thread starts.
 */
int signals_open(bool with_children, problem *why);

/* Empties the descriptor. True if there was a request to stop. */
bool signals_take_stop(int descriptor);

/* Undoes signals_open, in a child. */
void signals_restore(void);
