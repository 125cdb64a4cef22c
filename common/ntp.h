/* RFC 5905's time stamp of 8 octets, as E2AP's start and end times have it. */
#pragma once

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "common/clock.h"

enum { NTP_SIZE = 8 };
#define NTP_SECONDS_AT_1970 2208988800LL
/* Stamps are read as times from 1970 to 2106. */
#define NTP_LAST_UNIX_US (UINT32_MAX * SECOND_US)

/* A subscription's start and end, each of which may be 0 for none. */
#define NTP_WINDOW_RULE                                                                                                \
    "start_us and end_us are Unix microseconds before the year 2106, with end_us after start_us and in the future"
static inline bool ntp_window_is_valid(int64_t start_us, int64_t end_us, int64_t now_us)
{
    return start_us >= 0 && start_us <= NTP_LAST_UNIX_US &&
           (!end_us || (end_us > start_us && end_us > now_us && end_us <= NTP_LAST_UNIX_US));
}

static inline void ntp_write(int64_t unix_us, uint8_t stamp[NTP_SIZE])
{
    uint64_t fraction = (((uint64_t)(unix_us % SECOND_US) << 32) + SECOND_US - 1) / SECOND_US;
    uint64_t value = htobe64((uint64_t)(unix_us / SECOND_US + NTP_SECONDS_AT_1970) << 32 | fraction);
    memcpy(stamp, &value, NTP_SIZE);
}

static inline int64_t ntp_read(const uint8_t stamp[NTP_SIZE])
{
    uint64_t value;
    memcpy(&value, stamp, NTP_SIZE);
    value = be64toh(value);
    uint32_t seconds = (uint32_t)(value >> 32) - (uint32_t)NTP_SECONDS_AT_1970;
    return seconds * SECOND_US + (int64_t)((value & UINT32_MAX) * SECOND_US >> 32);
}
