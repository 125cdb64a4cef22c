/*
 * nng_loop SOCKET SIZE SECONDS RATE: the round trip between two processes over nng's PAIR, its quickest protocol.
 * It is timed from the actual send, so that the sum of the two baselines has the sender's waking up only once.
 */
#include <nng/nng.h>
#include <nng/protocol/pair0/pair.h>
#include <nng/supplemental/util/platform.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "bench/measure.h"

enum { DIAL_ATTEMPTS = 500, DIAL_PAUSE_MS = 10 };

static _Noreturn void echo(const char *url)
{
    nng_socket pair;
    nng_msg *message;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    require(!nng_pair0_open(&pair) && !nng_listen(pair, url, NULL, 0), "cannot listen on %s", url);
    while (!nng_recvmsg(pair, &message, 0) && !nng_sendmsg(pair, message, 0))
        continue;
    _Exit(EXIT_FAILURE);
}

int main(int argc, char **argv)
{
    require(argc == 5, "usage: nng_loop SOCKET SIZE SECONDS RATE");
    char url[128];
    snprintf(url, sizeof url, "ipc://%s", argv[1]);
    double rate = strtod(argv[4], NULL);
    size_t total = (size_t)(strtod(argv[3], NULL) * rate);
    if (fork() == 0)
        echo(url);

    nng_socket pair;
    nng_msg *message;
    require(!nng_pair0_open(&pair) && !nng_msg_alloc(&message, strtoul(argv[2], NULL, 10)), "cannot start nng");
    for (int attempts = 0; nng_dial(pair, url, NULL, 0); nng_msleep(DIAL_PAUSE_MS))
        require(++attempts < DIAL_ATTEMPTS, "cannot reach %s", url);
    latencies trips;
    latencies_open(&trips, total);
    for (uint64_t due_ns = now_ns(); trips.count < total; due_ns += (uint64_t)(NS_PER_S / rate)) {
        struct timespec due = {(time_t)(due_ns / NS_PER_S), (long)(due_ns % NS_PER_S)};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
        uint64_t sent_ns = now_ns();
        require(!nng_sendmsg(pair, message, 0) && !nng_recvmsg(pair, &message, 0), "the echo has gone");
        latencies_add(&trips, now_ns() - sent_ns);
    }
    latencies_close(&trips, total);
    _Exit(EXIT_SUCCESS);
}
