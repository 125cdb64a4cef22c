/*
 * One KPM subscription: a watch on the nodes, and a feed, which is a plain subscription, for each node that fits.
 * The RIC carries a feed through restarts. This file only starts feeds, and replaces them when a node's offer changes.
 *
 * The user may unsubscribe inside any callback, so each entry point holds the subscription while it runs. A feed that
 * awaits its result outlives its subscription, with no owner, until that result comes.
 */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <utlist.h>

#include "common/timer.h"
#include "xapp-sdk/kpm/private.h"

/* A request may be what brings a node down, so it is not repeated for ever. */
enum { MAX_UNANSWERED = 3, ACTION_ID = 1 };
enum { FIRST_PAUSE_MS = 1000, LONGEST_PAUSE_MS = 60000 };

typedef struct subscription subscription;
typedef struct feed feed;

struct feed {
    subscription *owner;
    char node[NAME_SIZE];
    kpm_plan plan;
    lyric_handle handle; /* 0 once it has failed or ended */
    bool awaits_result;
    bool node_returned; /* while it awaited its result, which may then be about the earlier connection */
    unsigned unanswered;
    lyric_handle retry; /* a timer, or 0 */
    uint32_t pause_ms;  /* before the latest retry */
    uint64_t admitted_ms;
    feed *prev, *next;
};

struct subscription {
    layer_object object;
    lyric_xapp *app;
    kpm_order order;
    lyric_kpm_decoder decoder;
    lyric_handle watch;
    feed *feeds;
    bool held, released;
};

static void free_feed(feed *it)
{
    kpm_plan_free(&it->plan);
    free(it);
}

static void stop_feed(feed *it)
{
    if (it->handle)
        lyric_unsubscribe(it->owner->app, it->handle, NULL, NULL);
    if (it->retry)
        lyric_cancel_timer(it->owner->app, it->retry);
    it->handle = it->retry = 0;
}

static void remove_feed(feed *it)
{
    stop_feed(it);
    DL_DELETE(it->owner->feeds, it);
    it->owner = NULL;
    if (!it->awaits_result)
        free_feed(it);
}

static void destroy(subscription *self)
{
    while (self->feeds)
        remove_feed(self->feeds);
    asn_arena_free(&self->decoder.arena);
    asn_arena_free(&self->order.arena);
    free(self);
}

static subscription *hold(subscription *self)
{
    self->held = true;
    return self;
}

static void let_go(subscription *self)
{
    self->held = false;
    if (self->released)
        destroy(self);
}

static void release(layer_object *object)
{
    subscription *self = CONTAINER_OF(object, subscription, object);
    self->released = true;
    lyric_unwatch(self->app, self->watch);
    if (!self->held)
        destroy(self);
}

static PRINTF_LIKE(3, 4) void tell(const feed *it, lyric_kpm_event event, const char *format, ...)
{
    const subscription *self = it->owner;
    if (self->released || !self->order.request.on_event)
        return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    event.subscription = self->object.handle;
    event.node = it->node;
    event.message = message;
    event.style = it->plan.style;
    if (!event.cause.name)
        event.cause.name = "";
    self->order.request.on_event(&event, self->order.request.user);
}

static void tell_why(const feed *it, lyric_kpm_event event, const char *why)
{
    if (strstr(why, it->node))
        tell(it, event, "%s", why);
    else
        tell(it, event, "%s: %s", it->node, *why ? why : lyric_status_name(event.status));
}

static void tell_result(const feed *it, lyric_kpm_event_kind kind, const lyric_result *result)
{
    tell_why(it, (lyric_kpm_event){.kind = kind, .status = result->status, .cause = result->cause}, result->message);
}

static void on_indication(const lyric_indication *indication, void *user)
{
    feed *it = user;
    subscription *self = hold(it->owner);
    lyric_status status = kpm_decode(&self->decoder, indication, &it->plan);
    self->decoder.report.subscription = self->object.handle;
    if (status)
        tell_why(it, (lyric_kpm_event){.kind = LYRIC_KPM_BAD_REPORT, .status = status}, lyric_error());
    else
        self->order.request.on_report(&self->decoder.report, self->order.request.user);
    let_go(self);
}

