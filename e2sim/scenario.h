/* What the command line asks for. */
#pragma once

#include "common/settings.h"
#include "e2sim/node.h"

typedef struct {
    bool help, commands;
    settings config; /* e2.address is the one address to connect to */
    int64_t gnbs, cus, dus, enbs, ng_enbs, en_gnbs;
    int64_t ues, first_id, seed, ppid;
    int64_t duration_s; /* 0 is until a signal */
    uint8_t plmn[PLMN_SIZE];
    behaviour behaviours[PROCEDURE_CODES];
} scenario;

extern const char scenario_help[];

bool scenario_read(int argc, char **argv, scenario *wanted, problem *why);
void scenario_add_nodes(const scenario *wanted, simulation *sim);
