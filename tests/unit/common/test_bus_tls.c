/* Links over TLS on loopback. The dialling end's clock stands still unless a test moves it. */
#include <gnutls/x509.h>
#include <netinet/in.h>
#include <poll.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/bus/private.h"

#include <cmocka.h>

enum { SILENCE_MS = 5000, PATIENCE_MS = 30000, ROUNDS = 12 };

typedef struct {
    timers clock;
    bus *hub;
    bus_link *link;
    int64_t received;
    const char *reason;
} end;

static const bus_message greeting = {.choice = BUS_MESSAGE_SYNCED};
static uint64_t client_ms = 1;
static end server, client;
static int port, port_holder;

static uint64_t client_time(void)
{
    return client_ms;
}

static void on_up(bus_link *link, void *user)
{
    ((end *)user)->link = link;
    link_send(link, &greeting);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    (void)link;
    (void)message;
    ((end *)user)->received++;
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link;
    ((end *)user)->link = NULL;
    ((end *)user)->reason = reason;
}

static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};

static bool has_work(const end *side, int timeout_ms)
{
    return poll(&(struct pollfd){.fd = bus_fd(side->hub), .events = POLLIN}, 1, timeout_ms) == 1;
}

/* The server's timers never run, so that it outwaits a slow test. */
static void turn(uint64_t deadline_ms)
{
    assert_true(monotonic_ms() < deadline_ms);
    bus_dispatch(server.hub);
    bus_flush(server.hub);
    timers_run_due(&client.clock);
    bus_flush(client.hub);
    if (has_work(&client, 2))
        bus_dispatch(client.hub);
}

#define RUN_UNTIL(condition)                                                                                           \
    for (uint64_t deadline_ms = monotonic_ms() + PATIENCE_MS; !(condition);)                                           \
    turn(deadline_ms)

/* A key, and a certificate that is its own authority. */
static void write_credentials(int file)
{
    gnutls_x509_privkey_t key;
    gnutls_x509_crt_t certificate;
    gnutls_datum_t texts[2] = {0};
    assert_false(gnutls_x509_privkey_init(&key) || gnutls_x509_crt_init(&certificate) ||
                 gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA, 256, 0) ||
                 gnutls_x509_crt_set_key(certificate, key) || gnutls_x509_crt_set_version(certificate, 3) ||
                 gnutls_x509_crt_set_serial(certificate, "\1", 1) ||
                 gnutls_x509_crt_set_dn(certificate, "CN=" DAEMONS_NAME, NULL) ||
                 gnutls_x509_crt_set_activation_time(certificate, time(NULL) - 3600) ||
                 gnutls_x509_crt_set_expiration_time(certificate, time(NULL) + 3600) ||
                 gnutls_x509_crt_sign2(certificate, certificate, key, GNUTLS_DIG_SHA256, 0) ||
                 gnutls_x509_crt_export2(certificate, GNUTLS_X509_FMT_PEM, &texts[0]) ||
                 gnutls_x509_privkey_export2(key, GNUTLS_X509_FMT_PEM, &texts[1]));
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_int_equal(write(file, texts[i].data, texts[i].size), texts[i].size);
        gnutls_free(texts[i].data);
    }
    gnutls_x509_crt_deinit(certificate);
    gnutls_x509_privkey_deinit(key);
}

/* A socket that is bound and does not listen keeps the port ours, and lets the bus listen there. */
static int hold_port(void)
{
    struct sockaddr_in bound = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    port_holder = socket(AF_INET, SOCK_STREAM, 0);
    assert_false(bind(port_holder, (struct sockaddr *)&bound, sizeof bound) ||
                 setsockopt(port_holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) ||
                 getsockname(port_holder, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}));
    return ntohs(bound.sin_port);
}

static int make_link(void **state)
{
    (void)state;
    problem why;
    char path[] = "/tmp/lyric-bus-XXXXXX", address[PLACE_SIZE];
    int file = mkstemp(path);
    write_credentials(file);
    server = (end){.clock.now_ms = monotonic_ms, .hub = bus_open(&server.clock)};
    client = (end){.clock.now_ms = client_time, .hub = bus_open(&client.clock)};
    bus_credentials files = {.certificate = path, .key = path, .authority = path};
    assert_true(bus_trust(server.hub, &files, &why) && bus_trust(client.hub, &files, &why));
    close(file);
    unlink(path);
    port = hold_port();
    snprintf(address, sizeof address, "tls://127.0.0.1:%d", port);
    assert_true(bus_listen(server.hub, address, 1 + ROUNDS, &events, &server, &why));
    assert_true(bus_dial(client.hub, address, &events, &client));
    RUN_UNTIL(client.received && server.received);
    return 0;
}

static int close_all(void **state)
{
    (void)state;
    bus_close(server.hub);
    bus_close(client.hub);
    return close(port_holder);
}

/* Leaves the client as an xApp is that is busy in its own code: a read has ended, and no other has begun. */
static void leave_unread(void)
{
    link_send(server.link, &greeting);
    bus_flush(server.hub);
    for (bool has_ended = false; !has_ended;) {
        assert_true(has_work(&client, PATIENCE_MS));
        pthread_mutex_lock(&client.hub->lock);
        has_ended = client.hub->ready != NULL;
        pthread_mutex_unlock(&client.hub->lock);
    }
}

static void a_busy_end_does_not_take_its_peer_for_silent(void **state)
{
    (void)state;
    leave_unread();
    client_ms += 2 * (uint64_t)SILENCE_MS;
    timers_run_due(&client.clock);
    assert_false(link_is_closing(client.link));
    RUN_UNTIL(client.received == 2);
}

static int server_socket(void)
{
    for (int fd = 0;; fd++) {
        struct sockaddr_in own = {0}, peer;
        assert_true(fd < FD_SETSIZE);
        if (!getsockname(fd, (struct sockaddr *)&own, &(socklen_t){sizeof own}) && ntohs(own.sin_port) == port &&
            !getpeername(fd, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}))
            return fd;
    }
}

static void a_busy_end_learns_that_its_peer_has_crashed(void **state)
{
    (void)state;
    leave_unread();
    /* As in a crash, TCP ends with no word in TLS. The client's nng has seen that once it hangs up too. */
    struct pollfd crashed = {.fd = server_socket(), .events = POLLRDHUP};
    assert_int_equal(shutdown(crashed.fd, SHUT_WR), 0);
    assert_int_equal(poll(&crashed, 1, PATIENCE_MS), 1);
    RUN_UNTIL((client_ms += 100, client.reason));
    assert_string_equal(client.reason, "the peer has gone");
}

static void a_link_can_be_closed_in_mid_flight(void **state)
{
    (void)state;
    static uint8_t payload[MIB];
    alarm(4 * PATIENCE_MS / 1000); /* the failure is a deadlock */
    for (int round = 0; round < ROUNDS; round++) {
        link_send(client.link,
                  &(bus_message){.choice = BUS_MESSAGE_INDICATION, .indication.message = {payload, sizeof payload}});
        bus_flush(client.hub);
        link_close(client.link, "enough");
        RUN_UNTIL(!client.link);
        int64_t before = client.received;
        client_ms += SILENCE_MS;
        RUN_UNTIL(client.received > before);
    }
    alarm(0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_busy_end_does_not_take_its_peer_for_silent, make_link, close_all),
        cmocka_unit_test_setup_teardown(a_busy_end_learns_that_its_peer_has_crashed, make_link, close_all),
        cmocka_unit_test_setup_teardown(a_link_can_be_closed_in_mid_flight, make_link, close_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
