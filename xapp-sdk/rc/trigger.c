/* Event triggers of one condition. */
#include "xapp-sdk/rc/private.h"

/* Of the one condition, and of its one UE or cell. */
enum { ONLY_ID = 1 };
enum { MAX_CHANGE_ID = 512 };

/* A trigger's style is also its format. */
static const struct {
    uint32_t style, max_type, min_id, max_id;
    bool takes_ue, takes_cell, takes_conditions;
} KINDS[] = {
    [LYRIC_RC_ON_ENCODED] = {0},
    [LYRIC_RC_ON_RRC_MESSAGE] = {1, E2SM_RRC_CLASS_NR_UL_DCCH, 0, UINT32_MAX, .takes_ue = true},
    [LYRIC_RC_ON_INTERFACE_MESSAGE] = {1, E2SM_INTERFACE_TYPE_W1, 0, UINT32_MAX, .takes_ue = true},
    [LYRIC_RC_ON_BREAKPOINT] = {2, UINT16_MAX, 1, UINT16_MAX, .takes_ue = true, .takes_conditions = true},
    [LYRIC_RC_ON_NODE_CHANGE] = {3, 0, 1, MAX_CHANGE_ID, .takes_cell = true},
    [LYRIC_RC_ON_RRC_STATE] = {4, 0, 0, RC_RRC_STATE_RRC_IDLE + 1, .takes_ue = true},
    [LYRIC_RC_ON_UE_ID_CHANGE] = {4, 0, 1, MAX_CHANGE_ID, .takes_ue = true},
    [LYRIC_RC_ON_L2_STATE] = {4, .takes_ue = true, .takes_conditions = true},
    [LYRIC_RC_ON_DEMAND] = {5, .takes_ue = true, .takes_cell = true},
};

/* What an rc_event_trigger points to. */
typedef struct {
    rc_event_trigger_ue_info_item ue;
    rc_event_trigger_cell_info_item cell;
    rc_ran_parameter_testing tests;
    rc_event_trigger_format1_item message;
    rc_event_trigger_format3_item node_change;
    rc_event_trigger_format4_item ue_change;
    rc_trigger_type_choice_rrc_state_item state;
} trigger_parts;

static const char *harm_to_oai(const lyric_rc_trigger *given)
{
    if (given->ue || given->cell || given->conditions.count)
        return "a trigger with a UE, a cell or conditions";
    return given->kind == LYRIC_RC_ON_INTERFACE_MESSAGE ? "a trigger on an interface's message" : NULL;
}

static lyric_status check(const rc_job *job, const lyric_rc_trigger *given)
{
    if ((size_t)given->kind >= COUNT_OF(KINDS) || (given->kind == LYRIC_RC_ON_ENCODED) != (given->encoded.size > 0))
        return xapp_fail(LYRIC_INVALID, "a trigger needs either a kind, such as LYRIC_RC_ON_BREAKPOINT, or `encoded`");
    const __typeof__(*KINDS) *kind = &KINDS[given->kind];
    if (given->type > kind->max_type || given->id < kind->min_id || given->id > kind->max_id)
        return xapp_fail(LYRIC_INVALID, "a trigger of this kind takes a type up to %u and an id from %u to %u",
                         kind->max_type, kind->min_id, kind->max_id);
    if ((given->ue && !kind->takes_ue) || (given->cell && !kind->takes_cell) ||
        (given->conditions.count && !kind->takes_conditions))
        return xapp_fail(LYRIC_INVALID, "a trigger has a UE, a cell or conditions that its kind does not take");
    lyric_status status = XAPP_CHECK_RESERVED(given, "lyric_rc_trigger");
    if (!status && kind->style)
        status = rc_job_require(job, LYRIC_RC_TRIGGER, kind->style, 0);
    if (!status && given->kind == LYRIC_RC_ON_BREAKPOINT)
        status = rc_job_require(job, LYRIC_RC_BREAKPOINT, given->type, given->id);
    return status ?: rc_job_spare_oai(job, harm_to_oai(given));
}

static lyric_status check_conditions(const rc_job *job, const lyric_rc_trigger *given)
{
    const lyric_rc_offer *point = rc_offer_find(&job->function, LYRIC_RC_BREAKPOINT, given->type, given->id);
    if (given->kind != LYRIC_RC_ON_BREAKPOINT || !point)
        return LYRIC_OK;
    rc_job at_point = *job;
    at_point.offer = *point;
    return rc_job_check(&at_point, given->conditions, point->params);
}

