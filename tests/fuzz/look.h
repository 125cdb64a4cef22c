/* Reads all that the SDK hands to an xApp, so that ASan sees each pointer, and checks what its headers promise. */
#pragma once

#include <lyric/xapp.h>

void look_at_bytes(lyric_bytes bytes);
void look_at_text(const char *text);
void look_at_result(const lyric_result *result);
void look_at_entry(const lyric_entry *entry);
void look_at_kpm_report(const lyric_kpm_report *report);
void look_at_rc_params(lyric_rc_params params);
void look_at_rc_data(const lyric_rc_data *data);

/* These read the bytes first. */
void look_at_kpm_definition(lyric_bytes definition);
void look_at_rc_definition(lyric_bytes definition);
void look_at_rc_payload(lyric_rc_payload payload, lyric_bytes bytes);
