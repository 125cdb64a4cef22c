/* The calls that INSERT actions have suspended, each until a RIC Control names it (E2AP 8.2.3.2, 8.2.4.3). */
#pragma once

#include "e2sim/function.h"

/* A node forgets all but its latest calls. */
enum { MAX_CALL_PROCESSES = 1024 };

/* Returns the new call's RIC Call Process ID. */
asn_octets call_process_open(sim_node *node, const action_request *insert);
verdict call_process_check(const sim_node *node, asn_octets id);
/* `id` has passed the check. */
void call_process_close(sim_node *node, asn_octets id);
void call_processes_drop(sim_node *node);
