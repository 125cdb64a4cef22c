/* sink PORT count|echo: the baseline. It is e2term's transport, and nothing else. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench/measure.h"
#include "common/transport/transport.h"

static bool echoes;
static uint64_t of_this_turn;
static tally arrivals;

static void on_up(association *assoc, void *user)
{
    (void)assoc, (void)user;
}

static void on_message(association *assoc, const transport_message *message, void *user)
{
    (void)user;
    of_this_turn++;
    if (echoes)
        association_send(assoc, message);
}

static void on_down(association *assoc, const char *reason, void *user)
{
    (void)assoc, (void)reason, (void)user;
}

static void before_sleep(uv_prepare_t *handle)
{
    (void)handle;
    tally_add(&arrivals, of_this_turn);
    of_this_turn = 0;
}

static void on_command(uv_poll_t *handle, int status, int events)
{
    (void)handle, (void)status, (void)events;
    tally_serve(&arrivals, read_command());
}

int main(int argc, char **argv)
{
    require(argc == 3, "usage: sink PORT count|echo");
    echoes = strcmp(argv[2], "echo") == 0;
    uv_loop_t *loop = uv_default_loop();
    transport_error error = {""};
    static const transport_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    transport *stack = transport_open(loop, &(transport_options){.streams = 4}, &events, NULL, &error);
    transport_endpoint local = {"127.0.0.1", (uint16_t)strtoul(argv[1], NULL, 10), 0};
    require(stack && transport_listen(stack, &local, &error), "%s", error.text);

    uv_prepare_t turn;
    uv_poll_t commands;
    uv_prepare_init(loop, &turn);
    uv_prepare_start(&turn, before_sleep);
    uv_poll_init(loop, &commands, STDIN_FILENO);
    uv_poll_start(&commands, UV_READABLE, on_command);
    say("{\"transport\":\"%s\"}", transport_kind_name(transport_kind_of(stack)));
    return uv_run(loop, UV_RUN_DEFAULT);
}
