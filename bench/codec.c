/*
 * codec SECONDS INDICATION_HEX SIZE KPM_INDICATION_HEX: the codec's times, each the median of 9 rounds.
 * The first indication's message is cut so that the PDU has SIZE octets. The baseline is malloc, memcpy and free.
 */
#include <lyric/kpm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "asn1/per.h"
#include "bench/measure.h"
#include "common/memory.h"
#include "schema/e2ap.h"
#include "schema/kpm.h"

enum { ROUNDS = 9, CALLS_PER_LOOK = 100 };

static asn_arena arena;
static asn_buffer output;
static e2ap_pdu indication, carrier;
static asn_octets encoded;
static lyric_kpm_decoder *decoder;

static bool copy(asn_octets bytes)
{
    void *volatile room = malloc(bytes.size);
    bool has_room = room && memcpy(room, bytes.data, bytes.size);
    free(room);
    return has_room;
}

static bool copy_indication(void)
{
    return copy(encoded);
}

static bool copy_kpm(void)
{
    return copy(carrier.ric_indication.ric_indication_message);
}

static bool decode_indication(void)
{
    e2ap_pdu pdu;
    asn_arena_reset(&arena);
    return asn_decode(&e2ap_pdu_type, encoded, &arena, &pdu, NULL) && pdu.kind == E2AP_RIC_INDICATION;
}

static bool encode_indication(void)
{
    return encode_value(&e2ap_pdu_type, &indication, &output).size == encoded.size;
}

static bool decode_kpm(void)
{
    kpm_indication_message message;
    asn_arena_reset(&arena);
    return asn_decode(&kpm_indication_message_type, carrier.ric_indication.ric_indication_message, &arena, &message,
                      NULL);
}

static bool flatten_kpm(void)
{
    const lyric_kpm_report *report;
    asn_octets header = carrier.ric_indication.ric_indication_header;
    asn_octets message = carrier.ric_indication.ric_indication_message;
    return !lyric_kpm_decode(decoder, (lyric_bytes){header.data, header.size},
                             (lyric_bytes){message.data, message.size}, 1, &report) &&
           report->count > 0;
}

static double nanoseconds_per_call(bool (*work)(void), double seconds)
{
    uint64_t picoseconds[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++) {
        uint64_t started_ns = now_ns();
        size_t calls = 0;
        do
            for (size_t left = CALLS_PER_LOOK; left; left--, calls++)
                if (!work())
                    require(false, "the codec has failed");
        while ((double)(now_ns() - started_ns) < seconds / ROUNDS * NS_PER_S);
        picoseconds[i] = (now_ns() - started_ns) * 1000 / calls;
    }
    return (double)percentile(picoseconds, ROUNDS, 50) / 1000;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        bool (*work)(void);
    } works[] = {{"copy", copy_indication}, {"decode", decode_indication}, {"encode", encode_indication},
                 {"kpm_copy", copy_kpm},    {"kpm_decode", decode_kpm},    {"kpm_samples", flatten_kpm}};
    require(argc == 5, "usage: codec SECONDS INDICATION_HEX SIZE KPM_INDICATION_HEX");
    static asn_arena kept;
    static asn_buffer input;
    asn_arena_init(&kept, SIZE_MAX);
    asn_arena_init(&arena, SIZE_MAX);
    require(asn_decode(&e2ap_pdu_type, octets_of_hex(argv[2]), &kept, &indication, NULL) &&
                asn_decode(&e2ap_pdu_type, octets_of_hex(argv[4]), &kept, &carrier, NULL) &&
                !lyric_kpm_decoder_open(&decoder),
            "expected two RIC Indications");
    size_t size = strtoul(argv[3], NULL, 10);
    asn_octets *message = &indication.ric_indication.ric_indication_message;
    while ((encoded = encode_value(&e2ap_pdu_type, &indication, &input)).size > size && message->size)
        message->size--;
    require(encoded.size == size, "the indication cannot be cut to %zu octets", size);

    printf("{");
    for (size_t i = 0; i < COUNT_OF(works); i++)
        printf("\"%s_ns\":%.1f,", works[i].name, nanoseconds_per_call(works[i].work, strtod(argv[1], NULL)));
    say("\"kpm_size\":%zu}", carrier.ric_indication.ric_indication_message.size);
    _Exit(EXIT_SUCCESS);
}
