/* DIR/run/OWNER.pid, whose lock lets one OWNER run per directory. */
#pragma once

#include "common/base.h"

/* Returns the descriptor to keep, or -1. */
int pid_file_claim(const char *dir, const char *owner, problem *why);
bool pid_file_is_held(const char *dir, const char *owner);
void pid_file_release(const char *dir, const char *owner, int descriptor);
