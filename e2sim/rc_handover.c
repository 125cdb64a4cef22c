/* RC style 3: a handover that the RIC orders, that the node asks about, or that a policy leaves to the node. */
#include "asn1/per.h"
#include "e2sim/rc.h"

/* The node asks about a UE whose SINR is poor while the other cell's is better by the margin, and then waits. */
enum { POOR_SINR_DB = 8, MARGIN_DB = 3, ASK_AGAIN_MS = 2000 };

enum { TARGET = 1, TARGET_CHOICE, NR_CELL, NR_CGI, EUTRA_CELL, EUTRA_CGI };
enum { OFFSET = 1, MAX_OFFSET_DB = 60 };

const parameter_row target_parameters[] = {
    {TARGET, 0, HOLDS_STRUCTURE, "Target Primary Cell ID"},
    {TARGET_CHOICE, TARGET, HOLDS_STRUCTURE, "CHOICE Target Cell"},
    {NR_CELL, TARGET_CHOICE, HOLDS_STRUCTURE, "NR Cell"},
    {NR_CGI, NR_CELL, HOLDS_OCTETS, "NR CGI"},
    {EUTRA_CELL, TARGET_CHOICE, HOLDS_STRUCTURE, "E-UTRA Cell"},
    {EUTRA_CGI, EUTRA_CELL, HOLDS_OCTETS, "E-UTRA CGI"},
    {0},
};

const parameter_row policy_parameters[] = {{OFFSET, 0, HOLDS_INTEGER, "Handover Offset"}, {0}};

static unsigned other_cell(const radio_ue *ue)
{
    return (ue->cell + 1) % RADIO_CELLS;
}

static double sinr_db(const sim_node *node, const radio_ue *ue, unsigned cell)
{
    return radio_sinr_db(node->radio, ue, cell, sim_now(node->sim));
}

static double gain_db(const sim_node *node, const radio_ue *ue)
{
    return sinr_db(node, ue, other_cell(ue)) - sinr_db(node, ue, ue->cell);
}

static void hand_over(sim_node *node, const call_subject *move)
{
    if (move->ue->cell == move->cell)
        return;
    move->ue->cell = move->cell;
    move->ue->moved_ms = sim_now(node->sim);
    sim_tell(node, "handover", json_pack("{si si}", "ue", (int)move->ue->number, "cell", (int)move->cell + 1));
}

static bool read_target(sim_node *node, const flat_parameters *given, e2sm_cgi *target)
{
    /* Each level of the tree once, which leaves room for one cell only. */
    const struct flat_parameter *leaf = given->count == 4 ? &given->items[3] : NULL;
    asn_arena *arena = &node->sim->decoded;
    if (leaf && leaf->id == NR_CGI) {
        target->choice = E2SM_CGI_NR_CGI;
        return asn_decode(&e2sm_nr_cgi_type, leaf->octets, arena, &target->nr_cgi, NULL);
    }
    target->choice = E2SM_CGI_EUTRA_CGI;
    return leaf && leaf->id == EUTRA_CGI &&
           asn_decode(&e2sm_eutra_cgi_type, leaf->octets, arena, &target->eutra_cgi, NULL);
}

verdict handover_control(sim_node *node, radio_ue *ue, const flat_parameters *given, const call_subject *call,
                         problem *why)
{
    call_subject move = {.ue = ue};
    e2sm_cgi target = {0};
    if (call && !given->count)
        move.cell = call->cell;
    else if (!read_target(node, given, &target))
        return REFUSE(CONTROL_MESSAGE_INVALID, why, "it needs one target: an NR-CGI or an EUTRA-CGI in PER");
    else if (!identity_find_cell(&node->identity, &target, &node->sim->scratch, &move.cell))
        return REFUSE(CONTROL_FAILED_TO_EXECUTE, why, "the node has no such cell");
    if (move.cell == ue->cell)
        return REFUSE(CONTROL_FAILED_TO_EXECUTE, why, "UE %u is in that cell already", ue->number);
    hand_over(node, &move);
    return GRANTED;
}

