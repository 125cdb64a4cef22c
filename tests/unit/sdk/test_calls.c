/* The SDK's calls against threads, callbacks and sizes. The only daemon is the test's own submgr. */
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/paths.h"
#include "xapp-sdk/core.h"

#include <cmocka.h>

enum { PATIENCE_S = 60 };

static char folder[32], run_folder[64];
static lyric_xapp *app;

static int open_xapp(void **state)
{
    (void)state;
    alarm(PATIENCE_S);
    snprintf(folder, sizeof folder, "/tmp/lyric-sdk-XXXXXX");
    snprintf(run_folder, sizeof run_folder, "%s/run", mkdtemp(folder));
    return mkdir(run_folder, 0700) || lyric_open(&app, "test", &(lyric_options){.dir = folder, .core = ""});
}

static int close_xapp(void **state)
{
    (void)state;
    lyric_close(app);
    return rmdir(run_folder) || rmdir(folder);
}

static atomic_uint ticks;
static atomic_bool has_returned;
static _Thread_local bool is_preempted;
static bool returned_too_soon;

/* In place of the C library's, to hold a thread up inside lyric_stop while the xApp's own goes round. */
int eventfd_write(int fd, eventfd_t value)
{
    if (is_preempted) {
        for (unsigned start = ticks; !has_returned && ticks < start + 3;)
            poll(NULL, 0, 1);
        returned_too_soon = has_returned;
    }
    return write(fd, &value, sizeof value) == sizeof value ? 0 : -1;
}

static void tick(void *unused)
{
    (void)unused;
    ticks++;
}

static void *run(void *unused)
{
    lyric_run(app);
    has_returned = true;
    return unused;
}

/* Its thread may close the xApp as soon as it has returned. */
static void lyric_run_returns_only_once_lyric_stop_is_done_with_the_xapp(void **state)
{
    (void)state;
    pthread_t runner;
    assert_int_equal(lyric_every(app, 1, tick, NULL, NULL), LYRIC_OK);
    assert_int_equal(pthread_create(&runner, NULL, run, NULL), 0);
    is_preempted = true;
    lyric_stop(app);
    is_preempted = false;
    pthread_join(runner, NULL);
    assert_false(returned_too_soon);
}

static void stop(void *count)
{
    ++*(int *)count;
    lyric_stop(app);
}

static void a_stop_ends_one_run(void **state)
{
    (void)state;
    int stops = 0;
    lyric_stop(app);
    assert_int_equal(lyric_dispatch(app, -1), LYRIC_OK);
    lyric_stop(app);
    assert_int_equal(lyric_run(app), LYRIC_OK);
    for (int runs = 1; runs <= 2; runs++) {
        assert_int_equal(lyric_after(app, 1, stop, &stops, NULL), LYRIC_OK);
        assert_int_equal(lyric_run(app), LYRIC_OK);
        assert_int_equal(stops, runs);
    }
}

static void succeed_and_then_wait(void *outer)
{
    const lyric_result *result;
    waiter_on_result(&(lyric_result){.status = LYRIC_OK}, outer);
    assert_int_equal(lyric_data_get_wait(app, "space", "key", &result), LYRIC_INVALID);
    assert_int_equal(result->status, LYRIC_INVALID);
}

static void a_callback_that_tries_to_wait_spoils_no_other_result(void **state)
{
    (void)state;
    waiter outer = {.app = app};
    assert_int_equal(waiter_wait(&outer, lyric_after(app, 1, succeed_and_then_wait, &outer, NULL), NULL), LYRIC_OK);
}

static size_t wants;
static bool has_ended;

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)user;
    if (message->choice == BUS_MESSAGE_HELLO)
        link_send(link, &(bus_message){.choice = BUS_MESSAGE_WELCOME});
    wants += message->choice == BUS_MESSAGE_WANT;
    has_ended |= message->choice == BUS_MESSAGE_SYNCED;
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link, (void)reason, (void)user;
    has_ended = true;
}

static void more_subscriptions_than_a_link_queues_are_stated_again(void **state)
{
    (void)state;
    enum { COUNT = LINK_DEFAULT_LIMIT / MIB + 2 };
    static uint8_t trigger[MIB];
    e2ap_ric_action_to_be_setup_item action = {0};
    for (lyric_handle handle = 1; handle <= COUNT; handle++) {
        subscription *sub = malloc(sizeof *sub);
        *sub = (subscription){.app = app,
                              .handle = handle,
                              .spec = {.node = text_of("node"), .details = {{trigger, sizeof trigger}, {&action, 1}}}};
        HASH_ADD(hh, app->subscriptions, handle, sizeof handle, sub);
    }

    static const link_events events = {.on_message = on_message, .on_down = on_down};
    timers clock = {.now_ms = monotonic_ms};
    bus *submgr = bus_open(&clock);
    char path[PATH_MAX];
    assert_true(
        bus_listen(submgr, path_in_run(folder, "submgr", SOCKET_FOR_XAPPS, path), 1, &events, NULL, &(problem){0}));
    while (!has_ended) {
        struct pollfd both[] = {{.fd = lyric_fd(app), .events = POLLIN}, {.fd = bus_fd(submgr), .events = POLLIN}};
        poll(both, COUNT_OF(both), -1);
        lyric_dispatch(app, 0);
        bus_dispatch(submgr);
        bus_flush(submgr);
    }
    bus_close(submgr);
    unlink(path);
    assert_int_equal(wants, COUNT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(lyric_run_returns_only_once_lyric_stop_is_done_with_the_xapp, open_xapp,
                                        close_xapp),
        cmocka_unit_test_setup_teardown(a_stop_ends_one_run, open_xapp, close_xapp),
        cmocka_unit_test_setup_teardown(a_callback_that_tries_to_wait_spoils_no_other_result, open_xapp, close_xapp),
        cmocka_unit_test_setup_teardown(more_subscriptions_than_a_link_queues_are_stated_again, open_xapp, close_xapp),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
