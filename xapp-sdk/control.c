/* Controls and queries, which go straight to e2term. */
#include "xapp-sdk/core.h"

/* e2term runs the procedure's timer. Ours is only for an e2term that has stopped. */
enum { MARGIN_MS = 2000, LONGEST_RESOURCE = 128 };

static lyric_status send_to_node(lyric_xapp *app, const char *node, bus_target *target, const bus_message *message,
                                 size_t size, lyric_result_fn *done, void *user)
{
    if (target->timeout_ms > LONGEST_TIMER_MS)
        return xapp_fail(LYRIC_INVALID, "timeout_ms is at most %d", LONGEST_TIMER_MS);
    int64_t usual_ms = message->choice == BUS_MESSAGE_CONTROL ? app->limits.control_ms : app->limits.query_ms;
    uint64_t patience_ms = (uint64_t)(target->timeout_ms ? target->timeout_ms : usual_ms) + MARGIN_MS;
    request *open;
    lyric_status status;
    if ((status = nodes_check_target(app, node, (uint32_t)target->function)) || (status = check_size(app, size)) ||
        (status = request_open(app, node_term(app, node), patience_ms, done, user, &open)))
        return status;
    target->request = open->number;
    target->node = text_of(node);
    daemon_id term = open->daemon;
    if (!link_send(app->daemons[term].link, message)) {
        request_discard(open);
        return fail_unreachable(app, term);
    }
    run_flush(app);
    return LYRIC_OK;
}

static lyric_status check_resource(const char *resource)
{
    char printable[LONGEST_RESOURCE + 1];
    if (resource && *resource && strcmp(TEXT_COPY(printable, text_of(resource)), resource) == 0)
        return LYRIC_OK;
    return xapp_fail(LYRIC_INVALID, "a resource's name has 1 to %d printable ASCII characters", LONGEST_RESOURCE);
}

static lyric_status check_claim(const lyric_claim *claim)
{
    if (XAPP_CHECK_RESERVED(claim, "lyric_claim"))
        return LYRIC_INVALID;
    return claim->resource || claim->priority || claim->hold_ms ? check_resource(claim->resource) : LYRIC_OK;
}

lyric_status lyric_release(lyric_xapp *app, const char *node, const char *resource)
{
    lyric_status status;
    if ((status = check_may_start(app, node)) || (status = check_resource(resource)) ||
        (status = check_room(app, node_term(app, node))))
        return status;
    if (!text_is_name(text_of(node)))
        return xapp_fail(LYRIC_UNKNOWN_NODE, "there is no node %.100s", node);
    if (!link_send(app->daemons[node_term(app, node)].link,
                   &(bus_message){.choice = BUS_MESSAGE_RELEASE, .release = {text_of(node), text_of(resource)}}))
        return fail_unreachable(app, node_term(app, node));
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_control(lyric_xapp *app, const lyric_control_request *given, lyric_result_fn *done, void *user)
{
    size_t size = 0;
    lyric_status status;
    if ((status = check_may_start(app, given)) || (status = XAPP_CHECK_RESERVED(given, "lyric_control_request")) ||
        (status = check_bytes(given->header, "header", &size)) ||
        (status = check_bytes(given->message, "message", &size)) ||
        (status = check_bytes(given->call_process_id, "call_process_id", &size)) ||
        (status = check_claim(&given->claim)))
        return status;
    bus_message message = {
        .choice = BUS_MESSAGE_CONTROL,
        .control = {.target = {.function = given->function_id, .timeout_ms = given->timeout_ms},
                    .ack = !given->no_ack,
                    .header = bytes_in(given->header),
                    .message = bytes_in(given->message),
                    .call_process = bytes_in(given->call_process_id),
                    .has_call_process = given->call_process_id.size > 0,
                    .claim = {text_of(given->claim.resource ? given->claim.resource : ""), given->claim.priority,
                              given->claim.hold_ms},
                    .has_claim = given->claim.resource != NULL},
    };
    return send_to_node(app, given->node, &message.control.target, &message, size, done, user);
}

lyric_status lyric_control_wait(lyric_xapp *app, const lyric_control_request *given, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_control(app, given, waiter_on_result, &wait), result);
}

lyric_status lyric_query(lyric_xapp *app, const lyric_query_request *given, lyric_result_fn *done, void *user)
{
    size_t size = 0;
    lyric_status status;
    if ((status = check_may_start(app, given)) || (status = XAPP_CHECK_RESERVED(given, "lyric_query_request")) ||
        (status = check_bytes(given->header, "header", &size)) ||
        (status = check_bytes(given->definition, "definition", &size)))
        return status;
    bus_message message = {
        .choice = BUS_MESSAGE_QUERY,
        .query = {.target = {.function = given->function_id, .timeout_ms = given->timeout_ms},
                  .header = bytes_in(given->header),
                  .definition = bytes_in(given->definition)},
    };
    return send_to_node(app, given->node, &message.query.target, &message, size, done, user);
}

lyric_status lyric_query_wait(lyric_xapp *app, const lyric_query_request *given, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_query(app, given, waiter_on_result, &wait), result);
}
