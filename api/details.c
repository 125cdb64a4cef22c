/* One node, subscription or xApp: its owner's answer, and what e2term adds. Without e2term, that part is null. */
#include "api/routes.h"
#include "api/survey.h"
#include "common/memory.h"
#include "common/view.h"
#include "views/functions.h"

/* False if the owner has refused, which is passed on. */
static bool keep(exchange *request, unsigned status, json_t *body)
{
    if (status == ADMIN_OK)
        request->kept = json_incref(body);
    else
        answer_as_told(request, status, body);
    return status == ADMIN_OK;
}

static void ask_e2term(exchange *request, const char *verb, const char *target, const char *tag, admin_answer_fn *done)
{
    json_t *filter = must(json_pack("{ss*}", "xapp", tag));
    ask_for(request, &(admin_question){"e2term", verb, target, filter, SURVEY_TIMEOUT_MS}, done);
    json_decref(filter);
}

static void finish(exchange *request, const char *member, json_t *value)
{
    json_object_set(request->kept, member, value ?: json_null());
    answer_json(request, MHD_HTTP_OK, request->kept, NULL);
}

static void on_node_counters(unsigned status, json_t *body, void *user)
{
    finish(user, "counters", status == ADMIN_OK ? body : NULL);
}

static void on_node(unsigned status, json_t *body, void *user)
{
    if (!keep(user, status, body))
        return;
    view_decode_functions(body);
    ask_e2term(user, "counters", view_string_at(body, "name"), NULL, on_node_counters);
}

void show_node(exchange *request)
{
    relay_ask(request, on_node);
}

static void on_subscription_counters(unsigned status, json_t *body, void *user)
{
    (void)status;
    exchange *request = user;
    char id[24];
    snprintf(id, sizeof id, "%lld", (long long)json_integer_value(json_object_get(request->kept, "id")));
    finish(request, "counters", json_object_get(json_object_get(body, "subscriptions"), id));
}

static void on_subscription(unsigned status, json_t *body, void *user)
{
    if (keep(user, status, body))
        ask_e2term(user, "counters", view_string_at(body, "node"), NULL, on_subscription_counters);
}

void show_subscription(exchange *request)
{
    relay_ask(request, on_subscription);
}

static void on_claims(unsigned status, json_t *body, void *user)
{
    (void)status;
    finish(user, "claims", json_object_get(body, "items"));
}

static void on_channel(unsigned status, json_t *body, void *user)
{
    exchange *request = user;
    json_object_set(request->kept, "channel", json_array_get(json_object_get(body, "items"), 0) ?: json_null());
    if (status == ADMIN_OK)
        ask_e2term(request, "claims", NULL, view_string_at(request->kept, "tag"), on_claims);
    else
        finish(request, "claims", NULL);
}

static void on_xapp(unsigned status, json_t *body, void *user)
{
    if (keep(user, status, body))
        ask_e2term(user, "channels", NULL, view_string_at(body, "tag"), on_channel);
}

void show_xapp(exchange *request)
{
    relay_ask(request, on_xapp);
}
