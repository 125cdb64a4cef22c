/* Asks every daemon at once whether it serves. */
#include <stdlib.h>
#include <string.h>

#include "api/routes.h"
#include "common/memory.h"

enum { HEALTH_TIMEOUT_MS = 2000 };

static const char *const daemons[] = {"e2term", "e2mgr", "submgr", "db"};

typedef struct survey survey;

typedef struct {
    survey *whole;
    bool up;
    json_t *body;
} finding;

struct survey {
    loop_work work;
    exchange *request;
    size_t awaited;
    finding findings[COUNT_OF(daemons)];
};

static void conclude(const survey *whole)
{
    char down[128] = "";
    json_t *each = must(json_object());
    for (size_t i = 0; i < COUNT_OF(daemons); i++) {
        const finding *found = &whole->findings[i];
        json_t *entry = must(json_pack("{ss}", "status", found->up ? "ok" : "down"));
        json_object_update_missing(entry, found->body);
        json_object_set_new(each, daemons[i], entry);
        size_t used = strlen(down);
        if (!found->up)
            snprintf(down + used, sizeof down - used, "%s%s", used ? ", " : "down: ", daemons[i]);
    }
    json_t *body = must(json_pack("{ss so}", *down ? "detail" : "status", *down ? down : "ok", "daemons", each));
    if (*down)
        answer_problem(whole->request, MHD_HTTP_SERVICE_UNAVAILABLE, body, NULL);
    else
        answer_json(whole->request, MHD_HTTP_OK, body, NULL);
    json_decref(body);
}

static void release(loop_work *work)
{
    survey *whole = CONTAINER_OF(work, survey, work);
    for (size_t i = 0; i < COUNT_OF(daemons); i++)
        json_decref(whole->findings[i].body);
    free(whole);
}

static void on_answer(unsigned status, json_t *body, void *user)
{
    finding *found = user;
    survey *whole = found->whole;
    found->up = status == ADMIN_OK;
    found->body = json_incref(body);
    if (--whole->awaited)
        return;
    loop_end_work(&whole->request->process->loop, &whole->work);
    conclude(whole);
    release(&whole->work);
}

void report_health(exchange *request)
{
    survey *whole = NEW(survey);
    *whole = (survey){.request = request, .awaited = COUNT_OF(daemons)};
    loop_begin_work(&request->process->loop, &whole->work, release);
    for (size_t i = 0; i < COUNT_OF(daemons); i++) {
        admin_question question = {.daemon = daemons[i], .verb = "health", .timeout_ms = HEALTH_TIMEOUT_MS};
        whole->findings[i].whole = whole;
        admin_ask(&request->process->loop, request->process->config.dir, &question, on_answer, &whole->findings[i]);
    }
}
