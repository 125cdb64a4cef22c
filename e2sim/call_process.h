/* The calls that INSERT actions have suspended, each until a RIC Control names it (E2AP 8.2.3.2, 8.2.4.3). */
#pragma once

#include "e2sim/subscription.h"

/* A node forgets all but its latest calls, and halts what they held back. */
enum { MAX_CALL_PROCESSES = 1024 };

/* The actions that wait for one INSERT, or for several that run in parallel. */
typedef struct call_hold call_hold;

/* Returns the new call's number. With a subsequent action it joins `*hold`, which it makes if NULL. */
uint32_t call_process_open(const sim_subscription *subscription, const action_request *insert, call_subject subject,
                           call_hold **hold);
void call_hold_keep(call_hold *hold, const occurrence *rest);

verdict call_process_check(const sim_node *node, const ran_function *function, uint32_t id,
                           const call_subject **subject);
/* `id` has passed the check. What the call held back follows in an event of its own. */
void call_process_close(sim_node *node, uint32_t id);
/* Nothing of the subscription is resumed any more. */
void call_processes_forget(const sim_subscription *subscription);
void call_processes_drop(sim_node *node);
