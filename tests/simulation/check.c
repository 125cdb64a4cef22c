/*
 * What must hold once faults have stopped and time has passed.
 *
 * A node that is not audited may keep a subscription that nobody wants (`may_stay`) in these cases only:
 * - it refused the deletion;
 * - it ignored every deletion: three, or one if it took the request after a Reset that it answered too late;
 * - the RIC's part of a Reset overtook the request on the other stream, so that the node took it after the reset.
 * If that node refuses twins, a want of the same terms stays interrupted.
 */
#include "tests/simulation/world.h"

enum { PROBE_MS = 100 };

terms terms_from(int64_t function, const e2ap_ric_subscription_details *details)
{
    terms read = {.function = (uint8_t)function, .trigger = details->ric_event_trigger_definition.data[0]};
    ASN_EACH (action, details->ric_action_to_be_setup_list) {
        read.is_policy = action->ric_action_type == E2AP_RIC_ACTION_TYPE_POLICY;
        read.definitions[action->ric_action_id] = action->ric_action_definition.data[0];
    }
    return read;
}

bool terms_equal(terms a, terms b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

const char *terms_text(terms given)
{
    static char text[64];
    snprintf(text, sizeof text, "%s f%u t%u d%u%u%u", given.is_policy ? "policy" : "report", given.function,
             given.trigger, given.definitions[0], given.definitions[1], given.definitions[2]);
    return text;
}

static bool is_excused(const model_node *node, const holding *row)
{
    return row->may_stay && !(node->kind == KIND_V07 && world.config.timers.audit_ms);
}

/* How many subscriptions of these terms the node holds. */
static unsigned count_held(model_node *node, terms asked, unsigned *excused)
{
    unsigned count = *excused = 0;
    EACH_HOLDING (row, node)
        if (terms_equal(row->terms, asked)) {
            count++;
            *excused += is_excused(node, row);
        }
    return count;
}

/* Every action reports once, even a suspended one, as it would if it were under way. */
static void probe(void)
{
    EACH_WANT (want)
        memset(want->heard, 0, sizeof want->heard);
    for (model_node *node = nodes; node < nodes + NODES; node++)
        EACH_HOLDING (row, node)
            for (unsigned action = 0; action < ACTIONS; action++)
                if (row->terms.definitions[action]) {
                    service_indicate(node, row, action, 0);
                    world.counts->probes++;
                }
    world_run_for(PROBE_MS);
}

static void check_want(const model_want *want)
{
    model_node *node = want->node;
    problem about;
    fail(&about, "handle %d of %s on %s (%s)", (int)want->handle, want->owner->name, node->name,
         terms_text(want->terms));
    unsigned excused;
    unsigned held = count_held(node, want->terms, &excused);
    EXPECT(want->is_established && !want->is_changing, "%s still awaits a result", about.text);
    if (node->lacks[want->terms.function]) {
        EXPECT(want->is_interrupted, "%s is not told that its function has gone", about.text);
        return;
    }
    if (want->is_interrupted && excused && node->refuses_twins)
        return;
    EXPECT(held, "%s is missing", about.text);
    EXPECT(!want->is_interrupted, "%s stays interrupted", about.text);
    bool has_heard = false;
    for (unsigned action = 0; action < ACTIONS; action++) {
        unsigned due = want->terms.definitions[action] && !(want->suspended >> action & 1);
        EXPECT(want->heard[action] == due, "%s hears action %u %u times, not %u", about.text, action,
               want->heard[action], due);
        has_heard |= due;
    }
    if (!has_heard)
        return;
    EXPECT(terms_equal(want->heard_from.terms, want->terms), "%s hears another subscription", about.text);
    EXPECT(!(node->table[want->heard_from.row].suspended & ~want->suspended), "%s is suspended at the node",
           about.text);
}

static void check_holding(model_node *node, const holding *row)
{
    unsigned wants = terms_equal(row->terms, operator_terms) && operator_wishes[node->index] != UNWANTED;
    uint8_t suspended_by_all = wants ? 0 : UINT8_MAX;
    EACH_WANT (want)
        if (want->node == node && terms_equal(want->terms, row->terms)) {
            wants++;
            suspended_by_all &= want->suspended;
        }
    if (is_excused(node, row)) {
        world.counts->excused++;
        return;
    }
    unsigned excused;
    unsigned held = count_held(node, row->terms, &excused);
    EXPECT(wants, "%u on %s (%s) is orphaned", row->id, node->name, terms_text(row->terms));
    EXPECT(held - excused == 1, "%u on %s (%s) is doubled", row->id, node->name, terms_text(row->terms));
    bool may_report_more = row->failed_suspension || node->was_slow_to_suspend || node->kind != KIND_V07;
    EXPECT(row->suspended == suspended_by_all || (may_report_more && !(row->suspended & ~suspended_by_all)),
           "%u on %s has suspended %#x, not %#x", row->id, node->name, row->suspended, suspended_by_all);
}

static void check_node(model_node *node)
{
    unsigned excused;
    EXPECT(node_serves(node), "%s still awaits an answer to its setup or reset", node->name);
    EXPECT(operator_wishes[node->index] != WANTED || node->has_ended_operators ||
               count_held(node, operator_terms, &excused),
           "the operators' acknowledged subscription on %s is missing", node->name);
    EACH_HOLDING (row, node)
        check_holding(node, row);
    for (model_xapp *xapp = xapps; xapp < xapps + XAPPS; xapp++)
        for (unsigned function = 0; function < FUNCTIONS; function++)
            EXPECT(xapp_control(xapp, node, function, MUST_SUCCEED) == !node->lacks[function],
                   "%s is wrong about function %u of %s", xapp->name, function, node->name);
}

void check_everything(void)
{
    note("CHECK");
    EACH_WANT (want)
        want_settle(want);
    probe();
    for (model_node *node = nodes; node < nodes + NODES; node++)
        check_node(node);
    EACH_WANT (want)
        check_want(want);
    world_run_for(PROBE_MS);
}
