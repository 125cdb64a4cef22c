#include "common/clock.h"

#include <time.h>

static int64_t microseconds_of(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * SECOND_US + now.tv_nsec / 1000;
}

uint64_t monotonic_ms(void)
{
    return monotonic_us() / 1000;
}

uint64_t monotonic_us(void)
{
    return (uint64_t)microseconds_of(CLOCK_MONOTONIC);
}

int64_t unix_microseconds(void)
{
    return microseconds_of(CLOCK_REALTIME);
}
