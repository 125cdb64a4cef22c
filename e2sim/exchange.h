/* The procedures that a node has started and whose answer it awaits. Each ends in one "outcome" event. */
#pragma once

#include "e2sim/procedures.h"

enum { MAX_EXCHANGES = 128, ANSWER_WAIT_MS = 10000 };

typedef struct {
    sim_link *link;
    const e2ap_pdu *request;
    const e2ap_pdu *answer; /* also an Error Indication; NULL after a timeout or an abort */
    bool succeeded;
    json_t *fields; /* of the event, to be added to */
} exchange_end;

typedef void exchange_conclusion(const exchange_end *end);

/* `conclude` may be NULL. It is not called if this fails. */
bool exchange_start(sim_link *link, const e2ap_pdu *request, exchange_conclusion *conclude, problem *why);
bool exchange_in_progress(const sim_node *node, e2ap_message_kind request);

message_handler on_answer;
/* Ends the exchange that an Error Indication names, if any. */
void exchange_take_error(sim_node *node, const e2ap_pdu *error);
/* Those on the link, or those of the RIC services if it is NULL. */
void exchanges_abort(sim_node *node, const sim_link *link);

/* `answer` may be NULL. */
json_t *outcome_fields(unsigned procedure_code, const char *result, const e2ap_pdu *answer);
/* Adds {key: id, "cause": ...} to the event's list "refused". */
void outcome_add_refusal(const exchange_end *end, const char *key, json_t *id, const e2ap_cause *cause);
