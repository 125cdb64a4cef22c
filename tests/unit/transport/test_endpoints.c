/* Addresses, and what is said when an endpoint cannot be used. */
#include "tests/unit/transport/rig.h"

#include <stdio.h>

static void assert_same_address(const struct sockaddr *a, const struct sockaddr *b)
{
    char a_text[ADDRESS_TEXT_SIZE], b_text[ADDRESS_TEXT_SIZE];
    assert_string_equal(address_text(a, a_text), address_text(b, b_text));
}

static void assert_reaches(rig *r, const char *address, const char *shown)
{
    size_t ups = r->client.ups + 1;
    association *assoc = rig_dial(r, address);
    RUN_UNTIL(r, r->client.ups == ups && r->server.ups == ups);
    char expected[ADDRESS_TEXT_SIZE], text[ADDRESS_TEXT_SIZE];
    snprintf(expected, sizeof expected, "%s:%u", shown, r->endpoint.port);
    assert_string_equal(address_text(association_peer(assoc), text), expected);
    /* On a multi-homed association each end picks its own primary path. */
    if (r->server.options.kind != TRANSPORT_KERNEL || ups == 1) {
        assert_same_address(association_peer(assoc), association_local(r->server.latest));
        assert_same_address(association_local(assoc), association_peer(r->server.latest));
    }
}

static void the_ipv6_wildcard_takes_both_families(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "::");
    assert_reaches(r, "127.0.0.1", "127.0.0.1");
    assert_reaches(r, "::ffff:127.0.0.1", "127.0.0.1");
    if (!has_ipv6())
        skip();
    assert_reaches(r, "::1", "[::1]");
}

static void a_wildcard_answers_from_the_address_used(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "0.0.0.0");
    assert_reaches(r, "127.0.0.7", "127.0.0.7");
}

static void listens_on_several_addresses_and_ports(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.1, 127.0.0.2");
    assert_reaches(r, "127.0.0.1,127.0.0.2", "127.0.0.1");
    assert_reaches(r, "127.0.0.2", "127.0.0.2");
    rig_listen(r, "127.0.0.1");
    assert_reaches(r, "127.0.0.1", "127.0.0.1");
}

static void is_multi_homed(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.2,127.0.0.3");
    rig_dial(r, "127.0.0.2");
    RUN_UNTIL(r, r->client.ups == 1);
    /* The client was told of one address, and has learnt the other from the handshake. */
    char paths[8192] = "";
    FILE *file = fopen("/proc/net/sctp/remaddr", "r");
    assert_true(fread(paths, 1, sizeof paths - 1, file) > 0);
    fclose(file);
    assert_contains(paths, "127.0.0.3");
}

static void sctp_ports_may_share_a_udp_port(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.1");
    r->endpoint.udp_port = r->endpoint.port;
    r->endpoint.port = 5;
    assert_true(transport_listen(r->server.stack, &r->endpoint, NULL));
    assert_reaches(r, "127.0.0.1", "127.0.0.1");
}

static void a_port_in_use_is_named(void **state)
{
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.1");
    side_open(&r->client, &r->loop);
    transport_error error;
    char expected[80];
    snprintf(expected, sizeof expected, "cannot listen on 127.0.0.1:%u: the port is in use", r->endpoint.port);
    assert_false(transport_listen(r->client.stack, &r->endpoint, &error));
    assert_contains(error.text, expected);
    assert_false(transport_listen(r->server.stack, &r->endpoint, &error));
    assert_contains(error.text, expected);
    side_close(&r->server);
    assert_true(transport_listen(r->client.stack, &r->endpoint, &error));
}

static void a_bad_endpoint_is_explained_and_leaves_nothing_bound(void **state)
{
    static const struct {
        const char *addresses, *error;
    } cases[] = {
        {"localhost", "\"localhost\" is not an IP address"},
        {"127.1", "\"127.1\" is not an IP address"},
        {"127.0.0.1,", "\"\" is not an IP address"},
        {NULL, "\"\" is not an IP address"},
        {"::1,::1,::1,::1,::1,::1,::1,::1,::1", "at most 8"},
        {"127.0.0.1,203.0.113.1", "this host has no such address"},
    };
    rig *r = rig_begin(state);
    rig_listen(r, "127.0.0.1");
    side_close(&r->server);
    side_open(&r->server, &r->loop);
    transport_error error;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        transport_endpoint bad = {.addresses = cases[i].addresses, .port = r->endpoint.port};
        assert_false(transport_listen(r->server.stack, &bad, &error));
        assert_contains(error.text, cases[i].error);
    }
    assert_null(transport_connect(r->server.stack, &(transport_endpoint){.addresses = "127.0.0.1"}, &error));
    assert_contains(error.text, "0 is not an SCTP port");
    assert_true(transport_listen(r->server.stack, &r->endpoint, &error));
}

static void prefers_the_kernel_and_says_what_is_missing(void **state)
{
    rig *r = rig_begin(state);
    side_open(&r->server, &r->loop);
    transport_kind chosen = transport_kind_of(r->server.stack);
    bool kernel = chosen == TRANSPORT_KERNEL;
    assert_string_equal(transport_kind_name(chosen), kernel ? "kernel" : "udp");
    transport_error error;
    transport_options other = {.kind = kernel ? TRANSPORT_RAW : TRANSPORT_KERNEL};
    assert_null(transport_open(&r->loop, &other, &(transport_events){0}, NULL, &error));
    assert_contains(error.text, kernel ? "use the kernel transport" : "modprobe sctp");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EVERY_BACK_END(the_ipv6_wildcard_takes_both_families),
        ON(UDP, a_wildcard_answers_from_the_address_used),
        ON(RAW, a_wildcard_answers_from_the_address_used),
        ON_EVERY_BACK_END(listens_on_several_addresses_and_ports),
        ON(KERNEL, is_multi_homed),
        ON(UDP, sctp_ports_may_share_a_udp_port),
        ON_EVERY_BACK_END(a_port_in_use_is_named),
        ON_EVERY_BACK_END(a_bad_endpoint_is_explained_and_leaves_nothing_bound),
        ON(AUTO, prefers_the_kernel_and_says_what_is_missing),
    };
    return cmocka_run_group_tests(tests, rig_isolate, NULL);
}
