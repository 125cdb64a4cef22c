/*
 * generator PORT ric|bare COUNT FIRST_ID SETUP_HEX INDICATION_HEX: the load, the same for the RIC and for a sink.
 *
 *     flood SECONDS        as fast as SCTP takes it
 *     pace SECONDS RATE    evenly, over all subscriptions in turn
 *     loop SECONDS RATE    the same, and times each return from when its indication was due
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "asn1/per.h"
#include "bench/measure.h"
#include "bench/nodes.h"
#include "common/memory.h"

enum { E2AP_PPID = 70, SERVICE_STREAM = 1, FLOOD_BURST = 128, SHORTEST_PAUSE_NS = 200000 };

static node_set nodes;
static e2ap_pdu indication;
static struct {
    uint64_t started_ns, duration_ns, total, attempts, sent;
    bool is_flood;
    latencies returns;
    uv_idle_t flooding;
    int timer_fd;
} run;

/* The message is the PDU's last IE, so its last eight octets are the PDU's too. They take the time. */
static bool send_indication(uint64_t due_ns)
{
    static asn_buffer encoded;
    const stream *next = &nodes.streams[run.attempts++ % nodes.stream_count];
    e2ap_ric_request_id *id = &indication.ric_indication.ric_request_id;
    if (!encoded.size || memcmp(id, &next->id, sizeof *id) != 0) {
        *id = next->id;
        encode_value(&e2ap_pdu_type, &indication, &encoded);
    }
    memcpy(encoded.data + encoded.size - sizeof due_ns, &due_ns, sizeof due_ns);
    transport_message message = {encoded.data, encoded.size, SERVICE_STREAM, E2AP_PPID};
    run.sent += association_send(next->assoc, &message) == TRANSPORT_SENT;
    return association_queued(next->assoc) == 0;
}

static void wake_at(uint64_t ns)
{
    struct itimerspec when = {.it_value = {(time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S)}};
    timerfd_settime(run.timer_fd, TFD_TIMER_ABSTIME, &when, NULL);
}

static void finish(void)
{
    wake_at(0);
    uv_idle_stop(&run.flooding);
    run.is_flood = false;
    if (run.returns.ns)
        latencies_close(&run.returns, run.sent);
    else
        say("{\"sent\":%" PRIu64 ",\"offered\":%" PRIu64 "}", run.sent, run.attempts);
}

static void flood(uv_idle_t *handle)
{
    for (int i = 0; i < FLOOD_BURST; i++)
        if (!send_indication(0)) {
            uv_idle_stop(handle);
            return;
        }
}

static void on_drain(void)
{
    if (run.is_flood)
        uv_idle_start(&run.flooding, flood);
}

static uint64_t due_at(uint64_t index)
{
    return run.started_ns + (uint64_t)((double)index * (double)run.duration_ns / (double)run.total);
}

static void on_timer(uv_poll_t *handle, int status, int events)
{
    (void)handle, (void)status, (void)events;
    uint64_t expiries;
    if (read(run.timer_fd, &expiries, sizeof expiries) < 0)
        return;
    if (run.is_flood || run.attempts == run.total) {
        finish();
        return;
    }
    uint64_t now = now_ns();
    while (run.attempts < run.total && due_at(run.attempts) <= now)
        send_indication(due_at(run.attempts));
    if (run.attempts < run.total)
        wake_at(MAX(due_at(run.attempts), run.returns.ns ? 0 : now + SHORTEST_PAUSE_NS));
    else
        wake_at(now + (run.returns.ns ? 2 * NS_PER_S : 0));
}

static void on_return(asn_octets payload)
{
    uint64_t due_ns;
    require(payload.size >= sizeof due_ns, "what came back is too short");
    memcpy(&due_ns, payload.data + payload.size - sizeof due_ns, sizeof due_ns);
    latencies_add(&run.returns, now_ns() - due_ns);
    if (run.returns.ns && run.returns.count == run.total)
        finish();
}

static void on_command(uv_poll_t *handle, int status, int events)
{
    (void)handle, (void)status, (void)events;
    const char *command = read_command();
    char *rest;
    double seconds = strtod(command + strcspn(command, " "), &rest);
    run.total = (uint64_t)(seconds * strtod(rest, NULL));
    run.is_flood = *command == 'f';
    require(nodes.stream_count && seconds > 0 && (run.total || run.is_flood), "cannot do this: %s", command);
    if (*command == 'l')
        latencies_open(&run.returns, run.total);
    run.attempts = run.sent = 0;
    run.duration_ns = (uint64_t)(seconds * NS_PER_S);
    run.started_ns = now_ns();
    wake_at(run.started_ns + (run.is_flood ? run.duration_ns : 0));
    on_drain();
}

static void decode(const char *hex, e2ap_message_kind kind, e2ap_pdu *pdu)
{
    static asn_arena arena;
    if (!arena.limit)
        asn_arena_init(&arena, SIZE_MAX);
    require(asn_decode(&e2ap_pdu_type, octets_of_hex(hex), &arena, pdu, NULL) && pdu->kind == kind, "expected %s",
            e2ap_messages[kind].name);
}

int main(int argc, char **argv)
{
    require(argc == 7, "usage: generator PORT ric|bare COUNT FIRST_ID SETUP_HEX INDICATION_HEX");
    nodes = (node_set){.ric = {"127.0.0.1", (uint16_t)strtoul(argv[1], NULL, 10), 0},
                       .is_bare = strcmp(argv[2], "bare") == 0,
                       .count = strtoul(argv[3], NULL, 10),
                       .first_id = strtoul(argv[4], NULL, 10),
                       .on_return = on_return,
                       .on_drain = on_drain};
    decode(argv[5], E2AP_E2_SETUP_REQUEST, &nodes.setup);
    decode(argv[6], E2AP_RIC_INDICATION, &indication);
    require(!indication.ric_indication.has_ric_call_process_id, "the indication must end with its message");
    prctl(PR_SET_TIMERSLACK, 1);

    uv_loop_t *loop = uv_default_loop();
    uv_poll_t commands;
    uv_poll_t pacing;
    run.timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
    uv_idle_init(loop, &run.flooding);
    uv_poll_init(loop, &commands, STDIN_FILENO);
    uv_poll_start(&commands, UV_READABLE, on_command);
    uv_poll_init(loop, &pacing, run.timer_fd);
    uv_poll_start(&pacing, UV_READABLE, on_timer);
    nodes_start(&nodes, loop);
    return uv_run(loop, UV_RUN_DEFAULT);
}
