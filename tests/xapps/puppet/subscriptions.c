#include "tests/xapps/puppet/puppet.h"

static const char *const action_types[] = {"report", "insert", "policy", NULL};

static void on_indication(const lyric_indication *indication, void *user)
{
    json_t *line =
        json_pack("{sI ss sI sI ss si sI}", "subscription", (json_int_t)indication->subscription, "node",
                  indication->node, "function_id", (json_int_t)indication->function_id, "action_id",
                  (json_int_t)indication->action_id, "type", action_types[indication->type], "sequence_number",
                  indication->sequence_number, "received_us", (json_int_t)indication->received_us);
    json_object_set_new(line, "header", hex_of(indication->header));
    json_object_set_new(line, "message", hex_of(indication->message));
    json_object_set_new(line, "call_process_id", hex_of(indication->call_process_id));
    print_line(user, "indication", line);
    run_inner_command(user);
}

static void on_event(const lyric_event *event, void *user)
{
    static const char *const kinds[] = {"interrupted", "restored", "dropped", "ended", "modified", "function-changed"};
    print_line(user, "event",
               json_pack("{ss sI ss so sI}", "kind", kinds[event->kind], "subscription",
                         (json_int_t)event->subscription, "node", event->node, "detail", result_of(event->detail),
                         "dropped", (json_int_t)event->dropped));
    run_inner_command(user);
}

/* "accept" lists the actions whose changes are accepted. Without it, each stays as the RIC preset it. */
static void on_proposal(const lyric_proposal *proposal, void *user)
{
    static const char *const kinds[] = {"remove", "time-to-wait"};
    const call *self = user;
    const json_t *accepted = json_object_get(self->arguments, "accept");
    json_t *changes = json_array();
    for (size_t i = 0; i < proposal->change_count; i++) {
        lyric_change *change = &proposal->changes[i];
        json_array_append_new(changes, json_pack("{ss sI sI sb so}", "kind", kinds[change->kind], "action_id",
                                                 (json_int_t)change->action_id, "time_to_wait_ms",
                                                 (json_int_t)change->time_to_wait_ms, "accept", change->accept, "cause",
                                                 cause_of(&change->cause)));
        if (accepted)
            change->accept = false;
        for (size_t j = 0; j < json_array_size(accepted); j++)
            change->accept |= json_integer_value(json_array_get(accepted, j)) == change->action_id;
    }
    print_line(self, "proposal",
               json_pack("{sI ss so}", "subscription", (json_int_t)proposal->subscription, "node", proposal->node,
                         "changes", changes));
}

static lyric_action read_action(call *self, const json_t *given)
{
    static const char *const subsequents[] = {"none", "continue", "halt", NULL};
    return (lyric_action){
        .id = (uint32_t)read_number(given, "id"),
        .type = (lyric_action_type)read_word(given, "type", action_types),
        .definition = read_bytes(self, given, "definition"),
        .subsequent = (lyric_subsequent)read_word(given, "subsequent", subsequents),
        .time_to_wait_ms = (uint32_t)read_number(given, "time_to_wait_ms"),
        .execution_order = (uint32_t)read_number(given, "execution_order"),
    };
}

static lyric_subscription read_subscription(call *self)
{
    const json_t *given = self->arguments;
    const json_t *list = json_object_get(given, "actions");
    lyric_action *actions = scratch_alloc(self, json_array_size(list) * sizeof *actions);
    for (size_t i = 0; i < json_array_size(list); i++)
        actions[i] = read_action(self, json_array_get(list, i));
    return (lyric_subscription){
        .node = read_text(given, "node"),
        .function_id = (uint32_t)read_number(given, "function_id"),
        .trigger = read_bytes(self, given, "trigger"),
        .actions = actions,
        .action_count = json_array_size(list),
        .on_indication = on_indication,
        .on_event = on_event,
        .user = self,
        .timeout_ms = (uint32_t)read_number(given, "timeout_ms"),
        .on_proposal = read_flag(given, "proposals") ? on_proposal : NULL,
        .start_us = (int64_t)read_number(given, "start_us"),
        .end_us = (int64_t)read_number(given, "end_us"),
    };
}

lyric_status subscribe(call *self)
{
    lyric_subscription request = read_subscription(self);
    const lyric_result *result;
    if (read_flag(self->arguments, "wait"))
        return waited(self, lyric_subscribe_wait(self->app, &request, &self->handle, &result), &result);
    return lyric_subscribe(self->app, &request, print_result, &self->handle);
}

lyric_status unsubscribe(call *self)
{
    lyric_handle handle = read_number(self->arguments, "handle");
    const lyric_result *result;
    if (read_flag(self->arguments, "wait"))
        return waited(self, lyric_unsubscribe_wait(self->app, handle, &result), &result);
    return lyric_unsubscribe(self->app, handle, print_result, self);
}

lyric_status modify(call *self)
{
    lyric_handle handle = read_number(self->arguments, "handle");
    lyric_subscription request = read_subscription(self);
    const lyric_result *result;
    if (read_flag(self->arguments, "wait"))
        return waited(self, lyric_modify_wait(self->app, handle, &request, &result), &result);
    return lyric_modify(self->app, handle, &request, print_result, self);
}

static lyric_status control_state(call *self, typeof(lyric_suspend) start, typeof(lyric_suspend_wait) wait)
{
    lyric_handle handle = read_number(self->arguments, "handle");
    const json_t *list = json_object_get(self->arguments, "action_ids");
    size_t count = json_array_size(list);
    uint32_t *ids = scratch_alloc(self, count * sizeof *ids);
    for (size_t i = 0; i < count; i++)
        ids[i] = (uint32_t)json_integer_value(json_array_get(list, i));
    const lyric_result *result;
    if (read_flag(self->arguments, "wait"))
        return waited(self, wait(self->app, handle, ids, count, &result), &result);
    return start(self->app, handle, ids, count, print_result, self);
}

lyric_status suspend(call *self)
{
    return control_state(self, lyric_suspend, lyric_suspend_wait);
}

lyric_status resume(call *self)
{
    return control_state(self, lyric_resume, lyric_resume_wait);
}
