/* A modification by other means: the new subscription is made, and only then is the old one left. */
#include "submgr/submgr.h"

void replacement_start(want *wish, const bus_spec *spec)
{
    subscription *target = subscription_for(wish->owner->manager, spec);
    want *stand_in = NEW(want);
    *stand_in = (want){.owner = wish->owner,
                       .handle = wish->handle,
                       .subscription = target,
                       .suspended = wish->suspended,
                       .stands_for = wish};
    wish->stand_in = stand_in;
    DL_APPEND(target->wants, stand_in);
    subscription_wants_changed(target, NULL);
    if (subscription_is_active(target))
        replacement_finish(stand_in);
    else
        subscription_drive(target);
}

void replacement_finish(want *stand_in)
{
    want *wish = stand_in->stands_for;
    subscription *left = wish->subscription;
    subscription *joined = stand_in->subscription;
    DL_DELETE(left->wants, wish);
    DL_REPLACE_ELEM(joined->wants, stand_in, wish);
    /* The route has the stand-in's suspensions, and the node may since have removed such an action. */
    if (!action_set_equal(&stand_in->suspended, &wish->suspended))
        instance_update_route(joined->instance);
    free(stand_in);
    wish->stand_in = NULL;
    wish->subscription = joined;
    wish->is_deciding = false;
    store_want(wish);

    want_restate(wish);
    asker_send(wish->owner->manager, &wish->modifier,
               (bus_result){.admissions = joined->instance->admissions, .has_admissions = true});
    want_tell(wish, BUS_PHASE_ACTIVE, OUTCOME_OK);
    subscription_wants_changed(left, NULL);
}

static void on_doubt(timer *doubt)
{
    subscription *sub = CONTAINER_OF(doubt, subscription, doubt);
    /* Others may join it again, also if the instance that was in doubt has gone meanwhile. */
    if (!sub->shared && !(sub->instance && sub->instance->state == INSTANCE_MODIFYING))
        subscription_set_spec(sub, &sub->spec);
    if (sub->instance && sub->instance->is_doubtful)
        subscription_renew(
            sub, OUTCOME(BUS_STATUS_BAD_ANSWER, NULL, "%s may have changed it, so it is made again", sub->node->name));
}

void replacement_fail(want *stand_in, const bus_outcome *why)
{
    subscription *kept = stand_in->stands_for->subscription;
    asker_answer(stand_in->owner->manager, &stand_in->stands_for->modifier, why);
    /* Not from here, since the caller may be going through the node's subscriptions. */
    timer_start(stand_in->owner->manager->clock, &kept->doubt, 0, on_doubt);
}
