#include "tests/fuzz/look.h"

#include <sanitizer/asan_interface.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"

void look_at_bytes(lyric_bytes bytes)
{
    REQUIRE(!bytes.size || (bytes.data && !__asan_region_is_poisoned((void *)bytes.data, bytes.size)),
            "the xApp is handed bytes that are not there");
}

void look_at_text(const char *text)
{
    for (; *text; text++)
        REQUIRE(*text >= ' ' && *text <= '~', "the xApp is handed text with the byte %02X", (uint8_t)*text);
}

void look_at_entry(const lyric_entry *entry)
{
    look_at_bytes((lyric_bytes){(const uint8_t *)entry->key, strlen(entry->key) + 1});
    look_at_bytes(entry->value);
}

static void look_at_cause(const lyric_cause *cause)
{
    look_at_text(cause->name);
    look_at_bytes(cause->service_layer);
}

void look_at_result(const lyric_result *result)
{
    look_at_text(lyric_status_name(result->status));
    look_at_text(result->message);
    look_at_text(result->holder);
    look_at_cause(&result->cause);
    look_at_bytes(result->outcome);
    look_at_bytes(result->call_process_id);
    for (size_t i = 0; i < result->admission_count; i++)
        look_at_cause(&result->admissions[i].cause);
    for (size_t i = 0; i < result->entry_count; i++)
        look_at_entry(&result->entries[i]);
}

static void look_at_subject(const lyric_ue *ue, const lyric_cell *cell)
{
    char text[LYRIC_UE_TEXT_SIZE];
    if (ue)
        look_at_text(lyric_ue_text(ue, text));
    if (cell)
        look_at_text(cell->plmn);
}

void look_at_kpm_report(const lyric_kpm_report *report)
{
    const char *texts[] = {report->node, report->sender_name, report->sender_type, report->vendor, report->flaw};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        look_at_text(texts[i]);
    look_at_bytes(report->stamp);
    for (size_t i = 0; i < report->count; i++) {
        const lyric_kpm_sample *sample = &report->samples[i];
        int64_t label;
        look_at_text(sample->metric);
        look_at_text(sample->labels);
        look_at_text(sample->ue_name);
        look_at_subject(sample->ue, sample->cell);
        lyric_kpm_label(sample, "5qi", &label);
    }
}

void look_at_kpm_definition(lyric_bytes definition)
{
    lyric_kpm_function *function;
    if (lyric_kpm_function_read(definition, &function) != LYRIC_OK)
        return;
    look_at_text(function->name);
    look_at_text(function->description);
    for (size_t i = 0; i < function->offer_count; i++) {
        look_at_text(function->offers[i].name);
        for (size_t j = 0; j < function->offers[i].metric_count; j++)
            look_at_text(function->offers[i].metrics[j].name);
    }
    lyric_kpm_function_free(function);
}

void look_at_rc_params(lyric_rc_params params)
{
    for (size_t i = 0; i < params.count; i++) {
        const lyric_rc_param *param = &params.items[i];
        lyric_cell cell;
        look_at_text(param->name);
        look_at_bytes(param->bytes);
        if (param->kind == LYRIC_RC_TEXT)
            look_at_text(param->text);
        if (lyric_rc_cell(param, &cell))
            look_at_subject(NULL, &cell);
        look_at_rc_params(param->members);
    }
}

void look_at_rc_data(const lyric_rc_data *data)
{
    for (size_t i = 0; i < data->count; i++) {
        const lyric_rc_item *item = &data->items[i];
        look_at_subject(item->ue, item->cell);
        look_at_bytes(item->context);
        look_at_rc_params(item->params);
        lyric_rc_get(item->params, 3);
        for (size_t j = 0; j < item->neighbour_count; j++)
            look_at_subject(NULL, &item->neighbours[j]);
    }
}

void look_at_rc_definition(lyric_bytes definition)
{
    lyric_rc_function *function;
    if (lyric_rc_function_read(definition, &function) != LYRIC_OK)
        return;
    look_at_text(function->name);
    look_at_text(function->description);
    for (size_t i = 0; i < function->offer_count; i++) {
        const lyric_rc_offer *offer = &function->offers[i];
        look_at_text(offer->style_name);
        look_at_text(offer->action_name);
        look_at_rc_params(offer->params);
        look_at_rc_params(offer->conditions);
        look_at_rc_params(offer->outcome);
        lyric_rc_named(offer->params, "S-NSSAI");
    }
    lyric_rc_function_free(function);
}

void look_at_rc_payload(lyric_rc_payload payload, lyric_bytes bytes)
{
    lyric_rc_data *data;
    if (lyric_rc_read(payload, bytes, &data) != LYRIC_OK)
        return;
    look_at_rc_data(data);
    lyric_rc_data_free(data);
}
