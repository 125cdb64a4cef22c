/* Following shared data. */
#include <stdlib.h>

#include "asn1/value.h"
#include "xapp-sdk/core.h"

enum { MAX_WATCHES = 1024, KEY_SIZE = 513 };

struct data_watch {
    bus_data_watch asked;
    asn_arena memory;
    lyric_data_fn *on_change;
    void *user;
    data_watch *prev, *next;
};

static data_watch *find(const lyric_xapp *app, int64_t handle)
{
    data_watch *follower;
    DL_SEARCH_SCALAR(app->data_watches, follower, asked.handle, handle);
    return follower;
}

static void destroy(lyric_xapp *app, data_watch *follower)
{
    LIST_LEAVE(app->data_watches, follower, prev, next);
    asn_arena_free(&follower->memory);
    free(follower);
}

void data_watches_free(lyric_xapp *app)
{
    EACH_LISTED (follower, app->data_watches)
        destroy(app, follower);
}

static void state(lyric_xapp *app, const data_watch *follower)
{
    link_send(app->daemons[DB].link, &(bus_message){.choice = BUS_MESSAGE_DATA_WATCH, .data_watch = follower->asked});
}

void data_watches_restate(lyric_xapp *app)
{
    EACH_LISTED (follower, app->data_watches)
        state(app, follower);
}

lyric_status lyric_data_watch(lyric_xapp *app, const char *space, const char *prefix, lyric_data_fn *on_change,
                              void *user, lyric_handle *handle)
{
    bus_data_watch asked = {0};
    lyric_status status;
    if ((status = check_may_start(app, app)) || (status = data_check_space(space)) ||
        (status = data_check_key(prefix, "prefix", true, &asked.prefix)))
        return status;
    if (!on_change)
        return xapp_fail(LYRIC_INVALID, "the callback is NULL");
    size_t count = 0;
    EACH_LISTED (other, app->data_watches)
        count++;
    if (count == MAX_WATCHES)
        return xapp_fail(LYRIC_BUSY, "an xApp has at most %d watches", MAX_WATCHES);

    data_watch *follower = malloc(sizeof *follower);
    if (!follower)
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    *follower = (data_watch){.on_change = on_change, .user = user};
    asn_arena_init(&follower->memory, SIZE_MAX);
    asked.handle = (int64_t)++app->last_number;
    asked.space = text_of(space);
    if (!asn_copy(&bus_data_watch_type, &asked, &follower->memory, &follower->asked)) {
        destroy(app, follower);
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    }
    DL_APPEND(app->data_watches, follower);
    if (handle)
        *handle = (lyric_handle)asked.handle;
    state(app, follower);
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_data_unwatch(lyric_xapp *app, lyric_handle handle)
{
    data_watch *follower = app ? find(app, (int64_t)handle) : NULL;
    if (!follower)
        return xapp_fail(LYRIC_INVALID, "there is no watch %llu", (unsigned long long)handle);
    destroy(app, follower);
    link_send(app->daemons[DB].link,
              &(bus_message){.choice = BUS_MESSAGE_DATA_UNWATCH, .data_unwatch = (int64_t)handle});
    run_flush(app);
    return LYRIC_OK;
}

void data_watches_on_event(lyric_xapp *app, const bus_data_event *event)
{
    const data_watch *follower = find(app, event->handle);
    bool is_change = event->happening == BUS_HAPPENING_PUT || event->happening == BUS_HAPPENING_DELETED;
    if (!follower || (is_change && !event->has_entry) || event->happening > BUS_HAPPENING_REFUSED)
        return;
    char key[KEY_SIZE] = "";
    if (event->has_entry && event->entry.key.size)
        memcpy(key, event->entry.key.data, event->entry.key.size);
    lyric_entry entry = {.key = key, .value = bytes_out(event->entry.value), .version = (uint64_t)event->entry.version};
    follower->on_change((lyric_data_event)event->happening, event->has_entry ? &entry : NULL, follower->user);
}
