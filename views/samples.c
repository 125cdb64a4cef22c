#include "views/samples.h"

#include <inttypes.h>
#include <math.h>

#include "common/memory.h"
#include "common/view.h"

static json_t *view_value(const lyric_kpm_sample *sample)
{
    if (!isfinite(sample->value))
        return json_null();
    bool is_whole = sample->kind == LYRIC_KPM_INTEGER && fabs(sample->value) < 0x1p63;
    return is_whole ? json_integer((json_int_t)sample->value) : json_real(sample->value);
}

static json_t *view_sample(const lyric_kpm_sample *sample)
{
    const lyric_cell *cell = sample->cell;
    return json_pack("{ss so so so* ss* ss* so*}", "metric", sample->metric, "value", view_value(sample), "time",
                     view_time(sample->time_us), "cell",
                     cell ? json_sprintf("%s/%" PRIx64, cell->plmn, cell->id) : NULL, "ue",
                     *sample->ue_name ? sample->ue_name : NULL, "labels", *sample->labels ? sample->labels : NULL,
                     "incomplete", sample->incomplete ? json_true() : NULL);
}

json_t *view_samples(const lyric_kpm_report *report)
{
    json_t *samples = must(json_array());
    for (size_t i = 0; i < report->count; i++)
        json_array_append_new(samples, view_sample(&report->samples[i]));
    return samples;
}

json_t *view_report(const lyric_kpm_report *report)
{
    return must(json_pack("{ss so so}", "node", report->node, "time", view_time(report->received_us), "samples",
                          view_samples(report)));
}
