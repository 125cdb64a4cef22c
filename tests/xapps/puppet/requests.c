#include "tests/xapps/puppet/puppet.h"

lyric_status control(call *self)
{
    const json_t *given = self->arguments;
    lyric_control_request request = {
        .node = read_text(given, "node"),
        .function_id = (uint32_t)read_number(given, "function_id"),
        .header = read_bytes(self, given, "header"),
        .message = read_bytes(self, given, "message"),
        .call_process_id = read_bytes(self, given, "call_process_id"),
        .no_ack = read_flag(given, "no_ack"),
        .timeout_ms = (uint32_t)read_number(given, "timeout_ms"),
        .claim = {.resource = read_text(given, "resource"),
                  .priority = (uint32_t)read_number(given, "priority"),
                  .hold_ms = (uint32_t)read_number(given, "hold_ms")},
    };
    const lyric_result *result;
    if (read_flag(given, "wait"))
        return waited(self, lyric_control_wait(self->app, &request, &result), &result);
    return lyric_control(self->app, &request, print_result, self);
}

lyric_status release(call *self)
{
    return lyric_release(self->app, read_text(self->arguments, "node"), read_text(self->arguments, "resource"));
}

lyric_status query(call *self)
{
    const json_t *given = self->arguments;
    lyric_query_request request = {
        .node = read_text(given, "node"),
        .function_id = (uint32_t)read_number(given, "function_id"),
        .header = read_bytes(self, given, "header"),
        .definition = read_bytes(self, given, "definition"),
        .timeout_ms = (uint32_t)read_number(given, "timeout_ms"),
    };
    const lyric_result *result;
    if (read_flag(given, "wait"))
        return waited(self, lyric_query_wait(self->app, &request, &result), &result);
    return lyric_query(self->app, &request, print_result, self);
}
