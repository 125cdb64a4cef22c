/*
 * Flattens the three message formats. Each is a table with a row of values for each granularity period, and a list
 * that says what its columns mean. A column is held as a sample that lacks only its value and time.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "xapp-sdk/kpm/private.h"

typedef struct {
    asn_arena *arena;
    const kpm_plan *plan;
    lyric_kpm_report *report;
    lyric_kpm_sample *samples; /* with room for every value of the message */
    lyric_kpm_sample blank;    /* what all columns start from */
} flattener;

static size_t count_values(const kpm_measurement_data *data)
{
    size_t count = 0;
    ASN_EACH (row, *data)
        count += row->meas_record.count;
    return count;
}

static const char *name_of_id(flattener *flat, int64_t id)
{
    const char *name = flat->plan ? kpm_plan_metric_name(flat->plan, id) : NULL;
    if (name)
        return name;
    char text[24];
    snprintf(text, sizeof text, "#%" PRId64, id);
    return model_string(flat->arena, text_of(text));
}

static bool set_metric(flattener *flat, const kpm_measurement_type *type, lyric_kpm_sample *column)
{
    if (type->choice == KPM_MEASUREMENT_TYPE_MEAS_NAME) {
        column->metric = model_string(flat->arena, type->meas_name);
    } else if (type->choice == KPM_MEASUREMENT_TYPE_MEAS_ID) {
        column->metric_id = kpm_metric_id(type->meas_id);
        column->metric = name_of_id(flat, type->meas_id);
    }
    return column->metric;
}

static bool set_ue(flattener *flat, const e2sm_ue_id *id, lyric_kpm_sample *column)
{
    struct {
        lyric_ue ue;
        char name[LYRIC_UE_TEXT_SIZE];
    } * named;
    if (!KPM_NEW(flat->arena, named, 1))
        return false;
    ue_from_e2sm(id, &named->ue);
    column->ue = &named->ue;
    column->ue_name = lyric_ue_text(&named->ue, named->name);
    return true;
}

static void add_sample(flattener *flat, const lyric_kpm_sample *column, const kpm_measurement_data *data, size_t row,
                       size_t index)
{
    lyric_kpm_sample *sample = &flat->samples[flat->report->count++];
    *sample = *column;
    sample->incomplete = data->items[row].has_incomplete_flag;
    sample->time_us += (int64_t)row * column->granularity_ms * 1000;
    const kpm_measurement_record_item *value = &data->items[row].meas_record.items[index];
    if (value->choice == KPM_MEASUREMENT_RECORD_ITEM_INTEGER) {
        sample->kind = LYRIC_KPM_INTEGER;
        sample->value = (double)value->integer;
    } else if (value->choice == KPM_MEASUREMENT_RECORD_ITEM_REAL) {
        sample->kind = LYRIC_KPM_REAL;
        sample->value = value->real;
    }
}

/* Values past the last column are kept, with no name. */
static void add_row(flattener *flat, const lyric_kpm_sample *columns, size_t column_count,
                    const lyric_kpm_sample *unnamed, const kpm_measurement_data *data, size_t row)
{
    size_t value_count = data->items[row].meas_record.count;
    if (value_count != column_count)
        flat->report->flaw = "the values are not as many as the measurements that name them";
    for (size_t i = 0; i < value_count; i++)
        add_sample(flat, i < column_count ? &columns[i] : unnamed, data, row, i);
}

/* A column for each label of each measurement. `ue` may be NULL. */
static bool add_format1(flattener *flat, const kpm_indication_message_format1 *message, const e2sm_ue_id *ue)
{
    lyric_kpm_sample common = flat->blank;
    if (message->has_granul_period)
        common.granularity_ms = (uint32_t)message->granul_period;
    if (ue && !set_ue(flat, ue, &common))
        return false;

    const kpm_measurement_info_list *list =
        message->has_meas_info_list || !flat->plan ? &message->meas_info_list : &flat->plan->measurements;
    size_t count = 0;
    ASN_EACH (measurement, *list)
        count += measurement->label_info_list.count;
    lyric_kpm_sample *columns, *column;
    if (!(column = KPM_NEW(flat->arena, columns, count)))
        return false;
    ASN_EACH (measurement, *list) {
        lyric_kpm_sample named = common;
        if (!set_metric(flat, &measurement->meas_type, &named))
            return false;
        ASN_EACH (label, measurement->label_info_list) {
            *column = named;
            if (!(column++->labels = kpm_label_text(flat->arena, "", &label->meas_label)))
                return false;
        }
    }
    for (size_t row = 0; row < message->meas_data.count; row++)
        add_row(flat, columns, count, &common, &message->meas_data, row);
    return true;
}

/* How many UEs a measurement of format 2 has in a row, and which. A list for the period overrides the general one. */
static size_t count_ues(const kpm_measurement_cond_ue_id_item *item, size_t row)
{
    if (row >= item->matching_ue_id_per_gp.count)
        return item->matching_ue_id_list.count;
    const kpm_matching_ue_id_per_gp_item_matched_per_gp *match = &item->matching_ue_id_per_gp.items[row].matched_per_gp;
    bool any = match->choice == KPM_MATCHING_UE_ID_PER_GP_ITEM_MATCHED_PER_GP_ONE_OR_MORE_UE_MATCHED;
    return any ? match->one_or_more_ue_matched.count : 0;
}

