/* How associations begin and end. */
#include "tests/unit/transport/rig.h"

#include <sys/resource.h>

static void close_sends_the_queue_first(void **state)
{
    rig *r = rig_begin(state);
    r->client.options.max_queued = 50000;
    association *assoc = rig_join(r);
    size_t taken = fill_queue(assoc, 5000);
    association_close(assoc);
    assert_int_equal(send_numbered(assoc, taken, 1), TRANSPORT_CLOSED);
    RUN_UNTIL(r, r->server.downs == 1 && r->client.downs == 1);
    assert_int_equal(r->server.messages, taken);
    assert_string_equal(r->server.reason, "the peer shut down");
    assert_string_equal(r->client.reason, "closed by this end");
}

static void close_gives_up_on_a_peer_that_does_not_read(void **state)
{
    rig *r = rig_begin(state);
    association *assoc = rig_join(r);
    association_pause(r->server.latest, true);
    fill_queue(assoc, 5000);
    association_close(assoc);
    RUN_UNTIL(r, r->client.downs == 1);
    assert_contains(r->client.reason, "before the peer had taken everything");
}

static void abort_tells_both_ends_once(void **state)
{
    rig *r = rig_begin(state);
    association *assoc = rig_join(r);
    send_numbered(assoc, 0, 10);
    association_abort(assoc);
    association_abort(assoc);
    association_close(assoc);
    assert_int_equal(r->client.downs, 0);
    RUN_UNTIL(r, r->server.downs == 1);
    assert_int_equal(r->client.downs, 1);
    assert_int_equal(r->server.messages, 1);
    assert_string_equal(r->server.reason, "the peer aborted");
}

static void an_attempt_can_be_given_up(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.1");
    association *assoc = rig_dial(r, "127.0.0.1");
    assert_int_equal(send_numbered(assoc, 0, 1), TRANSPORT_CLOSED);
    association_close(assoc);
    RUN_UNTIL(r, r->client.downs == 1);
    assert_int_equal(r->client.ups, 0);
}

static void close_the_transport(side *self, association *assoc, const transport_message *message)
{
    (void)assoc, (void)message;
    side_close(self);
}

static void a_callback_may_close_the_transport(void **state)
{
    rig *r = rig_begin(state);
    r->server.react = close_the_transport;
    association *one = rig_join(r), *other = rig_join(r);
    for (size_t i = 0; i < 3; i++) {
        send_numbered(one, i, 100000);
        send_numbered(other, i, 100000);
    }
    RUN_UNTIL(r, r->client.downs == 2);
    assert_int_equal(r->server.messages, 1);
    assert_int_equal(r->server.downs, 0);
}

static void connecting_to_nothing_ends_in_on_down(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.1");
    side_close(&r->server);
    for (int i = 0; i < 200; i++)
        rig_dial(r, "127.0.0.1");
    RUN_UNTIL(r, r->client.downs == 200);
    assert_int_equal(r->client.ups, 0);
    assert_contains(r->client.reason, r->client.options.kind == TRANSPORT_RAW ? "no answer" : "nothing listens");
}

static void heartbeats_find_a_dead_peer(void **state)
{
    rig *r = rig_begin(state);
    r->server.options.heartbeat_ms = 50;
    r->server.options.max_retransmits = 1;
    rig_listen(r, "127.0.0.1");
    uv_loop_t stalled;
    uv_loop_init(&stalled);
    side_open(&r->client, &stalled);
    rig_dial(r, "127.0.0.1");
    while (r->server.ups == 0 && uv_is_active((uv_handle_t *)&r->deadline)) {
        uv_run(&stalled, UV_RUN_NOWAIT);
        uv_run(&r->loop, UV_RUN_NOWAIT);
    }
    /* The kernel would answer for a stalled process. */
    bool silenced = r->server.options.kind != TRANSPORT_KERNEL || set_loopback(false);
    RUN_UNTIL(r, !silenced || r->server.downs == 1);
    side_close(&r->client);
    uv_run(&stalled, UV_RUN_NOWAIT);
    assert_int_equal(uv_loop_close(&stalled), 0);
    if (!silenced)
        skip();
    assert_string_equal(r->server.reason, "the peer stopped answering");
}

static void refuses_peers_beyond_the_limit(void **state)
{
    rig *r = rig_begin(state);
    r->server.options.max_associations = 1;
    r->client.options.max_associations = 2;
    association *admitted = rig_join(r);
    rig_dial(r, "127.0.0.1");
    transport_error error;
    assert_null(transport_connect(r->client.stack, &r->endpoint, &error));
    assert_contains(error.text, "all 2 associations are in use");
    RUN_UNTIL(r, r->client.downs == 1);
    assert_int_equal(r->server.ups, 1);
    assert_int_equal(r->server.downs, 0);

    association_abort(admitted);
    RUN_UNTIL(r, r->server.downs == 1);
    rig_join(r);
    assert_int_equal(r->server.ups, 2);
}

static void serves_many_associations(void **state)
{
    enum { COUNT = 4500 }; /* more than a listening socket's backlog */
    rig *r = rig_begin(state);
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    if (r->server.options.kind != TRANSPORT_UDP && files.rlim_max < 3 * COUNT)
        skip();
    r->server.react = echo;
    rig_listen(r, "127.0.0.1");
    association *all[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        all[i] = rig_dial(r, "127.0.0.1");
    RUN_UNTIL(r, r->client.ups == COUNT);
    for (size_t i = 0; i < COUNT; i++)
        assert_int_equal(send_numbered(all[i], 0, 50), TRANSPORT_SENT);
    RUN_UNTIL(r, r->client.messages == COUNT);
    assert_int_equal(r->server.ups, COUNT);
    assert_int_equal(r->client.damaged + r->client.downs + r->server.downs, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EVERY_BACK_END(close_sends_the_queue_first),
        ON_EVERY_BACK_END(close_gives_up_on_a_peer_that_does_not_read),
        ON_EVERY_BACK_END(abort_tells_both_ends_once),
        ON_EVERY_BACK_END(an_attempt_can_be_given_up),
        ON_EVERY_BACK_END(a_callback_may_close_the_transport),
        ON_EVERY_BACK_END(connecting_to_nothing_ends_in_on_down),
        ON_EVERY_BACK_END(heartbeats_find_a_dead_peer),
        ON_EVERY_BACK_END(refuses_peers_beyond_the_limit),
        ON_EVERY_BACK_END(serves_many_associations),
    };
    return cmocka_run_group_tests(tests, rig_isolate, NULL);
}
