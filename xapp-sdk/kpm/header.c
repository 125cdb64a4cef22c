/* The indication header and its time stamp. The OID tells neither the stamp's size nor its clock. */
#include "asn1/per.h"
#include "xapp-sdk/kpm/private.h"

/* The stamp follows one octet of presence bits. */
enum { STAMP_OFFSET = 1, SHORT_STAMP = 4, LONG_STAMP = 8 };

#define SECOND INT64_C(1000000)
#define MINUTE (60 * SECOND)
#define DAY (24 * 60 * MINUTE)
#define YEAR (365 * DAY)
#define NTP_TO_UNIX_SECONDS INT64_C(2208988800)

/* The number nearest to `reference` that has these low 32 bits. */
static int64_t unwrap(uint32_t low, int64_t reference)
{
    return reference + (int32_t)(low - (uint32_t)reference);
}

static int64_t from_ntp(uint32_t seconds, uint32_t fraction, int64_t received_us)
{
    int64_t unix_seconds = unwrap(seconds, received_us / SECOND + NTP_TO_UNIX_SECONDS) - NTP_TO_UNIX_SECONDS;
    return unix_seconds * SECOND + (fraction * SECOND >> 32);
}

typedef struct {
    lyric_kpm_clock clock;
    int64_t time_us;
    int64_t tolerance_us; /* how far from the receive time it is believed */
} reading;

static void take_first_that_fits(const reading *readings, size_t count, lyric_kpm_report *report)
{
    for (const reading *it = readings; it != readings + count; it++) {
        if (it->time_us > YEAR && it->time_us >= report->received_us - it->tolerance_us &&
            it->time_us <= report->received_us + it->tolerance_us) {
            report->clock = it->clock;
            report->start_us = it->time_us;
            return;
        }
    }
}

/* In both tables, the less likely a reading is to fit by chance, the earlier it comes. */
static void read_short_stamp(uint32_t stamp, lyric_kpm_report *report)
{
    int64_t ntp = from_ntp(stamp, 0, report->received_us);
    const reading readings[] = {
        {LYRIC_KPM_CLOCK_NTP, ntp, 10 * MINUTE},
        {LYRIC_KPM_CLOCK_UNIX_SECONDS, stamp * SECOND, 10 * MINUTE},
        /* FlexRIC sends the lowest octet first. */
        {LYRIC_KPM_CLOCK_UNIX_US, unwrap(__builtin_bswap32(stamp), report->received_us), MINUTE},
        {LYRIC_KPM_CLOCK_NTP, ntp, DAY},
        {LYRIC_KPM_CLOCK_UNIX_SECONDS, stamp * SECOND, DAY},
    };
    take_first_that_fits(readings, COUNT_OF(readings), report);
}

static void read_long_stamp(uint64_t stamp, lyric_kpm_report *report)
{
    uint32_t first = (uint32_t)(stamp >> 32), second = (uint32_t)stamp;
    int64_t ntp = from_ntp(first, second, report->received_us);
    const reading readings[] = {
        {LYRIC_KPM_CLOCK_NTP, ntp, 10 * MINUTE},
        {LYRIC_KPM_CLOCK_UNIX_SECONDS, first ? 0 : second * SECOND, 20 * YEAR},
        {LYRIC_KPM_CLOCK_UNIX_US, (int64_t)stamp, 20 * YEAR},
        /* FlexRIC sends the low half first. */
        {LYRIC_KPM_CLOCK_UNIX_US, (int64_t)(stamp << 32 | first), 20 * YEAR},
        {LYRIC_KPM_CLOCK_NTP, stamp ? ntp : 0, 20 * YEAR},
    };
    take_first_that_fits(readings, COUNT_OF(readings), report);
}

static bool decode(asn_arena *arena, const uint8_t *bytes, size_t size, kpm_indication_header *header)
{
    return asn_decode(&kpm_indication_header_type, (asn_octets){bytes, size}, arena, header, NULL) &&
           header->indication_header_formats.choice == KPM_INDICATION_HEADER_FORMATS_FORMAT1;
}

bool kpm_header_read(asn_arena *arena, lyric_bytes header, lyric_kpm_report *report)
{
    kpm_indication_header decoded;
    size_t stamp_size = decode(arena, header.data, header.size, &decoded) ? LONG_STAMP : 0;
    const size_t cut = STAMP_OFFSET + SHORT_STAMP, padding = LONG_STAMP - SHORT_STAMP;
    if (!stamp_size && header.size >= cut) {
        /* Version 2 differs in the stamp's size alone, so padding the stamp makes it a header of version 3. */
        uint8_t *padded = asn_arena_alloc(arena, header.size + padding);
        if (!padded)
            return false;
        memcpy(padded, header.data, cut);
        memcpy(padded + cut + padding, header.data + cut, header.size - cut);
        stamp_size = decode(arena, padded, header.size + padding, &decoded) ? SHORT_STAMP : 0;
    }
    if (!stamp_size) {
        report->flaw = "the header does not decode";
        return true;
    }

    const kpm_indication_header_format1 *format = &decoded.indication_header_formats.indication_header_format1;
    uint64_t stamp = octets_value((asn_octets){format->collet_start_time.data, stamp_size});
    if (stamp_size == SHORT_STAMP)
        read_short_stamp((uint32_t)stamp, report);
    else
        read_long_stamp(stamp, report);
    report->stamp = (lyric_bytes){asn_arena_copy(arena, format->collet_start_time.data, stamp_size), stamp_size};
    report->sender_name = model_string(arena, format->sender_name);
    report->sender_type = model_string(arena, format->sender_type);
    report->vendor = model_string(arena, format->vendor_name);
    return report->stamp.data && report->sender_name && report->sender_type && report->vendor;
}