static const e2sm_ue_id *ue_at(const kpm_measurement_cond_ue_id_item *item, size_t row, size_t index)
{
    if (row >= item->matching_ue_id_per_gp.count)
        return &item->matching_ue_id_list.items[index].ue_id;
    return &item->matching_ue_id_per_gp.items[row].matched_per_gp.one_or_more_ue_matched.items[index].ue_id;
}

/*
 * A column for each UE of each measurement. A measurement that has no UE takes no column in srsRAN's reports and one
 * in others', which the length of the row tells apart.
 */
static bool add_format2_row(flattener *flat, const kpm_indication_message_format2 *message,
                            const lyric_kpm_sample *measurements, const lyric_kpm_sample *unnamed, size_t row)
{
    const kpm_measurement_cond_ue_id_list *list = &message->meas_cond_ue_id_list;
    size_t values = message->meas_data.items[row].meas_record.count, with_ue = 0, without_ue = 0;
    ASN_EACH (item, *list) {
        with_ue += count_ues(item, row);
        without_ue += !count_ues(item, row);
    }
    bool all_have_columns = values == with_ue + without_ue || !with_ue;
    lyric_kpm_sample *columns;
    if (!KPM_NEW(flat->arena, columns, with_ue + without_ue))
        return false;

    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        size_t ues = count_ues(&list->items[i], row);
        if (!ues && all_have_columns)
            columns[count++] = measurements[i];
        for (size_t j = 0; j < ues; j++) {
            columns[count] = measurements[i];
            if (!set_ue(flat, ue_at(&list->items[i], row, j), &columns[count++]))
                return false;
        }
    }
    add_row(flat, columns, count, unnamed, &message->meas_data, row);
    return true;
}

static bool add_format2(flattener *flat, const kpm_indication_message_format2 *message)
{
    lyric_kpm_sample common = flat->blank, *measurements, *measurement;
    if (message->has_granul_period)
        common.granularity_ms = (uint32_t)message->granul_period;
    if (!(measurement = KPM_NEW(flat->arena, measurements, message->meas_cond_ue_id_list.count)))
        return false;
    ASN_EACH (item, message->meas_cond_ue_id_list) {
        *measurement = common;
        if (!set_metric(flat, &item->meas_type, measurement))
            return false;
        ASN_EACH (condition, item->matching_cond) {
            const kpm_matching_cond_item_choice *match = &condition->matching_cond_choice;
            if (match->choice == KPM_MATCHING_COND_ITEM_CHOICE_MEAS_LABEL &&
                !(measurement->labels = kpm_label_text(flat->arena, measurement->labels, &match->meas_label)))
                return false;
        }
        measurement++;
    }
    for (size_t row = 0; row < message->meas_data.count; row++)
        if (!add_format2_row(flat, message, measurements, &common, row))
            return false;
    return true;
}

static bool flatten(flattener *flat, const kpm_indication_message_formats *formats)
{
    if (formats->choice == KPM_INDICATION_MESSAGE_FORMATS_FORMAT1) {
        /* A report of style 2 does not repeat its UE. */
        bool one_ue = flat->plan && flat->plan->style == LYRIC_KPM_ONE_UE;
        const kpm_indication_message_format1 *message = &formats->indication_message_format1;
        return KPM_NEW(flat->arena, flat->samples, count_values(&message->meas_data)) &&
               add_format1(flat, message, one_ue ? &flat->plan->order->ues.items[0].ue_id : NULL);
    }
    if (formats->choice == KPM_INDICATION_MESSAGE_FORMATS_FORMAT2) {
        const kpm_indication_message_format2 *message = &formats->indication_message_format2;
        return KPM_NEW(flat->arena, flat->samples, count_values(&message->meas_data)) && add_format2(flat, message);
    }

    const kpm_ue_measurement_report_list *ues = &formats->indication_message_format3.ue_meas_report_list;
    size_t count = 0;
    ASN_EACH (ue, *ues)
        count += count_values(&ue->meas_report.meas_data);
    if (!KPM_NEW(flat->arena, flat->samples, count))
        return false;
    ASN_EACH (ue, *ues)
        if (!add_format1(flat, &ue->meas_report, &ue->ue_id))
            return false;
    return true;
}

lyric_status kpm_samples_read(asn_arena *arena, const kpm_indication_message *message, const kpm_plan *plan,
                              lyric_kpm_report *report)
{
    const kpm_indication_message_formats *formats = &message->indication_message_formats;
    if (formats->choice < KPM_INDICATION_MESSAGE_FORMATS_FORMAT1 ||
        formats->choice > KPM_INDICATION_MESSAGE_FORMATS_FORMAT3)
        return xapp_fail(LYRIC_BAD_ANSWER,
                         "a KPM report has a format other than 1 to 3; lyric_subscribe gives its bytes");

    flattener flat = {.arena = arena, .plan = plan, .report = report};
    flat.blank = (lyric_kpm_sample){
        .metric = "",
        .labels = "",
        .ue_name = "",
        .cell = plan ? plan->order->request.cell : NULL,
        .value = NAN,
        .time_us = report->clock ? report->start_us : report->received_us,
        .granularity_ms = plan ? plan->order->request.granularity_ms : 0,
    };
    if (!flatten(&flat, formats))
        return xapp_fail(LYRIC_NO_MEMORY, "no memory for a KPM report's samples, which may take up to %d MiB",
                         KPM_MEMORY_LIMIT / MIB);
    report->format = formats->choice;
    report->samples = flat.samples;
    return LYRIC_OK;
}
