/*
 * The SDK's readers of KPM and RC. The first octet chooses the payload. If its top bit is set the rest is the encoding,
 * and otherwise a tape from which one is made.
 */
#include <string.h>

#include "schema/kpm.h"
#include "schema/kpm2.h"
#include "schema/rc5.h"
#include "tests/fuzz/look.h"
#include "tests/fuzz/maker.h"

enum { AS_GIVEN = 0x80 };

typedef struct {
    const asn_type *type;
    void (*read)(lyric_bytes bytes); /* if NULL, it is RC's `payload` */
    lyric_rc_payload payload;
} reader;

static void decode_kpm(lyric_bytes header, lyric_bytes message)
{
    lyric_kpm_decoder *decoder;
    const lyric_kpm_report *report;
    REQUIRE(lyric_kpm_decoder_open(&decoder) == LYRIC_OK, "%s", lyric_error());
    if (lyric_kpm_decode(decoder, header, message, 0, &report) == LYRIC_OK)
        look_at_kpm_report(report);
    lyric_kpm_decoder_close(decoder);
}

static void read_kpm_message(lyric_bytes message)
{
    decode_kpm((lyric_bytes){0}, message);
}

static void read_kpm_header(lyric_bytes header)
{
    maker plain;
    maker_open(&plain, (asn_octets){0});
    asn_octets message = make_encoding(&plain, &kpm_indication_message_type, 0);
    decode_kpm(header, (lyric_bytes){message.data, message.size});
    maker_close(&plain);
}

static const reader readers[] = {
    {&kpm_indication_message_type, read_kpm_message},
    {&kpm_indication_header_type, read_kpm_header},
    {&kpm2_indication_header_type, read_kpm_header},
    {&kpm_ran_function_description_type, look_at_kpm_definition},
    {&rc_ran_function_definition_type, look_at_rc_definition},
    {&rc5_ran_function_definition_type, look_at_rc_definition},
    {&rc_indication_message_type, NULL, LYRIC_RC_INDICATION_MESSAGE},
    {&rc_control_message_type, NULL, LYRIC_RC_CONTROL_MESSAGE},
    {&rc_control_outcome_type, NULL, LYRIC_RC_CONTROL_OUTCOME},
    {&rc5_query_outcome_type, NULL, LYRIC_RC_QUERY_OUTCOME},
};

void payloads_run(const fuzz_target *target, asn_octets input)
{
    (void)target;
    maker from;
    maker_open(&from, input);
    unsigned head = pick(&from, 256);
    const reader *chosen = &readers[head % AS_GIVEN % COUNT_OF(readers)];
    asn_octets encoding = head & AS_GIVEN ? from.tape : make_encoding(&from, chosen->type, 0);
    lyric_bytes bytes = {encoding.data, encoding.size};
    if (chosen->read)
        chosen->read(bytes);
    else
        look_at_rc_payload(chosen->payload, bytes);
    maker_close(&from);
}

static void add_vector(const fuzz_target *target, const char *type, asn_octets bytes)
{
    (void)target;
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        if (strcmp(readers[i].type->name, type) == 0)
            seed_add((asn_octets){&(uint8_t){(uint8_t)(AS_GIVEN | i)}, 1}, bytes);
}

void payloads_seed(const fuzz_target *target)
{
    each_vector(add_vector, target);
    seed_tapes(target);
}
