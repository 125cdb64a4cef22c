/* Makes one subscription of two that a change has left equal. A node might refuse the second after its restart. */
#include "submgr/submgr.h"

enum { RECHECK_MS = 100 };

static bool is_changing(const subscription *sub)
{
    EACH_LISTED (wish, sub->wants)
        if (wish->stand_in || wish->stands_for || wish->modifier.request || wish->suspender.request)
            return true;
    return sub->proposal != NULL;
}

/* Operators know theirs by its ID, so that one stays. Otherwise, one that the node holds. */
static int claim_to_stay(const subscription *sub)
{
    return 2 * (operator_want(sub) != NULL) + (sub->instance && sub->instance->state == INSTANCE_ACTIVE);
}

static void move_wants(subscription *left, subscription *joined)
{
    EACH_LISTED (wish, left->wants) {
        DL_DELETE(left->wants, wish);
        DL_APPEND(joined->wants, wish);
        wish->subscription = joined;
        store_want(wish);
        if (subscription_is_active(joined))
            want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
        else if (wish->established)
            want_tell(wish, BUS_PHASE_INTERRUPTED,
                      OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s does not hold it yet", joined->node->name));
    }
    subscription_wants_changed(joined, NULL);
    subscription_wants_changed(left, NULL);
    subscription_set_spec(joined, &joined->spec);
    subscription_drive(joined);
}

static void on_due(timer *merge)
{
    subscription *sub = CONTAINER_OF(merge, subscription, merge);
    subscription *twin = subscription_find_shared(sub->node->manager, &sub->spec);
    if (!twin)
        subscription_set_spec(sub, &sub->spec);
    else if (is_changing(sub) || is_changing(twin) || (operator_want(sub) && operator_want(twin)))
        timer_start(sub->node->manager->clock, merge, RECHECK_MS, on_due);
    else if (claim_to_stay(sub) > claim_to_stay(twin))
        move_wants(twin, sub);
    else
        move_wants(sub, twin);
}

void merge_schedule(subscription *sub)
{
    timer_start(sub->node->manager->clock, &sub->merge, 0, on_due);
}
