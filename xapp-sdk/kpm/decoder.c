/* One indication to one report. */
#include <stdlib.h>

#include "asn1/per.h"
#include "xapp-sdk/kpm/private.h"

/* The year 3000 or so: far enough from overflow for any sum of times. */
#define LATEST_US (INT64_C(1) << 55)

lyric_status kpm_decode(lyric_kpm_decoder *decoder, const lyric_indication *indication, const kpm_plan *plan)
{
    asn_arena *arena = &decoder->arena;
    asn_arena_reset(arena);
    decoder->report = (lyric_kpm_report){
        .node = indication->node,
        .received_us = indication->received_us < LATEST_US ? indication->received_us : LATEST_US,
        .sender_name = "",
        .sender_type = "",
        .vendor = "",
        .flaw = "",
    };
    if (!kpm_header_read(arena, indication->header, &decoder->report))
        return kpm_no_memory();

    kpm_indication_message message;
    asn_error error;
    asn_octets bytes = {indication->message.data, indication->message.size};
    if (!asn_decode(&kpm_indication_message_type, bytes, arena, &message, &error))
        return xapp_fail(LYRIC_BAD_ANSWER, "a KPM report does not decode: %s", error.text);
    return kpm_samples_read(arena, &message, plan, &decoder->report);
}

lyric_status lyric_kpm_decoder_open(lyric_kpm_decoder **decoder)
{
    if (!decoder)
        return xapp_fail(LYRIC_INVALID, "lyric_kpm_decoder_open needs a place for the decoder");
    if (!(*decoder = calloc(1, sizeof **decoder)))
        return kpm_no_memory();
    asn_arena_init(&(*decoder)->arena, KPM_MEMORY_LIMIT);
    return LYRIC_OK;
}

void lyric_kpm_decoder_close(lyric_kpm_decoder *decoder)
{
    if (decoder)
        asn_arena_free(&decoder->arena);
    free(decoder);
}

lyric_status lyric_kpm_decode(lyric_kpm_decoder *decoder, lyric_bytes header, lyric_bytes message, int64_t received_us,
                              const lyric_kpm_report **report)
{
    if (!decoder || !report || (header.size && !header.data) || (message.size && !message.data))
        return xapp_fail(LYRIC_INVALID, "lyric_kpm_decode needs a decoder, bytes, and a place for the report");
    *report = NULL;
    if (received_us < 0 || received_us > LATEST_US)
        return xapp_fail(LYRIC_INVALID, "received_us is not a time in Unix microseconds");
    lyric_indication indication = {
        .node = "",
        .header = header,
        .message = message,
        .received_us = received_us ? received_us : unix_microseconds(),
    };
    lyric_status status = kpm_decode(decoder, &indication, NULL);
    if (!status)
        *report = &decoder->report;
    return status;
}
