/* How long an xApp waits before it dials again. Its clock stands still unless the test moves it. */
#include <poll.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

#include "xapp-sdk/core.h"

#include <cmocka.h>

typedef enum { REFUSES, FAILS_IN_TLS, CRASHES, WELCOMES } manner;

static uint64_t xapp_ms = 1;
static lyric_xapp app;
static connection *dialler;
static timers daemon_clock = {.now_ms = monotonic_ms};
static bus *daemon_hub;
static manner next_manner;
static bool has_answered;
static char folder[32], address[64];

static uint64_t xapp_time(void)
{
    return xapp_ms;
}

static void on_hello(bus_link *link, const bus_message *message, void *user)
{
    (void)message;
    (void)user;
    has_answered = true;
    if (next_manner == REFUSES)
        link_send(link, &(bus_message){.choice = BUS_MESSAGE_GOODBYE, .goodbye.reason = text_of("no")});
    else if (next_manner == WELCOMES)
        link_send(link, &(bus_message){.choice = BUS_MESSAGE_WELCOME});
    else if (next_manner == FAILS_IN_TLS)
        link_close(dialler->opened, LINK_NOT_AUTHENTIC);
    else
        link_close(link, "crashed");
}

/* Runs the attempt that is due next to its end, and returns the wait after it. */
static int64_t wait_after(manner daemons)
{
    next_manner = daemons;
    has_answered = false;
    xapp_ms += (uint64_t)timers_delay(&app.clock);
    timers_run_due(&app.clock);
    for (uint64_t deadline_ms = monotonic_ms() + 30000; !has_answered || dialler->opened;) {
        assert_true(monotonic_ms() < deadline_ms);
        struct pollfd both[] = {{.fd = bus_fd(app.hub), .events = POLLIN},
                                {.fd = bus_fd(daemon_hub), .events = POLLIN}};
        poll(both, COUNT_OF(both), 1000);
        bus_dispatch(daemon_hub);
        bus_flush(daemon_hub);
        bus_dispatch(app.hub);
        bus_flush(app.hub);
        if (dialler->link)
            link_close(dialler->link, "the peer has gone");
    }
    return timers_delay(&app.clock);
}

static int listen_as_daemon(void **state)
{
    (void)state;
    static const link_events events = {.on_message = on_hello};
    problem why;
    snprintf(folder, sizeof folder, "/tmp/lyric-sdk-XXXXXX");
    snprintf(address, sizeof address, "%s/socket", mkdtemp(folder));
    app = (lyric_xapp){.name = "test", .clock.now_ms = xapp_time, .hub = bus_open(&app.clock)};
    daemon_hub = bus_open(&daemon_clock);
    return !bus_listen(daemon_hub, address, 64, &events, NULL, &why);
}

static int close_all(void **state)
{
    (void)state;
    bus_close(app.hub);
    bus_close(daemon_hub);
    unlink(address);
    return rmdir(folder);
}

static void expect_back_off(int64_t ordinary_ms)
{
    static const int64_t waits_ms[] = {250, 500, 1000, 2000, 4000, 8000, 10000, 10000};
    for (size_t i = 0; i < COUNT_OF(waits_ms); i++)
        assert_int_equal(wait_after(i % 2 ? FAILS_IN_TLS : REFUSES), waits_ms[i]);
    assert_in_range(wait_after(CRASHES), 0, ordinary_ms);
    assert_int_equal(wait_after(REFUSES), 10000);
    assert_in_range(wait_after(WELCOMES), 0, ordinary_ms);
    assert_int_equal(wait_after(REFUSES), 250);
}

static void only_refusals_of_a_manager_lengthen_the_wait(void **state)
{
    (void)state;
    dialler = &app.daemons[E2MGR];
    *dialler = (connection){.app = &app, .id = E2MGR};
    assert_true(bus_dial(app.hub, address, &connection_events, dialler));
    expect_back_off(100);
}

static void only_refusals_of_a_remote_e2term_lengthen_the_wait(void **state)
{
    (void)state;
    app.daemon_count = FIRST_REMOTE_TERM;
    terms_on_listed(&app, &(bus_terms){&(bus_term_hello){.name = text_of("edge"), .place = text_of("tcp://[::1]")}, 1});
    dialler = &app.daemons[FIRST_REMOTE_TERM];
    TEXT_COPY(dialler->address, text_of(address));
    expect_back_off(200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(only_refusals_of_a_manager_lengthen_the_wait, listen_as_daemon, close_all),
        cmocka_unit_test_setup_teardown(only_refusals_of_a_remote_e2term_lengthen_the_wait, listen_as_daemon,
                                        close_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
