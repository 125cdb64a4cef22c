/* Takes each counter across its wrap, with something from before the wrap still in use. */
#include "tests/simulation/world.h"

enum { MOMENT_MS = 50, RESTART_MS = 6000, AROUND_THE_WRAP = 20, CONTROLS_AT_ONCE = 200, TRANSACTION_IDS = 256 };

static void wrap_subscription_ids(model_node *node)
{
    model_want *kept = &xapps[0].wants[0];
    model_want *passing = &xapps[1].wants[0];
    want_subscribe(kept, node);
    world_run_for(MOMENT_MS);
    EXPECT(node->table[0].id == FIRST_SUBMGR_ID, "the first subscription has ID %u", node->table[0].id);

    /* This spares the way there. */
    char sql[80];
    snprintf(sql, sizeof sql, "UPDATE nodes SET last_request_id = %d", LAST_SUBMGR_ID - AROUND_THE_WRAP / 4);
    ric_restart_after(SUBMGR, sql);
    world_run_for(RESTART_MS);
    bool has_reached_last = false;
    for (unsigned made = 0; made < AROUND_THE_WRAP;) {
        want_subscribe(passing, node);
        world_run_for(MOMENT_MS);
        EXPECT(passing->is_established, "a subscription fails at the wrap");
        made += node->table[1].id != 0;
        has_reached_last |= node->table[1].id == LAST_SUBMGR_ID;
        if (made < AROUND_THE_WRAP)
            want_unsubscribe(passing);
        world_run_for(MOMENT_MS);
    }
    EXPECT(has_reached_last && node->table[1].id < AROUND_THE_WRAP, "submgr's IDs have not wrapped");
}

static void wrap_control_ids(model_node *node)
{
    world.noises[LOSS] = 100;
    xapp_control(xapps, node, 0, MAY_FAIL);
    world_run_for(RESTART_MS);
    world.noises[LOSS] = 0;
    EXPECT(node->unanswered_control == FIRST_E2TERM_ID, "the first control has ID %u", node->unanswered_control);
    for (unsigned sent = 0; sent <= LAST_E2TERM_ID - FIRST_E2TERM_ID; sent += CONTROLS_AT_ONCE) {
        for (unsigned i = 0; i < CONTROLS_AT_ONCE; i++)
            EXPECT(xapp_control(xapps, node, 0, MUST_SUCCEED), "a control is not started");
        world_run_for(MOMENT_MS);
        requests_conclude();
    }
    EXPECT(node->last_control < FIRST_E2TERM_ID + 2 * CONTROLS_AT_ONCE, "e2term's IDs have not wrapped");
}

static void wrap_transaction_ids(model_node *node)
{
    unsigned successes = 0;
    for (unsigned round = 1; round <= TRANSACTION_IDS + AROUND_THE_WRAP; round++) {
        operator_ask(E2MGR, "reset", node, &successes);
        world_run_for(MOMENT_MS);
        EXPECT(successes == round, "the RIC's reset number %u fails", round);
        node_reset(node);
        world_run_for(MOMENT_MS);
        EXPECT(node_serves(node), "the node's reset number %u is not answered", round);
    }
}

static void wrap_sequence_numbers(model_node *node)
{
    model_want *want = &xapps[0].wants[0];
    for (unsigned sent = 1; sent <= AROUND_THE_WRAP; sent++) {
        uint16_t number = (uint16_t)(sent - AROUND_THE_WRAP / 2);
        service_indicate(node, &node->table[0], 0, number);
        world_run_for(MOMENT_MS);
        EXPECT(want->heard[0] == sent && want->last_sequence_number == number, "indication %u is not delivered",
               number);
    }
}

void wrap_play(uint64_t seed)
{
    world_open(seed);
    world.config.timers.audit_ms = 0;
    model_node *node = &nodes[0];
    node->kind = KIND_V03;
    world.config.profile.v07[0] = world.config.profile.v02[0] = '\0';
    world_run_for(RESTART_MS);
    wrap_subscription_ids(node);
    wrap_sequence_numbers(node);
    wrap_control_ids(node);
    wrap_transaction_ids(node);
    check_everything();
    world_close();
}
