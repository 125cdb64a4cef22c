#include "tests/xapps/puppet/puppet.h"

lyric_status data_get(call *self)
{
    const char *space = read_text(self->arguments, "space");
    const char *key = read_text(self->arguments, "key");
    const lyric_result *result;
    if (read_flag(self->arguments, "wait"))
        return waited(self, lyric_data_get_wait(self->app, space, key, &result), &result);
    return lyric_data_get(self->app, space, key, print_result, self);
}

/* Giving a version makes the write conditional. */
static lyric_status write_key(call *self, typeof(lyric_data_put) start, typeof(lyric_data_put_wait) wait)
{
    const json_t *given = self->arguments;
    lyric_data_write request = {
        .space = read_text(given, "space"),
        .key = read_text(given, "key"),
        .value = read_bytes(self, given, "value"),
        .conditional = json_is_integer(json_object_get(given, "version")),
        .version = read_number(given, "version"),
    };
    const lyric_result *result;
    if (read_flag(given, "wait"))
        return waited(self, wait(self->app, &request, &result), &result);
    return start(self->app, &request, print_result, self);
}

lyric_status data_put(call *self)
{
    return write_key(self, lyric_data_put, lyric_data_put_wait);
}

lyric_status data_delete(call *self)
{
    return write_key(self, lyric_data_delete, lyric_data_delete_wait);
}

lyric_status data_list(call *self)
{
    const json_t *given = self->arguments;
    lyric_data_range range = {
        .space = read_text(given, "space"),
        .prefix = read_text(given, "prefix"),
        .after = read_text(given, "after"),
        .limit = (uint32_t)read_number(given, "limit"),
    };
    const lyric_result *result;
    if (read_flag(given, "wait"))
        return waited(self, lyric_data_list_wait(self->app, &range, &result), &result);
    return lyric_data_list(self->app, &range, print_result, self);
}

static void on_change(lyric_data_event event, const lyric_entry *entry, void *user)
{
    static const char *const kinds[] = {"snapshot", "current", "put", "deleted", "refused"};
    print_line(user, "event", json_pack("{ss so}", "kind", kinds[event], "entry", entry_of(entry)));
    run_inner_command(user);
}

lyric_status data_watch(call *self)
{
    return lyric_data_watch(self->app, read_text(self->arguments, "space"), read_text(self->arguments, "prefix"),
                            on_change, self, &self->handle);
}

lyric_status data_unwatch(call *self)
{
    return lyric_data_unwatch(self->app, read_number(self->arguments, "handle"));
}
