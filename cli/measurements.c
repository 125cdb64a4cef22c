#include "cli/measurements.h"

#include "asn1/hex.h"
#include "cli/ask.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"
#include "views/functions.h"
#include "views/samples.h"

static void print_sample(stream *output, const char *node, const lyric_kpm_sample *sample)
{
    char time[TIME_TEXT_SIZE];
    char value[32] = "-";
    if (sample->kind != LYRIC_KPM_NO_VALUE)
        snprintf(value, sizeof value, sample->kind == LYRIC_KPM_INTEGER ? "%.0f" : "%.10g", sample->value);
    stream_print(output, "%s  %-24s  %-12s  %-34s  %14s%s%s%s", time_text(sample->time_us, time), node,
                 *sample->ue_name ? sample->ue_name : "-", *sample->metric ? sample->metric : "-", value,
                 *sample->labels ? "  " : "", sample->labels, sample->incomplete ? "  (incomplete)" : "");
}

void measurements_print(stream *output, const lyric_kpm_report *report)
{
    if (output->as_json) {
        json_t *view = view_report(report);
        stream_print_json(output, view, JSON_COMPACT);
        json_decref(view);
        return;
    }
    for (size_t i = 0; i < report->count; i++)
        print_sample(output, report->node, &report->samples[i]);
}

lyric_kpm_decoder *measurements_decoder_for(const invocation *call, const json_t *subscription)
{
    json_t *node;
    admin_question question = {.daemon = "e2mgr", .verb = "node", .target = view_string_at(subscription, "node")};
    ask_once(call, &question, &node);
    lyric_kpm_decoder *decoder = NULL;
    const json_t *functions = json_object_get(node, "functions");
    for (size_t i = 0; i < json_array_size(functions) && !decoder; i++) {
        const json_t *function = json_array_get(functions, i);
        if (json_equal(json_object_get(function, "id"), json_object_get(subscription, "function")) &&
            strcmp(view_function_model(function) ?: "", "kpm") == 0 && lyric_kpm_decoder_open(&decoder))
            out_of_memory();
    }
    json_decref(node);
    return decoder;
}

static lyric_bytes bytes_at(const json_t *object, const char *member, asn_buffer *home)
{
    const char *hex = view_string_at(object, member);
    if (!asn_hex_read(hex, strlen(hex), home, NULL))
        out_of_memory();
    return (lyric_bytes){home->data, home->size};
}

bool measurements_print_indication(stream *output, lyric_kpm_decoder *decoder, json_t *indication)
{
    asn_buffer header = {0};
    asn_buffer message = {0};
    const lyric_kpm_report *report;
    lyric_status status =
        lyric_kpm_decode(decoder, bytes_at(indication, "header", &header), bytes_at(indication, "message", &message),
                         json_integer_value(json_object_get(indication, "received_us")), &report);
    if (status) {
        tell("%s", lyric_error());
    } else if (output->as_json) {
        json_object_set_new(indication, "kpm", json_pack("{so}", "samples", view_samples(report)));
        stream_print_fields(output, indication);
    } else {
        for (size_t i = 0; i < report->count; i++)
            print_sample(output, view_string_at(indication, "node"), &report->samples[i]);
    }
    asn_buffer_free(&header);
    asn_buffer_free(&message);
    return !status;
}
