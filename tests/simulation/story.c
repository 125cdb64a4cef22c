/* A seed's story: random deeds and faults, then calm, then the checks. */
#include "tests/simulation/world.h"

enum {
    STEPS = 250,
    LONGEST_STORY_MS = 15000, /* with what follows from it, less than the SDK's patience */
    LONGEST_STOP_MS = 2000,
    CALM_MS = 130000, /* more than two of submgr's longest waits */
};

static model_node *any_node(void)
{
    /* Mostly one, so that things meet. */
    return &nodes[fake_random(2) ? 0 : fake_random(NODES)];
}

static model_xapp *any_xapp(void)
{
    return &xapps[fake_random(XAPPS)];
}

static model_want *any_want(void)
{
    return &any_xapp()->wants[fake_random(WANTS)];
}

static model_want *live_want(void)
{
    model_want *want = any_want();
    for (unsigned tries = XAPPS * WANTS; tries && !want->handle; tries--)
        want = any_want();
    return want;
}

static task *any_process(void)
{
    return fake_random(2) ? ric_process(fake_random(DAEMONS)) : &any_xapp()->process;
}

static void doom(task *victim)
{
    victim->doom = BEFORE_COMMIT + fake_random(3);
    victim->reprieve = fake_random(4);
}

static void indicate(model_node *node)
{
    EACH_HOLDING (row, node)
        if (row->terms.definitions[0] && !(row->suspended & 1))
            service_indicate(node, row, 0, 0);
}

static void break_link(task *end)
{
    note("BREAK a link of %s", end->name);
    world.counts->breaks++;
    if (end->hub)
        fake_bus_break_link(end->hub);
}

static void stop(task *victim)
{
    victim->stopped_until_ms = fake_now_ms + fake_random(LONGEST_STOP_MS);
    note("STOP %s until %.3f", victim->name, (double)victim->stopped_until_ms / 1000);
}

/* A name, a weight, and what is done. The first is in every story. */
#define DEEDS(X)                                                                                                       \
    X(SUBSCRIBE, 24, want_subscribe(any_want(), node))                                                                 \
    X(UNSUBSCRIBE, 8, want_unsubscribe(any_want()))                                                                    \
    X(MODIFY, 16, want_modify(live_want()))                                                                            \
    X(SUSPEND, 16, want_suspend(live_want()))                                                                          \
    X(CONTROL, 6, xapp_control(any_xapp(), node, fake_random(FUNCTIONS), MAY_FAIL))                                    \
    X(INDICATE, 2, indicate(node))                                                                                     \
    X(CLOSE_XAPP, 1, xapp_leave(any_xapp()))                                                                           \
    X(KILL_XAPP, 1, doom(&any_xapp()->process))                                                                        \
    X(KILL_E2TERM, 1, doom(ric_process(E2TERM)))                                                                       \
    X(KILL_E2MGR, 3, doom(ric_process(E2MGR)))                                                                         \
    X(KILL_SUBMGR, 5, doom(ric_process(SUBMGR)))                                                                       \
    X(BREAK_LINK, 8, break_link(any_process()))                                                                        \
    X(STOP_PROCESS, 1, stop(any_process()))                                                                            \
    X(RESTART_NODE, 1, node_restart(node))                                                                             \
    X(SET_UP_AGAIN, 1, node_set_up_again(node))                                                                        \
    X(RESET_BY_NODE, 1, node_reset(node))                                                                              \
    X(REMOVAL_BY_NODE, 1, node_remove(node))                                                                           \
    X(UPDATE_FUNCTION, 3, node_update_function(node))                                                                  \
    X(REQUIRE_DELETION, 2, service_require_deletion(node))                                                             \
    X(REQUIRE_MODIFICATION, 4, service_require_modification(node))                                                     \
    X(RESET_BY_OPERATOR, 1, operator_ask(E2MGR, "reset", node, NULL))                                                  \
    X(REMOVAL_BY_OPERATOR, 1, operator_ask(E2MGR, "remove", node, NULL))                                               \
    X(AUDIT_BY_OPERATOR, 2, operator_ask(SUBMGR, "audit", node, NULL))                                                 \
    X(SUBSCRIPTION_BY_OPERATOR, 3, operator_toggle_subscription(node))

#define AS_NAME(kind, weight, deed) kind,
#define AS_WEIGHT(kind, weight, deed) weight,
#define AS_CASE(kind, weight, deed)                                                                                    \
    case kind:                                                                                                         \
        note(#kind " (%s)", node->name);                                                                               \
        deed;                                                                                                          \
        break;

enum { DEEDS(AS_NAME) DEED_COUNT };

static void act(const unsigned weights[DEED_COUNT], unsigned total)
{
    unsigned chosen = 0;
    for (unsigned drawn = fake_random(total); drawn >= weights[chosen]; chosen++)
        drawn -= weights[chosen];
    model_node *node = any_node();
    switch (chosen) {
        DEEDS(AS_CASE)
    default:
        break;
    }
}

/* Mostly so short that the next deed meets this one under way. */
static uint64_t pause_ms(void)
{
    static const unsigned longest[] = {1, 4, 4, 10, 10, 10, 30, 30, 100, 1000};
    return fake_random(longest[fake_random(COUNT_OF(longest))]);
}

void story_play(uint64_t seed)
{
    world_open(seed);
    world_run_for(fake_random(500));
    unsigned weights[DEED_COUNT] = {DEEDS(AS_WEIGHT)};
    unsigned total = 0;
    for (unsigned deed = 0; deed < DEED_COUNT; deed++)
        total += weights[deed] *= deed == SUBSCRIBE || fake_random(2);
    for (noise kind = 0; kind < NOISES; kind++) {
        world.noises[kind] = fake_random(2) ? 1 + fake_random(25) : 0;
        note("noise %d is at %u%%", kind, world.noises[kind]);
    }

    uint64_t end_ms = fake_now_ms + LONGEST_STORY_MS;
    for (unsigned left = 1 + fake_random(STEPS); left && fake_now_ms < end_ms; left--) {
        act(weights, total);
        world_run_for(pause_ms());
    }

    note("CALM");
    memset(world.noises, 0, sizeof world.noises);
    EACH_LISTED (survivor, world.processes)
        survivor->doom = NO_KILL;
    world_run_for(CALM_MS);
    check_everything();
    world_close();
}
