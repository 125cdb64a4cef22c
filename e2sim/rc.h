/* The parts of the RC function. Where one refuses, `why` is for the log, since E2AP carries only the cause. */
#pragma once

#include "e2sim/function.h"
#include "e2sim/rc_parameters.h"

/* E2SM-RC's numbers. A trigger style has the format of the same number. */
enum { TRIGGER_BREAKPOINT = 2, TRIGGER_UE_CHANGE = 4 };
enum { CALL_MOBILITY = 3, BREAKPOINT_HANDOVER_PREPARATION = 1, UE_HANDED_OVER = 2 };
enum { STYLE_RESOURCES = 2, ACTION_SLICE_QUOTA = 6 };
enum { STYLE_MOBILITY = 3, ACTION_HANDOVER = 1 }; /* of CONTROL, INSERT and POLICY alike */
enum { REPORT_UES = 4, QUERY_CELLS = 1, QUERY_UES = 2 };

extern const parameter_row quota_parameters[], target_parameters[], policy_parameters[];
extern const parameter_row ue_parameters[], cell_parameters[];

static inline bool schedules_slices(const sim_node *node)
{
    return identity_layers(&node->identity) & LAYER_RLC_MAC;
}

static inline bool hands_over(const sim_node *node)
{
    return identity_layers(&node->identity) & LAYER_RRC;
}

asn_octets rc_describe(sim_node *node);

verdict quota_control(sim_node *node, const flat_parameters *given, problem *why);

/* Without parameters, it takes the target that `call` proposed. */
verdict handover_control(sim_node *node, radio_ue *ue, const flat_parameters *given, const call_subject *call,
                         problem *why);
bool handover_insert_check(const sim_node *node, const rc_action_definition_format3 *insert, problem *why);
bool handover_ask(sim_node *node, const rc_action_definition_format3 *insert, indication_payload *payload);
bool handover_policy_read(sim_node *node, const rc_action_definition_format2 *policy, int64_t *offset_db, problem *why);
void handover_policy_enforce(sim_node *node, int64_t offset_db);

/* An NR-CGI or an EUTRA-CGI in PER, which is how a parameter holds a cell. */
asn_octets cell_octets(sim_node *node, unsigned cell);
bool ue_report_check(const rc_action_definition_format1 *report, problem *why);
/* Of the UEs that were handed over from `start_ms` up to, but without, `end_ms`. False if there are none. */
bool ue_report_build(sim_node *node, const rc_action_definition_format1 *report, uint64_t start_ms, uint64_t end_ms,
                     indication_payload *payload);
verdict query_answer(sim_node *node, const e2ap_ric_query_request *request, asn_octets *outcome, problem *why);
