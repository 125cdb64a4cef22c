/* RAN functions: all that a service model adds to the procedures. Bytes that they return last until the next event. */
#pragma once

#include "e2sim/node.h"
#include "e2sim/verdict.h"

typedef e2ap_ric_action_to_be_setup_item action_request;

/* What a suspended call is about. Zeroed is nothing. */
typedef struct call_subject {
    radio_ue *ue;
    unsigned cell;
    /* If the time to wait runs out, and the subsequent action is Continue. */
    void (*proceed)(sim_node *node, const struct call_subject *subject);
} call_subject;

typedef struct {
    asn_octets header, message;
    call_subject subject; /* of an INSERT */
} indication_payload;

typedef struct {
    uint64_t period_ms; /* of the reports, or of looking for the event; 0 if the trigger is not valid */
    int64_t style;      /* the service model's, if it has several */
} event_trigger;

/* Each node has its own copies. */
struct ran_function {
    int64_t id, revision;
    const char *oid;
    asn_octets (*describe)(sim_node *node);
    event_trigger (*read_trigger)(sim_node *node, asn_octets trigger);
    verdict (*admit)(sim_node *node, const action_request *action, event_trigger event);
    /* For an admitted REPORT or INSERT whose period ends at `end_ms`. False if there is nothing to tell. */
    bool (*indicate)(sim_node *node, const action_request *action, uint64_t period_ms, uint64_t end_ms,
                     indication_payload *payload);
    /* The rest are NULL if the service model has no such service. A POLICY is enforced once a period. */
    void (*enforce)(sim_node *node, const action_request *policy);
    /* To and from a RIC Call Process ID. No call has the number 0. */
    asn_octets (*write_call_id)(sim_node *node, uint32_t number);
    uint32_t (*read_call_id)(sim_node *node, asn_octets id);
    /* `call` is the one that the control resumes, or NULL. */
    verdict (*control)(sim_node *node, const e2ap_ric_control_request *request, const call_subject *call,
                       asn_octets *outcome);
    verdict (*query)(sim_node *node, const e2ap_ric_query_request *request, asn_octets *outcome);

    bool rejected; /* by the RIC */
    ran_function *next;
};

extern const ran_function kpm_function, rc_function, echo_function;

enum { MAX_FUNCTIONS = 256, MAX_REVISION = 4095 };

void functions_open(sim_node *node);
void functions_close(sim_node *node);

/* What a node would offer under an ID: KPM and RC under their own, and else an echo. */
ran_function function_for(int64_t id, int64_t revision);
/* Adds the function, or sets its revision. */
void function_offer(sim_node *node, int64_t id, int64_t revision);
/* Its subscriptions go with it. */
void function_withdraw(sim_node *node, int64_t id);
void function_reject(sim_node *node, int64_t id);

e2ap_ran_function_item function_describe(sim_node *node, const ran_function *function);
e2ap_ran_functions_list functions_describe(sim_node *node);
ran_function *function_offered(const sim_node *node, int64_t id);
/* NULL also if the RIC rejected it. */
const ran_function *function_find(const sim_node *node, int64_t id);
