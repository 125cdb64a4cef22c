/* RIC Control and RIC Query, with the service model's bytes in hex. */
#include "api/routes.h"
#include "api/xapp.h"
#include "common/view.h"

typedef struct {
    exchange *request;
    json_int_t function, timeout_ms;
    asn_arena arena;
    problem why;
} order;

static bool read_bytes(order *given, const char *member, lyric_bytes *bytes)
{
    asn_octets read;
    bool fits =
        view_read_hex(member, view_string_at(given->request->arguments, member), &given->arena, &read, &given->why);
    *bytes = (lyric_bytes){read.data, read.size};
    return fits;
}

static bool check_numbers(order *given)
{
    if (given->function < 0 || given->function > LAST_FUNCTION_ID)
        return fail(&given->why, "function takes 0 to %d", LAST_FUNCTION_ID);
    return (given->timeout_ms >= 0 && given->timeout_ms <= LONGEST_TIMER_MS) ||
           fail(&given->why, "timeout_ms takes 0 to %d", LONGEST_TIMER_MS);
}

static void on_result(const lyric_result *result, void *user)
{
    xapp_answer(user, result);
}

/* True if the order is good and can be sent now. Otherwise the request is seen to. */
static bool may_send(order *given, bool is_read)
{
    if (!is_read || !check_numbers(given))
        refuse(given->request, MHD_HTTP_BAD_REQUEST, "%s", given->why.text);
    else if (!xapp_current())
        xapp_await(given->request);
    else
        return true;
    return false;
}

static void conclude(order *given, lyric_status started)
{
    if (started)
        xapp_answer(given->request, XAPP_FAILURE(started));
    asn_arena_free(&given->arena);
}

void send_control(exchange *request)
{
    const char *hex;
    int ack = true;
    order given = {.request = request};
    lyric_control_request control = {.node = request->target};
    asn_arena_init(&given.arena, SIZE_MAX);
    bool is_read =
        admin_unpack(request->arguments, &given.why, "{sI ss ss s?s s?b s?I !}", "function", &given.function, "header",
                     &hex, "message", &hex, "call_process_id", &hex, "ack", &ack, "timeout_ms", &given.timeout_ms) &&
        read_bytes(&given, "header", &control.header) && read_bytes(&given, "message", &control.message) &&
        read_bytes(&given, "call_process_id", &control.call_process_id);
    control.function_id = (uint32_t)given.function;
    control.timeout_ms = (uint32_t)given.timeout_ms;
    control.no_ack = !ack;
    conclude(&given,
             may_send(&given, is_read) ? lyric_control(xapp_current(), &control, on_result, request) : LYRIC_OK);
}

void send_query(exchange *request)
{
    const char *hex;
    order given = {.request = request};
    lyric_query_request query = {.node = request->target};
    asn_arena_init(&given.arena, SIZE_MAX);
    bool is_read = admin_unpack(request->arguments, &given.why, "{sI ss ss s?I !}", "function", &given.function,
                                "header", &hex, "definition", &hex, "timeout_ms", &given.timeout_ms) &&
                   read_bytes(&given, "header", &query.header) && read_bytes(&given, "definition", &query.definition);
    query.function_id = (uint32_t)given.function;
    query.timeout_ms = (uint32_t)given.timeout_ms;
    conclude(&given, may_send(&given, is_read) ? lyric_query(xapp_current(), &query, on_result, request) : LYRIC_OK);
}