static rc_message_type_choice write_message(const lyric_rc_trigger *given)
{
    if (given->kind == LYRIC_RC_ON_RRC_MESSAGE)
        return (rc_message_type_choice){
            RC_MESSAGE_TYPE_CHOICE_RRC,
            .message_type_choice_rrc.rrc_message = {{E2SM_RRC_MESSAGE_ID_RRC_TYPE_NR, .nr = given->type}, given->id}};
    return (rc_message_type_choice){RC_MESSAGE_TYPE_CHOICE_NI,
                                    .message_type_choice_ni = {.ni_type = given->type,
                                                               .ni_message = {.interface_procedure_id = given->id},
                                                               .has_ni_message = true}};
}

static rc_trigger_type_choice write_ue_change(const lyric_rc_trigger *given, trigger_parts *parts)
{
    if (given->kind == LYRIC_RC_ON_UE_ID_CHANGE)
        return (rc_trigger_type_choice){RC_TRIGGER_TYPE_CHOICE_UE_ID, .trigger_type_choice_ue_id = {given->id}};
    if (given->kind == LYRIC_RC_ON_L2_STATE)
        return (rc_trigger_type_choice){RC_TRIGGER_TYPE_CHOICE_L2_STATE,
                                        .trigger_type_choice_l2_state = {parts->tests}};
    parts->state.state_changed_to = given->id ? given->id - 1 : RC_RRC_STATE_ANY;
    return (rc_trigger_type_choice){RC_TRIGGER_TYPE_CHOICE_RRC_STATE,
                                    .trigger_type_choice_rrc_state = {{&parts->state, 1}}};
}

static void write_format(const lyric_rc_trigger *given, trigger_parts *parts,
                         rc_event_trigger_ric_event_trigger_formats *out)
{
#define WITH_UE .has_associated_ue_info = given->ue, .associated_ue_info = { {&parts->ue, 1} }
#define WITH_CELL .has_associated_cell_info = given->cell, .associated_cell_info = {{&parts->cell, 1}}
    out->choice = KINDS[given->kind].style;
    switch (out->choice) {
    case RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT1:
        parts->message = (rc_event_trigger_format1_item){ONLY_ID, write_message(given), WITH_UE};
        out->event_trigger_format1 = (rc_event_trigger_format1){.message_list = {&parts->message, 1}};
        break;
    case RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT2:
        out->event_trigger_format2 = (rc_event_trigger_format2){given->type, given->id, parts->tests, WITH_UE,
                                                                .has_associated_e2_node_info = parts->tests.count};
        break;
    case RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT3:
        parts->node_change = (rc_event_trigger_format3_item){ONLY_ID, given->id, WITH_CELL};
        out->event_trigger_format3 = (rc_event_trigger_format3){{&parts->node_change, 1}};
        break;
    case RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT4:
        parts->ue_change = (rc_event_trigger_format4_item){ONLY_ID, write_ue_change(given, parts), WITH_UE};
        out->event_trigger_format4 = (rc_event_trigger_format4){{&parts->ue_change, 1}};
        break;
    default:
        out->event_trigger_format5 =
            (rc_event_trigger_format5){RC_EVENT_TRIGGER_FORMAT5_ON_DEMAND_TRUE, WITH_UE, WITH_CELL};
    }
}

lyric_status rc_write_trigger(rc_job *job, const lyric_rc_trigger *given, lyric_bytes *bytes)
{
    *bytes = given->encoded;
    lyric_status status = check(job, given);
    if (status || given->kind == LYRIC_RC_ON_ENCODED)
        return status;
    trigger_parts parts = {
        .ue = {ONLY_ID, .ue_type.choice = RC_EVENT_TRIGGER_UE_INFO_ITEM_UE_TYPE_CHOICE_INDIVIDUAL},
        .cell = {ONLY_ID, .cell_type.choice = RC_EVENT_TRIGGER_CELL_INFO_ITEM_CELL_TYPE_CHOICE_INDIVIDUAL},
    };
    e2sm_ue_id *ue = &parts.ue.ue_type.ue_type_choice_individual.ue_id;
    e2sm_cgi *cell = &parts.cell.cell_type.cell_type_choice_individual.cell_global_id;
    if ((given->ue && (status = ue_to_e2sm(given->ue, &job->arena, ue))) ||
        (given->cell && (status = cell_to_e2sm(given->cell, &job->arena, cell))) ||
        (status = rc_write_conditions(job, given->conditions, &parts.tests)) || (status = check_conditions(job, given)))
        return status;
    rc_event_trigger trigger = {0};
    write_format(given, &parts, &trigger.ric_event_trigger_formats);
    return rc_job_encode(job, &rc_event_trigger_type, &trigger, bytes);
}
