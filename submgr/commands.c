/* What operators ask of submgr. */
#include "submgr/submgr.h"

static void list_subscriptions(admin_request *request, void *user)
{
    const submgr *manager = user;
    admin_page page;
    int64_t after = 0;
    if (!admin_read_page(request, &page))
        return;
    if (*page.after && !text_to_integer(page.after, 0, INT64_MAX, &after)) {
        admin_refuse(request, ADMIN_BAD_REQUEST, "after must be the ID of a subscription");
        return;
    }
    json_t *items = json_array();
    char last[24];
    const subscription *sub = manager->subscriptions;
    for (; sub && json_array_size(items) < page.limit; sub = sub->hh.next)
        if (sub->id > after) {
            json_array_append_new(items, view_subscription(sub));
            snprintf(last, sizeof last, "%lld", (long long)sub->id);
        }
    admin_answer_page(request, items, sub ? last : NULL);
}

static void audit_node(admin_request *request, void *user)
{
    submgr *manager = user;
    node *host = node_find(manager, text_of(request->target));
    if (!admin_read(request, "{!}"))
        return;
    if (host) {
        audit_start(host, request);
        return;
    }
    suggestion search = {.typed = request->target};
    EACH_HASHED (other, manager->nodes)
        suggestion_offer(&search, other->name);
    admin_refuse(request, ADMIN_NOT_FOUND, "no node %s is connected%s; `lyric nodes` lists them", request->target,
                 suggestion_hint(&search));
}

const admin_verb submgr_verbs[] = {
    {"subscriptions", list_subscriptions},
    {"audit", audit_node},
    {0},
};