bool handover_insert_check(const sim_node *node, const rc_action_definition_format3 *insert, problem *why)
{
    if (insert->ric_insert_indication_id != ACTION_HANDOVER || insert->ran_p_insert_indication_list.count != 1 ||
        insert->ran_p_insert_indication_list.items->ran_parameter_id != TARGET)
        return fail(why, "the only indication is 1, with parameter 1");
    return !insert->has_ue_id || radio_find_ue(node->radio, ue_number_of(&insert->ue_id)) ||
           fail(why, "the node has no such UE");
}

/* Of the UEs that are due, the one that has waited longest. */
static radio_ue *ue_to_ask_about(const sim_node *node, const rc_action_definition_format3 *insert)
{
    radio_ue *chosen = NULL;
    for (radio_ue *ue = node->radio->ues; ue != node->radio->ues + node->radio->ue_count; ue++)
        if ((!insert->has_ue_id || ue_number_of(&insert->ue_id) == ue->number) &&
            ue->next_ask_ms <= sim_now(node->sim) && (!chosen || ue->next_ask_ms < chosen->next_ask_ms) &&
            sinr_db(node, ue, ue->cell) < POOR_SINR_DB && gain_db(node, ue) > MARGIN_DB)
            chosen = ue;
    return chosen;
}

static parameter target_of(sim_node *node, unsigned cell)
{
    parameter tree = {identity_is_lte(&node->identity) ? EUTRA_CGI : NR_CGI, parameter_octets(cell_octets(node, cell))};
    for (int64_t parent; (parent = parameter_find(target_parameters, tree.ran_parameter_id)->parent);)
        tree = (parameter){parent, parameter_structure(node, tree)};
    return tree;
}

bool handover_ask(sim_node *node, const rc_action_definition_format3 *insert, indication_payload *payload)
{
    radio_ue *ue = ue_to_ask_about(node, insert);
    if (!ue)
        return false;
    ue->next_ask_ms = sim_now(node->sim) + ASK_AGAIN_MS;
    parameter target = target_of(node, other_cell(ue));
    rc_indication_header header = {
        {.choice = RC_INDICATION_HEADER_RIC_INDICATION_HEADER_FORMATS_FORMAT2,
         .indication_header_format2 = {identity_of_ue(&node->identity, ue->number, &node->sim->scratch), STYLE_MOBILITY,
                                       ACTION_HANDOVER}}};
    rc_indication_message message = {{.choice = RC_INDICATION_MESSAGE_RIC_INDICATION_MESSAGE_FORMATS_FORMAT5,
                                      .indication_message_format5 = {{&target, 1}}}};
    payload->header = sim_encode(node->sim, &rc_indication_header_type, &header);
    payload->message = sim_encode(node->sim, &rc_indication_message_type, &message);
    payload->subject = (call_subject){ue, other_cell(ue), hand_over};
    return true;
}

bool handover_policy_read(sim_node *node, const rc_action_definition_format2 *policy, int64_t *offset_db, problem *why)
{
    const rc_action_definition_format2_item *rule = policy->ric_policy_conditions_list.items;
    const rc_ric_policy_action *action = &rule->ric_policy_action;
    if (policy->ric_policy_conditions_list.count != 1 || rule->has_ric_policy_condition_definition ||
        action->ric_policy_action_id != ACTION_HANDOVER ||
        (action->has_ric_policy_decision && action->ric_policy_decision != RC_RIC_POLICY_ACTION_DECISION_ACCEPT))
        return fail(why, "a policy has one rule, which accepts action 1 without a condition");
    flat_parameters given;
    if (!parameters_flatten(node, policy_parameters, action->ran_parameters_list.items,
                            action->has_ran_parameters_list ? action->ran_parameters_list.count : 0, &given, why))
        return false;
    *offset_db = given.count == 1 ? given.items->integer : -1;
    return (*offset_db >= 0 && *offset_db <= MAX_OFFSET_DB) ||
           fail(why, "it needs one offset from 0 to %d dB", MAX_OFFSET_DB);
}

void handover_policy_enforce(sim_node *node, int64_t offset_db)
{
    for (radio_ue *ue = node->radio->ues; ue != node->radio->ues + node->radio->ue_count; ue++)
        if (gain_db(node, ue) > (double)offset_db)
            hand_over(node, &(call_subject){.ue = ue, .cell = other_cell(ue)});
}
