/* A want that joins an active subscription hears so once e2term has its route, so that it misses nothing afterwards. */
#include "submgr/submgr.h"

void joining_begin(want *wish)
{
    node *host = wish->subscription->node;
    if (wish->prev_joining)
        return;
    wish->awaits_route = wish->subscription->instance->is_route_stale;
    if (wish->awaits_route)
        return;
    wish->awaited_sync = term_sync(host->term);
    DL_APPEND2(host->manager->joining, wish, prev_joining, next_joining);
}

void joining_end(want *wish)
{
    wish->awaits_route = false;
    LIST_LEAVE(wish->owner->manager->joining, wish, prev_joining, next_joining);
}

/* If the subscription is no longer active, the want hears of it as the others do. */
void joining_on_synced(submgr *manager, const term_link *term)
{
    EACH_LINKED (wish, manager->joining, next_joining) {
        if (wish->subscription->node->term != term)
            continue;
        if (wish->awaited_sync >= term->syncs_heard)
            return;
        joining_end(wish);
        if (subscription_is_active(wish->subscription))
            want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
    }
}
