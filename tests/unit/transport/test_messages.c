/* What is sent arrives whole and in order, within the stated bounds. */
#include "tests/unit/transport/rig.h"

static void keeps_stream_and_ppid(void **state)
{
    rig *r = rig_begin(state);
    r->client.options.streams = r->server.options.streams = 4;
    r->server.react = echo;
    association *assoc = rig_join(r);
    assert_int_equal(association_streams(assoc), 4);
    assert_int_equal(association_streams(r->server.latest), 4);

    association_send(assoc, &(transport_message){(const uint8_t *)"abc", 3, .stream = 2, .ppid = 0x01020304});
    RUN_UNTIL(r, r->client.messages == 1);
    assert_int_equal(r->client.last.size, 3);
    assert_int_equal(r->client.last.stream, 2);
    assert_int_equal(r->client.last.ppid, 0x01020304);

    association_send(assoc, &(transport_message){(const uint8_t *)"", 0, .stream = 1});
    association_send(assoc, &(transport_message){(const uint8_t *)"d", 1, .stream = 9});
    RUN_UNTIL(r, r->client.messages == 2);
    assert_int_equal(r->client.last.stream, 3);
}

static void reassembles_every_size(void **state)
{
    static const size_t sizes[] = {1, 2, 3, 1203, 1204, 1205, 9100, 65535, 65536, 65537, 200000, 5};
    rig *r = rig_begin(state);
    r->server.react = echo;
    association *assoc = rig_join(r);
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        assert_int_equal(send_numbered(assoc, i, sizes[i]), TRANSPORT_SENT);
        RUN_UNTIL(r, r->client.messages == i + 1);
        assert_int_equal(r->client.last.size, sizes[i]);
    }
    assert_int_equal(r->server.damaged + r->client.damaged, 0);
}

static void carries_a_message_larger_than_every_buffer(void **state)
{
    rig *r = rig_begin(state);
    r->client.options.max_queued = 1000;
    association *assoc = rig_join(r);
    assert_int_equal(send_numbered(assoc, 0, 1 << 20), TRANSPORT_SENT);
    RUN_UNTIL(r, r->server.messages + r->client.downs > 0);
    if (r->client.downs > 0 && r->client.options.kind == TRANSPORT_KERNEL) {
        assert_contains(r->client.reason, "net.core.wmem_max");
        skip();
    }
    assert_int_equal(r->server.last.size, 1 << 20);
    assert_int_equal(r->server.damaged, 0);
}

static void skips_what_is_too_long(void **state)
{
    static const size_t sizes[] = {70001, 70000, 200000, 10};
    rig *r = rig_begin(state);
    r->server.options.max_message = 70000;
    association *assoc = rig_join(r);
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        assert_int_equal(send_numbered(assoc, i, sizes[i]), TRANSPORT_SENT);
    RUN_UNTIL(r, r->server.messages + r->server.oversizes == 4);
    assert_int_equal(r->server.oversizes, 2);
    assert_int_equal(r->server.oversize, 200000);
    assert_int_equal(r->server.last.size, 10);
    assert_int_equal(r->server.damaged, 0);
}

static void keeps_a_burst_in_order(void **state)
{
    enum { COUNT = 20000 };
    rig *r = rig_begin(state);
    r->client.options.max_queued = 100000;
    association *assoc = rig_join(r);
    for (size_t i = 0; i < COUNT; i++)
        RUN_UNTIL(r, send_numbered(assoc, i, 1 + i % 397) == TRANSPORT_SENT);
    RUN_UNTIL(r, r->server.messages == COUNT);
    assert_int_equal(r->server.damaged, 0);
}

static void a_slow_peer_holds_up_no_other(void **state)
{
    rig *r = rig_begin(state);
    r->server.options.max_queued = 2 << 20;
    association *slow = rig_join(r), *quick = rig_join(r);
    association_pause(slow, true);
    size_t taken = fill_queue(r->server.first, 1000);
    assert_in_range(association_queued(r->server.first), (2 << 20) - 999, 2 << 20);

    r->server.react = echo;
    for (size_t i = 0; i < 200; i++) {
        send_numbered(quick, i, 100);
        RUN_UNTIL(r, r->client.messages > i);
    }
    assert_int_equal(r->client.messages, 200);
    assert_int_equal(r->server.drains, 0);

    association_pause(slow, false);
    RUN_UNTIL(r, r->client.messages == 200 + taken);
    assert_int_equal(r->server.drains, 1);
    assert_int_equal(r->client.damaged, 0);
}

static void pause_at_once(side *self, association *assoc, const transport_message *message)
{
    (void)self, (void)message;
    association_pause(assoc, true);
}

static void a_pause_keeps_the_last_messages_of_a_peer_that_left(void **state)
{
    rig *r = rig_begin(state);
    r->server.react = pause_at_once;
    association *assoc = rig_join(r);
    for (size_t i = 0; i < 5; i++)
        send_numbered(assoc, i, 100);
    association_close(assoc);
    RUN_UNTIL(r, r->client.downs == 1 && r->server.messages > 0);
    assert_int_equal(r->server.messages, 1);
    assert_int_equal(send_numbered(r->server.latest, 0, 1), TRANSPORT_CLOSED);

    r->server.react = NULL;
    association_pause(r->server.latest, false);
    RUN_UNTIL(r, r->server.downs == 1);
    assert_int_equal(r->server.messages, 5);
    assert_int_equal(r->server.damaged, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EVERY_BACK_END(keeps_stream_and_ppid),
        ON_EVERY_BACK_END(reassembles_every_size),
        ON_EVERY_BACK_END(carries_a_message_larger_than_every_buffer),
        ON_EVERY_BACK_END(skips_what_is_too_long),
        ON_EVERY_BACK_END(keeps_a_burst_in_order),
        ON_EVERY_BACK_END(a_slow_peer_holds_up_no_other),
        ON_EVERY_BACK_END(a_pause_keeps_the_last_messages_of_a_peer_that_left),
    };
    return cmocka_run_group_tests(tests, rig_isolate, NULL);
}
