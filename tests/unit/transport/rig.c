#include "tests/unit/transport/rig.h"

#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { DEADLINE_MS = 60000, LARGEST_MESSAGE = 3 << 20 };

static rig *current;
static bool isolated;

static uint8_t byte_of(size_t number, size_t offset)
{
    return (uint8_t)(number * 7 + (number >> 8) + offset + offset / 251);
}

transport_outcome send_numbered(association *assoc, size_t number, size_t size)
{
    static uint8_t bytes[LARGEST_MESSAGE];
    assert_in_range(size, 1, sizeof bytes);
    for (size_t i = 0; i < size; i++)
        bytes[i] = byte_of(number, i);
    return association_send(assoc, &(transport_message){.data = bytes, .size = size, .ppid = 70});
}

size_t fill_queue(association *assoc, size_t size)
{
    size_t taken = 0;
    transport_outcome outcome;
    while ((outcome = send_numbered(assoc, taken, size)) == TRANSPORT_SENT)
        taken++;
    assert_int_equal(outcome, TRANSPORT_FULL);
    return taken;
}

void echo(side *self, association *assoc, const transport_message *message)
{
    (void)self;
    assert_int_equal(association_send(assoc, message), TRANSPORT_SENT);
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" lacks \"%s\"", text, part);
}

static void on_up(association *assoc, void *user)
{
    side *self = user;
    if (self->ups++ == 0)
        self->first = assoc;
    self->latest = assoc;
}

static size_t next_number(association *assoc)
{
    uintptr_t number = (uintptr_t)association_owner(assoc);
    association_set_owner(assoc, (void *)(number + 1));
    return number;
}

static void on_message(association *assoc, const transport_message *message, void *user)
{
    side *self = user;
    size_t number = next_number(assoc), sound = 0;
    while (sound < message->size && message->data[sound] == byte_of(number, sound))
        sound++;
    self->damaged += sound < message->size;
    self->messages++;
    self->last = *message;
    if (self->react)
        self->react(self, assoc, message);
}

static void on_oversize(association *assoc, size_t size, void *user)
{
    side *self = user;
    next_number(assoc);
    self->oversizes++;
    self->oversize = size;
}

static void on_drain(association *assoc, void *user)
{
    assert_int_equal(association_queued(assoc), 0);
    ((side *)user)->drains++;
}

static void on_down(association *assoc, const char *reason, void *user)
{
    side *self = user;
    self->downs++;
    snprintf(self->reason, sizeof self->reason, "%s", reason);
    assert_int_equal(send_numbered(assoc, 0, 1), TRANSPORT_CLOSED);
    if (self->first == assoc)
        self->first = NULL;
    if (self->latest == assoc)
        self->latest = NULL;
}

static const transport_events events = {on_up, on_message, on_oversize, on_drain, on_down};

void side_open(side *self, uv_loop_t *loop)
{
    transport_error error;
    if (!(self->stack = transport_open(loop, &self->options, &events, self, &error)))
        fail_msg("%s", error.text);
}

void side_close(side *self)
{
    transport_close(self->stack);
    self->stack = NULL;
}

static void on_deadline(uv_timer_t *timer)
{
    uv_stop(timer->loop);
}

rig *rig_begin(void **state)
{
    rig *r = current = calloc(1, sizeof *r);
    assert_int_equal(uv_loop_init(&r->loop), 0);
    uv_timer_init(&r->loop, &r->deadline);
    uv_timer_start(&r->deadline, on_deadline, DEADLINE_MS, 0);
    r->server.options.kind = r->client.options.kind = (transport_kind)(uintptr_t)*state;

    transport_error error;
    transport *probe = transport_open(&r->loop, &r->server.options, &events, NULL, &error);
    if (!probe) {
        assert_int_not_equal(r->server.options.kind, TRANSPORT_UDP);
        print_message("%s\n", error.text);
        skip();
    }
    transport_close(probe);
    return r;
}

/* The loop ends and closes only if the transports have left no handle behind. */
int rig_end(void **state)
{
    (void)state;
    set_loopback(true);
    side_close(&current->client);
    side_close(&current->server);
    uv_close((uv_handle_t *)&current->deadline, NULL);
    uv_run(&current->loop, UV_RUN_NOWAIT);
    int result = uv_loop_close(&current->loop);
    free(current);
    return result;
}

void rig_turn(rig *r, const char *awaited)
{
    if (!uv_is_active((uv_handle_t *)&r->deadline))
        fail_msg("never came true: %s", awaited);
    uv_run(&r->loop, UV_RUN_ONCE);
}

bool set_loopback(bool up)
{
    if (!isolated)
        return false;
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    bool done = ioctl(fd, SIOCSIFFLAGS, &(struct ifreq){.ifr_name = "lo", .ifr_flags = up ? IFF_UP : 0}) == 0;
    close(fd);
    return done;
}

int rig_isolate(void **state)
{
    (void)state;
    isolated = unshare(CLONE_NEWNET) == 0;
    return isolated && !set_loopback(true) ? -1 : 0;
}

bool has_ipv6(void)
{
    struct sockaddr_in6 loopback = {.sin6_family = AF_INET6, .sin6_addr = IN6ADDR_LOOPBACK_INIT};
    int fd = socket(AF_INET6, SOCK_DGRAM, 0);
    bool bound = bind(fd, (struct sockaddr *)&loopback, sizeof loopback) == 0;
    close(fd);
    return bound;
}

void rig_listen(rig *r, const char *addresses)
{
    if (!r->server.stack)
        side_open(&r->server, &r->loop);
    transport_error error;
    r->endpoint.addresses = addresses;
    do {
        r->endpoint.port = 10000 + uv_hrtime() / 1000 % 20000;
        if (transport_listen(r->server.stack, &r->endpoint, &error))
            return;
    } while (strstr(error.text, "in use") && r->endpoint.udp_port == 0);
    fail_msg("%s", error.text);
}

association *rig_dial(rig *r, const char *addresses)
{
    if (!r->client.stack)
        side_open(&r->client, &r->loop);
    transport_error error;
    transport_endpoint remote = r->endpoint;
    remote.addresses = addresses;
    association *assoc = transport_connect(r->client.stack, &remote, &error);
    if (!assoc)
        fail_msg("%s", error.text);
    return assoc;
}

association *rig_join(rig *r)
{
    if (!r->server.stack)
        rig_listen(r, "127.0.0.1");
    size_t client_ups = r->client.ups, server_ups = r->server.ups;
    association *assoc = rig_dial(r, "127.0.0.1");
    RUN_UNTIL(r, r->client.ups > client_ups && r->server.ups > server_ups);
    return assoc;
}
