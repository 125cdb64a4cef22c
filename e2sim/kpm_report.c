/* The three formats of a KPM indication message. */
#include "common/memory.h"
#include "e2sim/kpm_action.h"
#include "e2sim/kpm_match.h"
#include "e2sim/kpm_metrics.h"

typedef struct {
    sim_node *node;
    asn_arena *arena;
    const report_plan *plan;
    radio_usage *usage; /* per row, then per UE */
} report;

static radio_usage *usage_of(const report *r, size_t row, size_t ue)
{
    return &r->usage[row * r->node->radio->ue_count + ue];
}

static metric_tally tally_for(const report *r, const kpm_measurement_type *type)
{
    unsigned cells = r->plan->style == STYLE_NODE && !r->plan->one_cell ? RADIO_CELLS : 1;
    return (metric_tally){.metric = metric_find(r->node, type, false),
                          .prbs = cells * r->node->radio->prbs,
                          .period_ms = r->plan->granularity_ms};
}

static bool is_in_scope(const report *r, size_t ue)
{
    return !r->plan->one_cell || r->node->radio->ues[ue].cell == r->plan->cell;
}

static kpm_measurement_data empty_rows(const report *r, size_t width)
{
    kpm_measurement_data data = {.count = r->plan->row_count};
    ARENA_LIST(r->arena, data, data.count);
    ASN_EACH (row, data)
        ARENA_LIST(r->arena, row->meas_record, width);
    return data;
}

static void append(kpm_measurement_data *data, size_t row, const metric_tally *tally)
{
    kpm_measurement_record *record = &data->items[row].meas_record;
    record->items[record->count++] = tally_result(tally);
}

/* A UE is judged by the last granularity period. */
static bool ue_matches(const report *r, const kpm_matching_cond_list *conditions, size_t ue)
{
    return is_in_scope(r, ue) &&
           conditions_match(r->node, conditions, &r->node->radio->ues[ue], usage_of(r, r->plan->row_count - 1, ue));
}

static e2sm_ue_id id_of(const report *r, size_t ue)
{
    return identity_of_ue(&r->node->identity, r->node->radio->ues[ue].number, r->arena);
}

/* Over the UEs from `first` up to, but without, `end`. */
static kpm_indication_message_format1 format1(const report *r, size_t first, size_t end)
{
    kpm_measurement_data data = empty_rows(r, r->plan->column_count);
    ASN_EACH (measurement, r->plan->measurements) {
        const metric_tally empty = tally_for(r, &measurement->meas_type);
        ASN_EACH (label, measurement->label_info_list) {
            for (size_t row = 0; row < data.count; row++) {
                metric_tally tally = empty;
                for (size_t ue = first; ue < end; ue++)
                    if (is_in_scope(r, ue) && label_matches(r->node, &label->meas_label, &r->node->radio->ues[ue]))
                        tally_add(&tally, usage_of(r, row, ue));
                append(&data, row, &tally);
            }
        }
    }
    return (kpm_indication_message_format1){.meas_data = data,
                                            .has_meas_info_list = true,
                                            .meas_info_list = r->plan->measurements,
                                            .has_granul_period = true,
                                            .granul_period = (int64_t)r->plan->granularity_ms};
}

/* Adds a column for each UE that the measurement's conditions select. */
static kpm_measurement_cond_ue_id_item add_matching(const report *r, const kpm_measurement_cond_item *measurement,
                                                    kpm_measurement_data *data)
{
    const metric_tally empty = tally_for(r, &measurement->meas_type);
    kpm_matching_ue_id_list ues = {0};
    ARENA_LIST(r->arena, ues, r->node->radio->ue_count);
    for (size_t ue = 0; ue < r->node->radio->ue_count; ue++) {
        if (!ue_matches(r, &measurement->matching_cond, ue))
            continue;
        ues.items[ues.count++].ue_id = id_of(r, ue);
        for (size_t row = 0; row < data->count; row++) {
            metric_tally tally = empty;
            tally_add(&tally, usage_of(r, row, ue));
            append(data, row, &tally);
        }
    }
    return (kpm_measurement_cond_ue_id_item){.meas_type = measurement->meas_type,
                                             .matching_cond = measurement->matching_cond,
                                             .has_matching_ue_id_list = ues.count > 0,
                                             .matching_ue_id_list = ues};
}

/* A measurement that selects no UE holds its place with one noValue. */
static bool format2(const report *r, kpm_indication_message_format2 *message)
{
    *message = (kpm_indication_message_format2){
        .meas_data = empty_rows(r, r->plan->column_count * (r->node->radio->ue_count + 1)),
        .has_granul_period = true,
        .granul_period = (int64_t)r->plan->granularity_ms};
    kpm_measurement_cond_ue_id_list *columns = &message->meas_cond_ue_id_list;
    ARENA_LIST(r->arena, *columns, r->plan->conditional.count);
    bool any = false;
    ASN_EACH (measurement, r->plan->conditional) {
        kpm_measurement_cond_ue_id_item *column = &columns->items[columns->count++];
        *column = add_matching(r, measurement, &message->meas_data);
        any |= column->has_matching_ue_id_list;
        if (!column->has_matching_ue_id_list)
            ASN_EACH (row, message->meas_data)
                row->meas_record.items[row->meas_record.count++].choice = KPM_MEASUREMENT_RECORD_ITEM_NO_VALUE;
    }
    return any;
}

static bool format3(const report *r, kpm_indication_message_format3 *message)
{
    kpm_ue_measurement_report_list list = {0};
    ARENA_LIST(r->arena, list, r->node->radio->ue_count);
    for (size_t ue = 0; ue < r->node->radio->ue_count; ue++)
        if (r->plan->listed ? r->plan->listed[ue] && is_in_scope(r, ue) : ue_matches(r, &r->plan->conditions, ue))
            list.items[list.count++] = (kpm_ue_measurement_report_item){id_of(r, ue), format1(r, ue, ue + 1)};
    message->ue_meas_report_list = list;
    return list.count > 0;
}

bool report_build(sim_node *node, const report_plan *plan, uint64_t start_ms, kpm_indication_message *message)
{
    report r = {.node = node, .arena = &node->sim->scratch, .plan = plan};
    r.usage = arena_array(r.arena, plan->row_count * node->radio->ue_count, sizeof *r.usage);
    for (size_t row = 0; row < plan->row_count; row++)
        radio_measure(node->radio, start_ms + row * plan->granularity_ms, plan->granularity_ms, usage_of(&r, row, 0));

    kpm_indication_message_formats *formats = &message->indication_message_formats;
    *formats = (kpm_indication_message_formats){.choice = message_format_of(plan->style)};
    if (formats->choice == KPM_INDICATION_MESSAGE_FORMATS_FORMAT2)
        return format2(&r, &formats->indication_message_format2);
    if (formats->choice == KPM_INDICATION_MESSAGE_FORMATS_FORMAT3)
        return format3(&r, &formats->indication_message_format3);
    size_t first = 0, end = node->radio->ue_count;
    if (plan->style == STYLE_ONE_UE) {
        while (!plan->listed[first])
            first++;
        end = first + 1;
    }
    formats->indication_message_format1 = format1(&r, first, end);
    return true;
}
