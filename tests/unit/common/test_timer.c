#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include "common/timer.h"

#include <cmocka.h>

typedef struct {
    timer entry;
    uint64_t due_ms; /* 0 while it must not fire */
} probe;

static uint64_t now;

static uint64_t read_clock(void)
{
    return now;
}

static void on_expiry(timer *entry)
{
    probe *fired = CONTAINER_OF(entry, probe, entry);
    assert_int_equal(fired->due_ms, now);
    fired->due_ms = 0;
}

static void each_timer_fires_once_at_its_last_deadline(void **state)
{
    (void)state;
    static probe probes[200];
    timers clock = {.now_ms = read_clock};
    unsigned seed = 1;
    for (now = 1; now < 5000; now++) {
        timers_run_due(&clock);
        for (int i = 0; i < 3 && now < 4000; i++) {
            probe *chosen = &probes[(size_t)rand_r(&seed) % COUNT_OF(probes)];
            uint64_t delay = (uint64_t)rand_r(&seed) % 300;
            chosen->due_ms = delay ? now + delay : 0;
            if (delay)
                timer_start(&clock, &chosen->entry, delay, on_expiry);
            else
                timer_stop(&clock, &chosen->entry);
        }
    }
    for (size_t i = 0; i < COUNT_OF(probes); i++)
        assert_int_equal(probes[i].due_ms, 0);
    assert_int_equal(timers_delay(&clock), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_timer_fires_once_at_its_last_deadline)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
