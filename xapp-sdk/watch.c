/* Following the nodes. */
#include <stdlib.h>

#include "xapp-sdk/core.h"

struct watch {
    lyric_xapp *app;
    lyric_handle handle;
    lyric_node_fn *on_node; /* NULL once it has ended */
    void *user;
    timer introduction; /* until it has run, events would only say twice what it will */
    watch *prev, *next;
};

static void introduce(timer *introduction)
{
    watch *entry = CONTAINER_OF(introduction, watch, introduction);
    for (size_t i = 0; entry->on_node && i < lyric_node_count(entry->app); i++) {
        const lyric_node *node = lyric_node_at(entry->app, i);
        if (node->connected)
            entry->on_node(node, LYRIC_NODE_CONNECTED, entry->user);
    }
}

lyric_status lyric_watch_nodes(lyric_xapp *app, lyric_node_fn *on_node, void *user, lyric_handle *handle)
{
    lyric_status status = on_node ? check_may_start(app, app) : xapp_fail(LYRIC_INVALID, "the callback is NULL");
    if (status)
        return status;
    watch *entry = malloc(sizeof *entry);
    if (!entry)
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    *entry = (watch){.app = app, .handle = ++app->last_number, .on_node = on_node, .user = user};
    DL_APPEND(app->watches, entry);
    timer_start(&app->clock, &entry->introduction, 0, introduce);
    if (handle)
        *handle = entry->handle;
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_unwatch(lyric_xapp *app, lyric_handle handle)
{
    for (watch *entry = app ? app->watches : NULL; entry; entry = entry->next)
        if (entry->handle == handle && entry->on_node) {
            entry->on_node = NULL;
            return LYRIC_OK;
        }
    return xapp_fail(LYRIC_INVALID, "there is no watch %llu", (unsigned long long)handle);
}

void watches_tell(lyric_xapp *app, const lyric_node *node, lyric_node_event event)
{
    EACH_LISTED (entry, app->watches)
        if (entry->on_node && !timer_running(&entry->introduction))
            entry->on_node(node, event, entry->user);
}

void watches_sweep(lyric_xapp *app, bool all)
{
    EACH_LISTED (entry, app->watches)
        if (all || !entry->on_node) {
            timer_stop(&app->clock, &entry->introduction);
            DL_DELETE(app->watches, entry);
            free(entry);
        }
}
