/* The UDP back end on the wire: against the kernel's stack, and with damaged or invented packets. */
#include "tests/unit/transport/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <usrsctp.h>

/* Shows every client to the server as one endpoint, and gives the answers to the latest. */
static struct {
    int fd;
    uv_poll_t poll;
    struct sockaddr_in server, client;
    uint16_t client_port;
    unsigned packets, damage_every, damaged;
    size_t carried, cut_after; /* bytes from clients; beyond that, a client has crashed */
    uint16_t crashed_port;
} relay;

static struct sockaddr_in loopback(uint16_t port)
{
    return (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

static void seal(struct sctp_common_header *packet, size_t size)
{
    packet->crc32c = 0;
    packet->crc32c = usrsctp_crc32c(packet, size);
}

static void on_relay_packet(uv_poll_t *poll, int status, int events)
{
    (void)poll, (void)status, (void)events;
    static uint8_t packet[65536];
    struct sctp_common_header *header = (struct sctp_common_header *)packet;
    struct sockaddr_in from;
    ssize_t size = recvfrom(relay.fd, packet, sizeof packet, 0, (struct sockaddr *)&from, &(socklen_t){sizeof from});
    assert_true(size > (ssize_t)sizeof *header);
    bool answer = from.sin_port == relay.server.sin_port;
    if (answer) {
        header->destination_port = relay.client_port;
    } else {
        if (relay.cut_after && !relay.crashed_port && (relay.carried += size) > relay.cut_after)
            relay.crashed_port = header->source_port;
        if (header->source_port == relay.crashed_port)
            return;
        relay.client = from;
        relay.client_port = header->source_port;
        header->source_port = htons(7);
    }
    seal(header, size);
    if (!answer && relay.damage_every && ++relay.packets % relay.damage_every == 0) {
        packet[size - 5] ^= 1;
        relay.damaged++;
    }
    sendto(relay.fd, packet, size, 0, (struct sockaddr *)(answer ? &relay.client : &relay.server), sizeof from);
}

static void start_relay(rig *r, unsigned damage_every)
{
    rig_listen(r, "127.0.0.1");
    struct sockaddr_in address = loopback(0);
    memset(&relay, 0, sizeof relay);
    relay.server = loopback(r->endpoint.port);
    relay.damage_every = damage_every;
    relay.fd = socket(AF_INET, SOCK_DGRAM, 0);
    assert_int_equal(bind(relay.fd, (struct sockaddr *)&address, sizeof address), 0);
    getsockname(relay.fd, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    r->endpoint.udp_port = ntohs(address.sin_port);
    uv_poll_init(&r->loop, &relay.poll, relay.fd);
    uv_poll_start(&relay.poll, UV_READABLE, on_relay_packet);
}

static void stop_relay(void)
{
    uv_close((uv_handle_t *)&relay.poll, NULL);
    close(relay.fd);
}

static void damaged_packets_are_sent_again(void **state)
{
    enum { COUNT = 300 };
    rig *r = rig_begin(state);
    start_relay(r, 15);
    association *assoc = rig_join(r);
    for (size_t i = 0; i < COUNT; i++)
        assert_int_equal(send_numbered(assoc, i, 1000), TRANSPORT_SENT);
    RUN_UNTIL(r, r->server.messages == COUNT);
    stop_relay();
    assert_true(relay.damaged > 0);
    assert_int_equal(r->server.damaged, 0);
}

static void a_peer_that_restarts_on_its_ports_is_a_new_association(void **state)
{
    rig *r = rig_begin(state);
    start_relay(r, 0);
    rig_join(r);
    association *reborn = rig_join(r);
    assert_int_equal(r->server.downs, 1);
    assert_string_equal(r->server.reason, "the peer restarted");
    r->server.react = echo;
    send_numbered(reborn, 0, 10);
    RUN_UNTIL(r, r->client.messages == 1);
    stop_relay();
}

static void a_restart_in_the_middle_of_a_long_message_ends_the_association(void **state)
{
    rig *r = rig_begin(state);
    start_relay(r, 0);
    relay.cut_after = 500000;
    send_numbered(rig_join(r), 0, 900000);
    RUN_UNTIL(r, relay.crashed_port);
    rig_dial(r, "127.0.0.1");
    RUN_UNTIL(r, r->server.downs == 1);
    assert_string_equal(r->server.reason, "the peer restarted");
    assert_int_equal(r->server.messages, 0);
    /* The new one cannot be read either, so the peer is told to connect again. */
    RUN_UNTIL(r, r->client.downs > 0);
    send_numbered(rig_join(r), 0, 10);
    RUN_UNTIL(r, r->server.messages == 1);
    stop_relay();
}

static void a_peer_that_is_back_before_its_end_was_read_is_taken_for_no_other(void **state)
{
    rig *r = rig_begin(state);
    start_relay(r, 0);
    association *first = rig_join(r);
    association_pause(r->server.first, true);
    association_abort(first);
    rig_dial(r, "127.0.0.1");
    RUN_UNTIL(r, r->client.ups == 2);
    association_pause(r->server.first, false);
    RUN_UNTIL(r, r->server.downs == 1);
    stop_relay();

    r->endpoint.udp_port = 0;
    send_numbered(rig_join(r), 0, 10);
    RUN_UNTIL(r, r->server.messages == 1);
}

static void a_restarted_server_aborts_its_old_peers(void **state)
{
    rig *r = rig_begin(state);
    start_relay(r, 0);
    association *assoc = rig_join(r);
    side_close(&r->server);
    uint8_t goodbye[64];
    assert_true(recv(relay.fd, goodbye, sizeof goodbye, 0) > 0);
    side_open(&r->server, &r->loop);
    assert_true(transport_listen(r->server.stack, &(transport_endpoint){"127.0.0.1", r->endpoint.port, 0}, NULL));
    send_numbered(assoc, 0, 10);
    RUN_UNTIL(r, r->client.downs == 1);
    stop_relay();
    assert_string_equal(r->client.reason, "the peer aborted");
}

/* There are more senders than the stack has ports for, so a later peer gets in only if they have been forgotten. */
static void unfinished_handshakes_and_noise_are_forgotten(void **state)
{
    enum { SOCKETS = 2, PORTS = 35000 };
    rig *r = rig_begin(state);
    r->server.react = echo;
    association *earlier = rig_join(r);
    struct sockaddr_in server = loopback(r->endpoint.port);
    unsigned seed = 1;
    int fds[SOCKETS];
    for (int i = 0; i < SOCKETS; i++)
        fds[i] = socket(AF_INET, SOCK_DGRAM, 0);
    for (int i = 0; i < SOCKETS * PORTS; i++) {
        struct {
            struct sctp_common_header header;
            uint8_t chunk[20];
        } packet = {{.source_port = htons(1 + i / SOCKETS), .destination_port = server.sin_port},
                    {SCTP_INITIATION, 0, 0, 20, 1, 2, 3, 4, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1}};
        if (i % 2)
            packet.chunk[rand_r(&seed) % sizeof packet.chunk] = (uint8_t)rand_r(&seed);
        size_t size = i % 50 ? sizeof packet : rand_r(&seed) % sizeof packet;
        seal(&packet.header, size);
        sendto(fds[i % SOCKETS], &packet, size, 0, (struct sockaddr *)&server, sizeof server);
        if (i % 64 == 0)
            uv_run(&r->loop, UV_RUN_NOWAIT);
    }
    for (int i = 0; i < SOCKETS; i++)
        close(fds[i]);
    send_numbered(rig_join(r), 0, 10);
    send_numbered(earlier, 0, 10);
    RUN_UNTIL(r, r->client.messages == 2);
    assert_int_equal(r->server.ups, 2);
}

static bool set_kernel_port(const char *path, uint16_t port)
{
    FILE *file = fopen(path, "w");
    if (!file)
        return false;
    fprintf(file, "%u", port);
    return fclose(file) == 0;
}

/* Linux speaks RFC 6951 too, which puts our ports, checksums and bundling before a stack that is not ours. */
static void the_kernel_understands_our_packets(void **state)
{
    enum { COUNT = 500 };
    rig *r = rig_begin(state);
    r->server.options.kind = TRANSPORT_UDP;
    r->server.react = echo;
    rig_listen(r, "127.0.0.1");
    bool isolated = set_loopback(true);
    if (!isolated || !set_kernel_port("/proc/sys/net/sctp/udp_port", 9899) ||
        !set_kernel_port("/proc/sys/net/sctp/encap_port", r->endpoint.port))
        skip();
    association *assoc = rig_join(r);
    for (size_t i = 0; i < COUNT; i++)
        assert_int_equal(send_numbered(assoc, i, i % 100 ? 1 + i : 30000), TRANSPORT_SENT);
    RUN_UNTIL(r, r->client.messages == COUNT);
    assert_int_equal(r->client.damaged, 0);
    assert_int_equal(r->client.last.ppid, 70);
    association_close(assoc);
    RUN_UNTIL(r, r->server.downs == 1);
    assert_string_equal(r->server.reason, "the peer shut down");
}

static void the_kernel_is_not_left_waiting_for_the_rest_of_a_message(void **state)
{
    enum { TUNNEL_PORT = 9899 };
    rig *r = rig_begin(state);
    if (!set_loopback(true) || !set_kernel_port("/proc/sys/net/sctp/udp_port", TUNNEL_PORT))
        skip();
    r->server.options.max_retransmits = 2;
    r->client.options.kind = TRANSPORT_UDP;
    start_relay(r, 0);
    relay.server = loopback(TUNNEL_PORT);
    relay.cut_after = 500000;
    send_numbered(rig_join(r), 0, 900000);
    RUN_UNTIL(r, relay.crashed_port);
    rig_dial(r, "127.0.0.1");
    RUN_UNTIL(r, r->server.downs == 1);
    assert_string_equal(r->server.reason, "the peer left a message unfinished");
    stop_relay();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON(UDP, damaged_packets_are_sent_again),
        ON(UDP, a_peer_that_restarts_on_its_ports_is_a_new_association),
        ON(UDP, a_restart_in_the_middle_of_a_long_message_ends_the_association),
        ON(UDP, a_peer_that_is_back_before_its_end_was_read_is_taken_for_no_other),
        ON(UDP, a_restarted_server_aborts_its_old_peers),
        ON(UDP, unfinished_handshakes_and_noise_are_forgotten),
        ON(KERNEL, the_kernel_understands_our_packets),
        ON(KERNEL, the_kernel_is_not_left_waiting_for_the_rest_of_a_message),
    };
    return cmocka_run_group_tests(tests, rig_isolate, NULL);
}