static void follow_node(subscription *self, const lyric_node *node, bool changed);

static void on_retry(void *user)
{
    feed *it = user;
    subscription *self = hold(it->owner);
    it->retry = 0;
    const lyric_node *node = lyric_node_find(self->app, it->node);
    if (node && node->connected)
        follow_node(self, node, false);
    let_go(self);
}

/* These failures may pass with no event of the node to say so. */
static void retry_later(feed *it, lyric_status status)
{
    if (status != LYRIC_BUSY && status != LYRIC_UNREACHABLE && status != LYRIC_REJECTED)
        return;
    it->pause_ms = it->pause_ms ? 2 * it->pause_ms : FIRST_PAUSE_MS;
    if (it->pause_ms > LONGEST_PAUSE_MS)
        it->pause_ms = LONGEST_PAUSE_MS;
    lyric_after(it->owner->app, it->pause_ms, on_retry, it, &it->retry);
}

static void on_feed_event(const lyric_event *event, void *user)
{
    feed *it = user;
    subscription *self = hold(it->owner);
    switch (event->kind) {
    case LYRIC_INTERRUPTED:
        tell_result(it, LYRIC_KPM_INTERRUPTED, event->detail);
        break;
    case LYRIC_RESTORED:
        tell(it, (lyric_kpm_event){.kind = LYRIC_KPM_RESTORED}, "%s reports again", it->node);
        break;
    case LYRIC_DROPPED:
        tell(it, (lyric_kpm_event){.kind = LYRIC_KPM_DROPPED, .dropped = event->dropped},
             "%" PRIu64 " reports of %s were dropped, since the xApp read too slowly", event->dropped, it->node);
        break;
    case LYRIC_ENDED:
        it->handle = 0;
        tell_result(it, LYRIC_KPM_FAILED, event->detail);
        /* A node that admits and soon ends it, again and again, is asked ever less often. */
        if (monotonic_ms() - it->admitted_ms >= LONGEST_PAUSE_MS)
            it->pause_ms = 0;
        retry_later(it, event->detail->status);
        break;
    default: /* a revised function comes as a node event too */
        break;
    }
    let_go(self);
}

static void on_result(const lyric_result *result, void *user)
{
    feed *it = user;
    it->awaits_result = false;
    if (!it->owner) {
        free_feed(it);
        return;
    }
    subscription *self = hold(it->owner);
    if (result->status == LYRIC_OK) {
        it->unanswered = 0;
        it->admitted_ms = monotonic_ms();
        tell(it, (lyric_kpm_event){.kind = LYRIC_KPM_SUBSCRIBED}, "%s reports %zu metric%s in style %d every %u ms",
             it->node, it->plan.measurements.count, it->plan.measurements.count == 1 ? "" : "s", (int)it->plan.style,
             self->order.request.period_ms);
    } else {
        it->handle = 0;
        it->unanswered += result->status == LYRIC_NODE_DOWN || result->status == LYRIC_TIMEOUT;
        if (result->status != LYRIC_CANCELLED) {
            tell_result(it, LYRIC_KPM_FAILED, result);
            retry_later(it, result->status);
            const lyric_node *node = lyric_node_find(self->app, it->node);
            if (!self->released && node && node->connected && (it->node_returned || result->status == LYRIC_TIMEOUT))
                follow_node(self, node, false);
        }
    }
    let_go(self);
}

static lyric_status start_feed(feed *it)
{
    lyric_action action = {.id = ACTION_ID, .definition = {it->plan.action.data, it->plan.action.size}};
    lyric_subscription request = {
        .node = it->node,
        .function_id = it->plan.function_id,
        .trigger = {it->plan.trigger.data, it->plan.trigger.size},
        .actions = &action,
        .action_count = 1,
        .on_indication = on_indication,
        .on_event = on_feed_event,
        .user = it,
    };
    lyric_status status = lyric_subscribe(it->owner->app, &request, on_result, &it->handle);
    it->awaits_result = status == LYRIC_OK;
    return status;
}

