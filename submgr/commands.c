/* What operators ask of submgr. */
#include "submgr/submgr.h"

#define STATES "active, suspended, creating, waiting, failing"

static bool has_xapp(const subscription *sub, const char *patterns)
{
    EACH_LISTED (wish, sub->wants)
        if (text_matches(patterns, wish->owner->name))
            return true;
    return false;
}

static void list_subscriptions(admin_request *request, void *user)
{
    const char *nodes = "*";
    const char *xapps = "*";
    const char *state = NULL;
    const char *given_function = NULL;
    int64_t function;
    admin_list list;
    if (!admin_list_open(&list, request, true, "{s?s s?s s?s s?s !}", "node", &nodes, "xapp", &xapps, "state", &state,
                         "function", &given_function) ||
        !admin_filter_word(request, "state", state, STATES) ||
        !admin_filter_number(request, "function", given_function, LAST_FUNCTION_ID, &function))
        return;
    EACH_HASHED (sub, ((submgr *)user)->subscriptions)
        if (admin_list_wants_id(&list, sub->id) && text_matches(nodes, sub->node->name) && has_xapp(sub, xapps) &&
            (function < 0 || function == sub->spec.function) && (!state || strcmp(state, subscription_state(sub)) == 0))
            admin_list_add(&list, view_subscription(sub));
    admin_list_answer(&list);
}

subscription *target_subscription(admin_request *request, const submgr *manager)
{
    int64_t id;
    subscription *sub = text_to_integer(request->target, 1, INT64_MAX, &id) ? subscription_find(manager, id) : NULL;
    if (!sub)
        admin_refuse(request, ADMIN_NOT_FOUND, "there is no subscription %s; `lyric subscriptions` lists them",
                     request->target);
    return sub;
}

static void show_subscription(admin_request *request, void *user)
{
    const subscription *sub = target_subscription(request, user);
    if (sub)
        admin_answer(request, ADMIN_OK, view_subscription(sub));
}

static void list_xapps(admin_request *request, void *user)
{
    const char *names = "*";
    admin_list list;
    if (!admin_list_open(&list, request, true, "{s?s !}", "name", &names))
        return;
    EACH_HASHED (app, ((submgr *)user)->xapps)
        if (!app->is_operator && admin_list_wants_id(&list, app->id) && text_matches(names, app->name))
            admin_list_add(&list, view_xapp(app, false));
    admin_list_answer(&list);
}

/* By its ID, or by a name that only one has. NULL if it has refused the request. */
static xapp *target_xapp(admin_request *request, const submgr *manager)
{
    int64_t id = 0;
    text_to_integer(request->target, 1, INT64_MAX, &id);
    suggestion search = {.typed = request->target};
    xapp *named = NULL;
    size_t namesakes = 0;
    EACH_HASHED (app, manager->xapps) {
        if (app->is_operator)
            continue;
        if (app->id == id)
            return app;
        suggestion_offer(&search, app->name);
        if (strcmp(app->name, request->target) == 0) {
            named = app;
            namesakes++;
        }
    }
    if (namesakes > 1)
        admin_refuse(request, ADMIN_CONFLICT, "%zu xApps are named %s; give the ID that `lyric xapps` shows", namesakes,
                     request->target);
    else if (!named)
        admin_refuse(request, ADMIN_NOT_FOUND, "there is no xApp %s%s; `lyric xapps` lists them", request->target,
                     suggestion_hint(&search));
    return namesakes == 1 ? named : NULL;
}

static void show_xapp(admin_request *request, void *user)
{
    const xapp *app = target_xapp(request, user);
    if (app)
        admin_answer(request, ADMIN_OK, view_xapp(app, true));
}

static void evict_xapp(admin_request *request, void *user)
{
    xapp *app = admin_read(request, "{!}") ? target_xapp(request, user) : NULL;
    if (app) {
        xapp_evict(app);
        admin_conclude(request, OUTCOME_OK, NULL);
    }
}

node *connected_node(admin_request *request, const submgr *manager, const char *name)
{
    node *host = node_find(manager, text_of(name));
    if (host)
        return host;
    suggestion search = {.typed = name};
    EACH_HASHED (other, manager->nodes)
        suggestion_offer(&search, other->name);
    admin_refuse(request, ADMIN_NOT_FOUND, "no node %.100s is connected%s; `lyric nodes` lists them", name,
                 suggestion_hint(&search));
    return NULL;
}

static void audit_node(admin_request *request, void *user)
{
    node *host = admin_read(request, "{!}") ? connected_node(request, user, request->target) : NULL;
    if (host)
        audit_start(host, request);
}

static void show_metrics(admin_request *request, void *user)
{
    static const char *const states[] = {"active", "suspended", "creating", "waiting", "failing"};
    static const procedure *const procedures[] = {&creation, &deletion, &modification, &audit, &state_control};
    const submgr *manager = user;
    json_t *families = json_array();
    json_t *samples = metric_family(families, "lyric_subscriptions", "gauge", "Subscriptions, by state.");
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        uint64_t count = 0;
        EACH_HASHED (sub, manager->subscriptions)
            count += strcmp(subscription_state(sub), states[i]) == 0;
        metric_sample(samples, LABELS("state", states[i]), count);
    }
    uint64_t xapps[2] = {0};
    EACH_HASHED (app, manager->xapps)
        xapps[app->link != NULL] += !app->is_operator;
    samples = metric_family(families, "lyric_xapps", "gauge", "xApps, by state.");
    metric_sample(samples, LABELS("state", "connected"), xapps[true]);
    metric_sample(samples, LABELS("state", "absent"), xapps[false]);
    samples = metric_family(families, "lyric_subscription_duration_seconds", "histogram",
                            "From a request about subscriptions being sent to the node's answer.");
    for (size_t i = 0; i < COUNT_OF(procedures); i++)
        metric_histogram(samples, "procedure",
                         e2ap_messages[e2ap_kind_of(procedures[i]->code, ASN_INITIATING)].procedure,
                         &manager->durations[procedures[i]->code]);
    metrics_answer(request, families);
}

/* It does not wait for the xApp to come back under its new rule, since it need not. */
static void renew_rights(xapp *app)
{
    grant before = app->rights;
    problem why;
    if (welcome_renew(app->link, &app->rights) || (!before.rule && !before.is_unlimited))
        return;
    grant_issue(&app->rights, before.user, (asn_octets){(const uint8_t *)before.token, strlen(before.token)}, &why);
    wants_confine(app);
}

static void reload(admin_request *request, void *user)
{
    if (admin_reload_access(request))
        EACH_HASHED (app, ((submgr *)user)->xapps)
            if (!app->is_operator)
                renew_rights(app);
}

const admin_verb submgr_verbs[] = {
    {"subscriptions", list_subscriptions, ADMIN_SHOWS},
    {"subscription", show_subscription, ADMIN_SHOWS},
    {"subscribe", operator_subscribe, ADMIN_ACTS},
    {"modify", operator_modify, ADMIN_ACTS},
    {"suspend", operator_suspend, ADMIN_ACTS},
    {"resume", operator_resume, ADMIN_ACTS},
    {"unsubscribe", operator_unsubscribe, ADMIN_ACTS},
    {"xapps", list_xapps, ADMIN_SHOWS},
    {"xapp", show_xapp, ADMIN_SHOWS},
    {"evict", evict_xapp, ADMIN_ACTS},
    {"audit", audit_node, ADMIN_ACTS},
    {"metrics", show_metrics, ADMIN_SHOWS},
    {"reload", reload, ADMIN_ACTS},
    {0},
};
