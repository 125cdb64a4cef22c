/* Commands from standard input, and JSON lines to standard output. */
#pragma once

#include <uv.h>

#include "e2sim/command.h"

typedef struct {
    uv_poll_t input; /* the loop closes it */
    simulation *sim;
    char line[MAX_COMMAND_SIZE + 1];
    size_t size; /* stops one past the limit */
} console;

/* The end of the input ends only the commands. */
bool console_open(console *self, uv_loop_t *loop, simulation *sim, problem *why);
void console_print(const json_t *line);
