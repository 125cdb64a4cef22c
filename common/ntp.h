/* RFC 5905's time stamp of 8 octets, as E2AP's start and end times have it. */
#pragma once

#include <endian.h>
#include <stdint.h>
#include <string.h>

enum { NTP_SIZE = 8 };
#define NTP_SECONDS_AT_1970 2208988800LL
#define MICROSECONDS 1000000LL
/* Stamps are read as times from 1970 to 2106. */
#define NTP_LAST_UNIX_US (UINT32_MAX * MICROSECONDS)

static inline void ntp_write(int64_t unix_us, uint8_t stamp[NTP_SIZE])
{
    uint64_t fraction = (((uint64_t)(unix_us % MICROSECONDS) << 32) + MICROSECONDS - 1) / MICROSECONDS;
    uint64_t value = htobe64((uint64_t)(unix_us / MICROSECONDS + NTP_SECONDS_AT_1970) << 32 | fraction);
    memcpy(stamp, &value, NTP_SIZE);
}

static inline int64_t ntp_read(const uint8_t stamp[NTP_SIZE])
{
    uint64_t value;
    memcpy(&value, stamp, NTP_SIZE);
    value = be64toh(value);
    uint32_t seconds = (uint32_t)(value >> 32) - (uint32_t)NTP_SECONDS_AT_1970;
    return seconds * MICROSECONDS + (int64_t)((value & UINT32_MAX) * MICROSECONDS >> 32);
}
