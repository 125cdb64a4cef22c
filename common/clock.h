/* What time it is. */
#pragma once

#include <stdint.h>

#define SECOND_US INT64_C(1000000)

uint64_t monotonic_ms(void);
uint64_t monotonic_us(void);
int64_t unix_microseconds(void);
