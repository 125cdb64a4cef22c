/* KPM reports on a stream. */
#pragma once

#include "cli/stream.h"

/* A line for each sample, or with --json one for the report. */
void measurements_print(stream *output, const lyric_kpm_report *report);

/* For a subscription as submgr shows it. NULL unless its function is KPM. */
lyric_kpm_decoder *measurements_decoder_for(const invocation *call, const json_t *subscription);

/* For an indication as e2term shows it. False if it has printed nothing, since that does not decode. */
bool measurements_print_indication(stream *output, lyric_kpm_decoder *decoder, json_t *indication);
