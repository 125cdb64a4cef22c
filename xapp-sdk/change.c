/* Changes to a subscription. They count once submgr has said what the subscription now is. */
#include "asn1/value.h"
#include "xapp-sdk/core.h"

static lyric_status find_changeable(lyric_xapp *app, lyric_handle handle, subscription **found)
{
    lyric_status status = check_may_start(app, app);
    if (status)
        return status;
    subscription *sub = *found = subscription_find(app, (int64_t)handle);
    if (!sub)
        return xapp_fail(LYRIC_INVALID, "there is no subscription %llu that was made with lyric_subscribe",
                         (unsigned long long)handle);
    if (sub->request || request_find(app, sub->change))
        return xapp_fail(LYRIC_BUSY, "the subscription, or a change to it, still awaits its result");
    return app->daemons[SUBMGR].link ? LYRIC_OK : fail_unreachable(app, SUBMGR);
}

/* `number` is the message's field for the request. */
static lyric_status send_change(subscription *sub, const bus_message *message, int64_t *number, uint32_t timeout_ms,
                                lyric_result_fn *done, void *user)
{
    lyric_xapp *app = sub->app;
    request *open;
    lyric_status status = request_open(app, SUBMGR, timeout_ms ? timeout_ms : PATIENCE_MS, done, user, &open);
    if (status)
        return status;
    open->subscription = sub->handle;
    *number = sub->change = open->number;
    link_send(app->daemons[SUBMGR].link, message);
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_modify(lyric_xapp *app, lyric_handle handle, const lyric_subscription *given, lyric_result_fn *done,
                          void *user)
{
    subscription *sub = NULL;
    lyric_status status;
    if ((status = check_may_start(app, given)) || (status = find_changeable(app, handle, &sub)))
        return status;
    if (!given->node || strcmp(given->node, sub->node) != 0 || given->function_id != sub->spec.function)
        return xapp_fail(LYRIC_INVALID, "a modification must name the same node and function: %s and %d", sub->node,
                         (int)sub->spec.function);
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    bus_message message = {.choice = BUS_MESSAGE_MODIFY, .modify.handle = (int64_t)handle};
    status = spec_from_request(app, given, &arena, &message.modify.spec);
    if (!status)
        status = send_change(sub, &message, &message.modify.request, given->timeout_ms, done, user);
    asn_arena_free(&arena);
    return status;
}

lyric_status lyric_modify_wait(lyric_xapp *app, lyric_handle handle, const lyric_subscription *given,
                               const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_modify(app, handle, given, waiter_on_result, &wait), result);
}

static bool has_action(const subscription *sub, uint32_t id)
{
    ASN_EACH (action, sub->spec.details.ric_action_to_be_setup_list)
        if (action->ric_action_id == id)
            return true;
    return false;
}

static lyric_status set_suspended(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                                  bool suspends, lyric_result_fn *done, void *user)
{
    subscription *sub = NULL;
    lyric_status status = find_changeable(app, handle, &sub);
    if (status)
        return status;
    action_set suspended = sub->suspended;
    if (!count)
        ASN_EACH (action, sub->spec.details.ric_action_to_be_setup_list)
            action_set_put(&suspended, action->ric_action_id, suspends);
    for (size_t i = 0; i < count; i++) {
        if (!action_ids || !has_action(sub, action_ids[i]))
            return xapp_fail(LYRIC_INVALID, "action_ids[%zu] is not an action of the subscription", i);
        action_set_put(&suspended, action_ids[i], suspends);
    }
    bus_message message = {.choice = BUS_MESSAGE_SUSPEND,
                           .suspend = {.handle = (int64_t)handle, .suspended = action_set_octets(&suspended)}};
    return send_change(sub, &message, &message.suspend.request, 0, done, user);
}

lyric_status lyric_suspend(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                           lyric_result_fn *done, void *user)
{
    return set_suspended(app, handle, action_ids, count, true, done, user);
}

lyric_status lyric_resume(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                          lyric_result_fn *done, void *user)
{
    return set_suspended(app, handle, action_ids, count, false, done, user);
}

lyric_status lyric_suspend_wait(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                                const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(
        &wait, check_may_wait(app) ?: lyric_suspend(app, handle, action_ids, count, waiter_on_result, &wait), result);
}

lyric_status lyric_resume_wait(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                               const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(
        &wait, check_may_wait(app) ?: lyric_resume(app, handle, action_ids, count, waiter_on_result, &wait), result);
}

bool change_on_restated(lyric_xapp *app, const bus_want *now)
{
    subscription *sub = subscription_find(app, now->handle);
    if (!sub)
        return true;
    bus_spec spec;
    asn_arena memory;
    asn_arena_init(&memory, SIZE_MAX);
    bool copied = asn_copy(&bus_spec_type, &now->spec, &memory, &spec);
    asn_arena_free(copied ? &sub->spec_memory : &memory);
    if (copied) {
        sub->spec = spec;
        sub->spec_memory = memory;
        sub->suspended = action_set_read(now->suspended);
    }
    return copied;
}

void change_on_proposal(lyric_xapp *app, const bus_proposal *given)
{
    lyric_change changes[2 * LYRIC_MAX_ACTIONS];
    size_t count = 0;
    ASN_EACH (change, given->changes)
        changes[count++] =
            (lyric_change){.kind = change->has_time_to_wait ? LYRIC_SET_TIME_TO_WAIT : LYRIC_REMOVE_ACTION,
                           .action_id = (uint32_t)change->action,
                           .time_to_wait_ms = change->has_time_to_wait ? time_to_wait_ms(change->time_to_wait) : 0,
                           .accept = change->accept,
                           .cause = cause_out(&change->cause, change->has_cause)};
    const subscription *sub = subscription_find(app, given->handle);
    char node[NAME_SIZE];
    if (sub && sub->on_proposal && !sub->request)
        sub->on_proposal(&(lyric_proposal){sub->handle, memcpy(node, sub->node, sizeof node), changes, count},
                         sub->user);
    bus_decision decision = {.id = given->id, .handle = given->handle};
    for (size_t i = 0; i < count; i++)
        decision.accepted |= (int64_t)changes[i].accept << i;
    link_send(app->daemons[SUBMGR].link, &(bus_message){.choice = BUS_MESSAGE_DECISION, .decision = decision});
}
