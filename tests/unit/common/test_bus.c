#include <poll.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/bus/bus.h"

#include <cmocka.h>

typedef struct {
    bus_link *link;
    int64_t received;
    const char *reason;
} end;

static uint64_t skipped_ms;

static uint64_t skipping_ms(void)
{
    return monotonic_ms() + skipped_ms;
}

static timers clock_in_use = {.now_ms = skipping_ms};
static bus *hub;
static end server, client;
static char folder[32];
static struct sockaddr_un address = {.sun_family = AF_UNIX};

static void on_up(bus_link *link, void *user)
{
    *(end *)user = (end){.link = link};
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)link;
    assert_int_equal(message->indication.handle, ((end *)user)->received++);
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link;
    ((end *)user)->link = NULL;
    ((end *)user)->reason = reason;
}

static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};

static void turn(uint64_t deadline_ms)
{
    assert_true(monotonic_ms() < deadline_ms);
    bus_flush(hub);
    int64_t delay = timers_delay(&clock_in_use);
    poll(&(struct pollfd){.fd = bus_fd(hub), .events = POLLIN}, 1, delay < 0 ? 1000 : (int)delay);
    bus_dispatch(hub);
    timers_run_due(&clock_in_use);
}

#define RUN_UNTIL(condition)                                                                                           \
    for (uint64_t deadline_ms = monotonic_ms() + 30000; !(condition);)                                                 \
    turn(deadline_ms)

/* The state, if any, has the server's events. */
static int listen_in_new_folder(void **state)
{
    problem why;
    snprintf(folder, sizeof folder, "/tmp/lyric-bus-XXXXXX");
    snprintf(address.sun_path, sizeof address.sun_path, "%s/socket", mkdtemp(folder));
    server = client = (end){0};
    hub = bus_open(&clock_in_use);
    return !bus_listen(hub, address.sun_path, 4, *state ?: &events, &server, &why);
}

static int close_all(void **state)
{
    (void)state;
    bus_close(hub);
    unlink(address.sun_path);
    return rmdir(folder);
}

static void messages_of_all_sizes_arrive_in_order(void **state)
{
    (void)state;
    static uint8_t payload[3 * MIB];
    enum { COUNT = 5000 };
    assert_true(bus_dial(hub, address.sun_path, &events, &client));
    RUN_UNTIL(client.link);
    for (int64_t i = 0; i < COUNT; i++) {
        bus_indication indication = {.handle = i, .message = {payload, i % 1000 ? (size_t)i % 300 : sizeof payload}};
        assert_true(link_send(client.link, &(bus_message){.choice = BUS_MESSAGE_INDICATION, .indication = indication}));
    }
    RUN_UNTIL(server.received == COUNT);
}

static void a_full_queue_ends_the_link_and_the_dialler_returns(void **state)
{
    (void)state;
    assert_true(bus_dial(hub, address.sun_path, &events, &client));
    RUN_UNTIL(client.link);
    link_set_limit(client.link, 1);
    bus_message message = {.choice = BUS_MESSAGE_INDICATION};
    link_send(client.link, &message);
    assert_false(link_send(client.link, &message));
    RUN_UNTIL(client.reason);
    assert_string_equal(client.reason, "the peer does not read");
    RUN_UNTIL(client.link);
}

static void expect_refusal(const char *bytes, size_t size, const char *reason)
{
    int raw = socket(AF_UNIX, SOCK_STREAM, 0);
    server = (end){0};
    assert_int_equal(connect(raw, (struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(write(raw, bytes, size), size);
    RUN_UNTIL(server.reason);
    assert_non_null(strstr(server.reason, reason));
    close(raw);
}

static void bad_bytes_end_the_link_with_a_reason(void **state)
{
    (void)state;
    expect_refusal("GET / HTTP/1.1\r\n", 16, "does not speak");
    expect_refusal("LYRIC\0\0\1\xFF\xFF\xFF\xFF", 12, "size limit");
    expect_refusal("LYRIC\0\0\1\0\0\0\1\0", 13, "malformed");
}

static size_t answer_size;

static void answer_slowly(bus_link *link, const bus_message *message, void *user)
{
    static uint8_t payload[MIB];
    on_message(link, message, user);
    skipped_ms += 10;
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_INDICATION, .indication.message = {payload, answer_size}});
}

static link_events paced = {.on_up = on_up, .on_message = answer_slowly, .on_down = on_down, .paces_requests = true};

/* All in one write, from a peer that never reads. */
static int ask_many(int64_t count, size_t size)
{
    asn_buffer frames = {0};
    assert_true(asn_buffer_append(&frames, "LYRIC\0\0\1", 8));
    for (int64_t i = 0; i < count; i++)
        assert_true(link_frame(&frames, &(bus_message){.choice = BUS_MESSAGE_INDICATION, .indication.handle = i}));
    answer_size = size;
    int raw = socket(AF_UNIX, SOCK_STREAM, 0);
    assert_int_equal(connect(raw, (struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(write(raw, frames.data, frames.size), frames.size);
    asn_buffer_free(&frames);
    return raw;
}

static void slow_requests_of_a_paced_link_leave_turns_to_others(void **state)
{
    (void)state;
    enum { COUNT = 20 };
    int raw = ask_many(COUNT, 0);
    RUN_UNTIL(server.received);
    assert_true(server.received < COUNT);
    RUN_UNTIL(server.received == COUNT);
    close(raw);
}

static void a_paced_link_ends_when_its_answers_have_waited_30_s(void **state)
{
    (void)state;
    enum { COUNT = 100 };
    int raw = ask_many(COUNT, MIB);
    RUN_UNTIL(timers_delay(&clock_in_use) > 20000);
    assert_in_range(server.received, 16, 2 * 16);
    skipped_ms += 30000;
    RUN_UNTIL(server.reason);
    assert_string_equal(server.reason, "the peer does not read");
    close(raw);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(messages_of_all_sizes_arrive_in_order, listen_in_new_folder, close_all),
        cmocka_unit_test_setup_teardown(a_full_queue_ends_the_link_and_the_dialler_returns, listen_in_new_folder,
                                        close_all),
        cmocka_unit_test_setup_teardown(bad_bytes_end_the_link_with_a_reason, listen_in_new_folder, close_all),
        cmocka_unit_test_prestate_setup_teardown(slow_requests_of_a_paced_link_leave_turns_to_others,
                                                 listen_in_new_folder, close_all, &paced),
        cmocka_unit_test_prestate_setup_teardown(a_paced_link_ends_when_its_answers_have_waited_30_s,
                                                 listen_in_new_folder, close_all, &paced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
