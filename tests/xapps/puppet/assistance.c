#include "tests/xapps/puppet/puppet.h"

static void on_request(const lyric_assistance *request, void *user)
{
    print_line(user, "request",
               json_pack("{sI sI ss so so si}", "id", (json_int_t)request->id, "provider",
                         (json_int_t)request->provider, "node", request->node, "header", hex_of(request->header),
                         "message", hex_of(request->message), "updates", request->updates));
}

static void on_end(uint64_t id, const lyric_result *why, void *user)
{
    print_line(user, "end", json_pack("{sI so}", "id", (json_int_t)id, "why", result_of(why)));
}

lyric_status provide(call *self)
{
    lyric_provider provider = {
        .nodes = read_text(self->arguments, "nodes"),
        .header_prefix = read_bytes(self, self->arguments, "header_prefix"),
        .on_request = on_request,
        .on_end = on_end,
        .user = self,
    };
    const lyric_result *result;
    if (read_flag(self->arguments, "wait"))
        return waited(self, lyric_provide_wait(self->app, &provider, &self->handle, &result), &result);
    return lyric_provide(self->app, &provider, print_result, &self->handle);
}

lyric_status unprovide(call *self)
{
    return lyric_unprovide(self->app, read_number(self->arguments, "handle"));
}

lyric_status assist(call *self)
{
    const json_t *given = self->arguments;
    return lyric_assist(self->app, read_number(given, "id"), read_bytes(self, given, "header"),
                        read_bytes(self, given, "outcome"));
}

lyric_status refuse_assistance(call *self)
{
    const json_t *given = json_object_get(self->arguments, "cause");
    lyric_cause cause = read_cause(self, given);
    return lyric_refuse_assistance(self->app, read_number(self->arguments, "id"),
                                   json_is_object(given) ? &cause : NULL);
}
