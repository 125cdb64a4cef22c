/* KPM reports as operators see them. For the API and the command line. Each returns a new reference. */
#pragma once

#include <jansson.h>
#include <lyric/xapp.h>

/* [{"metric", "value", "time", "cell"?, "ue"?, "labels"?, "incomplete"?}]. A value is null unless it is finite. */
json_t *view_samples(const lyric_kpm_report *report);

/* {"node", "time", "samples"}, with the time at which the RIC received it. */
json_t *view_report(const lyric_kpm_report *report);
