/*
 * xapp count|answer FUNCTION FIRST_ID NODES EACH SHARE SHARES: an xApp on the public SDK.
 * Of the EACH subscriptions on each of those nodes, it takes one in SHARES, and says "active" when it has them all.
 */
#include <lyric/xapp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench/measure.h"

static lyric_xapp *app;
static bool answers;
static uint64_t function, first_id, node_count, each, share, shares, wanted, active, of_this_turn;

static void on_control_result(const lyric_result *result, void *user)
{
    (void)user;
    require(!result->status, "a control failed: %s", result->message);
}

static void on_indication(const lyric_indication *indication, void *user)
{
    (void)user;
    of_this_turn++;
    if (!answers)
        return;
    lyric_control_request control = {.node = indication->node,
                                     .function_id = indication->function_id,
                                     .header = indication->header,
                                     .message = indication->message};
    require(!lyric_control(app, &control, on_control_result, NULL), "%s", lyric_error());
}

static void on_subscribed(const lyric_result *result, void *user)
{
    (void)user;
    require(!result->status, "a subscription failed: %s", result->message);
    if (++active == wanted)
        say("{\"active\":%llu}", (unsigned long long)active);
}

static void on_node(const lyric_node *node, lyric_node_event event, void *user)
{
    (void)user;
    uint64_t index = node->id - first_id;
    for (uint8_t trigger = 0; event == LYRIC_NODE_CONNECTED && index < node_count && trigger < each; trigger++) {
        lyric_subscription subscription = {.node = node->name,
                                           .function_id = (uint32_t)function,
                                           .trigger = {&trigger, 1},
                                           .actions = &(lyric_action){.type = LYRIC_REPORT},
                                           .action_count = 1,
                                           .on_indication = on_indication};
        if ((index * each + trigger) % shares == share)
            require(!lyric_subscribe(app, &subscription, on_subscribed, NULL), "%s", lyric_error());
    }
}

int main(int argc, char **argv)
{
    uint64_t *const numbers[] = {&function, &first_id, &node_count, &each, &share, &shares};
    require(argc == 2 + COUNT_OF(numbers), "usage: xapp count|answer FUNCTION FIRST_ID NODES EACH SHARE SHARES");
    answers = strcmp(argv[1], "answer") == 0;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        *numbers[i] = strtoull(argv[2 + i], NULL, 10);
    wanted = (node_count * each + shares - 1 - share) / shares;
    require(!lyric_open(&app, "bench", NULL) && !lyric_watch_nodes(app, on_node, NULL, NULL), "cannot start the xApp");

    tally arrivals = {0};
    struct pollfd sources[] = {{lyric_fd(app), POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    while (poll(sources, COUNT_OF(sources), -1) > 0) {
        if (sources[0].revents)
            lyric_dispatch(app, 0);
        tally_add(&arrivals, of_this_turn);
        of_this_turn = 0;
        if (sources[1].revents)
            tally_serve(&arrivals, read_command());
    }
    return EXIT_FAILURE;
}
