#include "tests/fakes/clock.h"

#include <time.h>

enum { START_MS = 1000000, UNIX_SECONDS_AT_ZERO = 1800000000 };

uint64_t fake_now_ms = START_MS;
static uint64_t chance;

void fake_restart(uint64_t seed)
{
    fake_now_ms = START_MS;
    chance = seed;
}

/* SplitMix64, whose sequences differ well even for seeds that are neighbours. */
unsigned fake_random(size_t bound)
{
    uint64_t mixed = chance += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return (unsigned)((mixed ^ mixed >> 31) % bound);
}

int fake_clock_gettime(clockid_t clock, struct timespec *now) __asm__("__wrap_clock_gettime");
int fake_getentropy(uint8_t *bytes, size_t size) __asm__("__wrap_getentropy");

int fake_clock_gettime(clockid_t clock, struct timespec *now)
{
    now->tv_sec = (time_t)(fake_now_ms / 1000) + (clock == CLOCK_REALTIME ? UNIX_SECONDS_AT_ZERO : 0);
    now->tv_nsec = (long)(fake_now_ms % 1000) * 1000000;
    return 0;
}

int fake_getentropy(uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)fake_random(256);
    return 0;
}
