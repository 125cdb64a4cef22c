#include "api/survey.h"

#include <stdlib.h>

#include "common/memory.h"

const char *const other_daemons[OTHER_DAEMONS] = {"e2term", "e2mgr", "submgr", "db"};

typedef struct survey {
    loop_work work;
    exchange *request;
    survey_fn *conclude;
    size_t awaited;
    finding findings[OTHER_DAEMONS];
    struct survey *selves[OTHER_DAEMONS]; /* a question's `user` points at its own, which gives the index too */
} survey;

static void release(loop_work *work)
{
    survey *whole = CONTAINER_OF(work, survey, work);
    for (size_t i = 0; i < OTHER_DAEMONS; i++)
        json_decref(whole->findings[i].body);
    free(whole);
}

static void on_answer(unsigned status, json_t *body, void *user)
{
    survey **self = user;
    survey *whole = *self;
    size_t index = (size_t)(self - whole->selves);
    whole->findings[index] = (finding){other_daemons[index], status == ADMIN_OK, json_incref(body)};
    if (--whole->awaited)
        return;
    loop_end_work(&whole->request->process->loop, &whole->work);
    whole->conclude(whole->request, whole->findings);
    release(&whole->work);
}

void survey_daemons(exchange *request, const char *verb, survey_fn *conclude)
{
    survey *whole = NEW(survey);
    *whole = (survey){.request = request, .conclude = conclude, .awaited = OTHER_DAEMONS};
    loop_begin_work(&request->process->loop, &whole->work, release);
    for (size_t i = 0; i < OTHER_DAEMONS; i++) {
        admin_question question = {.daemon = other_daemons[i], .verb = verb, .timeout_ms = SURVEY_TIMEOUT_MS};
        whole->selves[i] = whole;
        admin_ask(&request->process->loop, &request->process->config, &question, on_answer, &whole->selves[i]);
    }
}
