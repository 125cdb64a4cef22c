/* A daemon is healthy if it answers, and ready if it also has the links that its work needs. */
#include <string.h>

#include "api/routes.h"
#include "api/survey.h"
#include "common/memory.h"

static json_t *view_finding(bool is_ok, json_t *body)
{
    json_t *entry = must(json_pack("{ss}", "status", is_ok ? "ok" : "down"));
    json_object_update_missing(entry, body);
    return entry;
}

static void conclude(exchange *request, const finding *findings)
{
    const char *heading = strcmp(request->route->verb, "ready") == 0 ? "not ready: " : "down: ";
    problem down = {""};
    json_t *each = must(json_object());
    for (const finding *found = findings; found < findings + OTHER_DAEMONS; found++) {
        json_object_set_new(each, found->daemon, view_finding(found->is_ok, found->body));
        if (!found->is_ok)
            fail(&down, "%s%s%s", down.text, *down.text ? ", " : heading, found->daemon);
    }
    json_t *body =
        must(json_pack("{ss so}", *down.text ? "detail" : "status", *down.text ? down.text : "ok", "daemons", each));
    answer_as_told(request, *down.text ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK, body);
    json_decref(body);
}

static void on_one(unsigned status, json_t *body, void *user)
{
    json_t *entry = view_finding(status == ADMIN_OK, body);
    answer_as_told(user, status, entry);
    json_decref(entry);
}

void report_health(exchange *request)
{
    const char *name = request->target;
    bool is_known = strcmp(name, request->process->name) == 0;
    for (size_t i = 0; i < OTHER_DAEMONS; i++)
        is_known |= strcmp(name, other_daemons[i]) == 0;
    admin_question question = {.daemon = name, .verb = request->route->verb, .timeout_ms = SURVEY_TIMEOUT_MS};
    if (!*name) {
        survey_daemons(request, question.verb, conclude);
    } else if (!is_known) {
        refuse(request, MHD_HTTP_NOT_FOUND, "there is no daemon %s; they are e2term, e2mgr, submgr, db and api", name);
    } else if (strcmp(name, request->process->name) != 0) {
        ask_for(request, &question, on_one);
    } else {
        json_t *own = admin_health(request->process);
        on_one(ADMIN_OK, own, request);
        json_decref(own);
    }
}