static bool same_bytes(const asn_buffer *a, const asn_buffer *b)
{
    return a->size == b->size && !memcmp(a->data, b->data, a->size);
}

static feed *find_feed(const subscription *self, const char *node)
{
    feed *it = self->feeds;
    while (it && strcmp(it->node, node) != 0)
        it = it->next;
    return it;
}

static void follow_node(subscription *self, const lyric_node *node, bool changed)
{
    feed *old = find_feed(self, node->name);
    if (old ? !changed && old->unanswered >= MAX_UNANSWERED : !lyric_kpm_find(node))
        return;
    feed fresh = {.owner = self};
    if (old && !changed) {
        fresh.unanswered = old->unanswered;
        fresh.pause_ms = old->pause_ms;
    }
    TEXT_COPY(fresh.node, text_of(node->name));
    lyric_status status = kpm_plan_make(&fresh.plan, &self->order, node);
    if (!status && old && old->handle && old->plan.function_id == fresh.plan.function_id &&
        same_bytes(&old->plan.action, &fresh.plan.action)) {
        old->node_returned = old->awaits_result;
        /* The metrics may have other IDs now. */
        kpm_plan_free(&old->plan);
        old->plan = fresh.plan;
        return;
    }

    feed *it = status ? NULL : malloc(sizeof *it);
    if (!it) {
        lyric_kpm_event event = {.kind = LYRIC_KPM_FAILED, .status = status ? status : kpm_no_memory()};
        tell_why(&fresh, event, lyric_error());
        kpm_plan_free(&fresh.plan);
    }
    if (old)
        remove_feed(old);
    if (!it)
        return;
    *it = fresh;
    DL_APPEND(self->feeds, it);
    if ((status = start_feed(it))) {
        tell_why(it, (lyric_kpm_event){.kind = LYRIC_KPM_FAILED, .status = status}, lyric_error());
        retry_later(it, status);
    } else if (it->plan.missing) {
        tell(it, (lyric_kpm_event){.kind = LYRIC_KPM_METRICS_MISSING}, "%s", it->plan.missing);
    }
}

static void on_node(const lyric_node *node, lyric_node_event event, void *user)
{
    subscription *self = hold(user);
    bool fits = false;
    ASN_EACH (pattern, self->order.nodes)
        fits = fits || text_matches(*pattern, node->name);
    if (fits && node->connected && event != LYRIC_NODE_DISCONNECTED)
        follow_node(self, node, event == LYRIC_NODE_CHANGED);
    let_go(self);
}

static lyric_status check_named_node(const subscription *self, const char *name)
{
    const lyric_node *node;
    lyric_status status = xapp_usable_node(self->app, name, &node);
    if (status)
        return status;
    kpm_plan plan;
    status = kpm_plan_make(&plan, &self->order, node);
    if (!status && plan.missing)
        status = xapp_fail(LYRIC_INVALID, "%s", plan.missing);
    kpm_plan_free(&plan);
    return status;
}

lyric_status lyric_kpm_subscribe(lyric_xapp *app, const lyric_kpm_request *request, lyric_handle *handle)
{
    if (handle)
        *handle = 0;
    if (!app || !request || !request->on_report)
        return xapp_fail(LYRIC_INVALID, "lyric_kpm_subscribe needs an xApp, and a request with on_report");
    subscription *self = calloc(1, sizeof *self);
    if (!self)
        return kpm_no_memory();
    self->app = app;
    self->object.release = release;
    asn_arena_init(&self->decoder.arena, KPM_MEMORY_LIMIT);

    lyric_status status = kpm_order_read(&self->order, request);
    ASN_EACH (name, self->order.nodes)
        if (!status && !strpbrk(*name, "*?["))
            status = check_named_node(self, *name);
    if (status || (status = lyric_watch_nodes(app, on_node, self, &self->watch))) {
        destroy(self);
        return status;
    }
    xapp_add_object(app, &self->object);
    if (handle)
        *handle = self->object.handle;
    return LYRIC_OK;
}
