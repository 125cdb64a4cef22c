/* What the files that ask daemons share. */
#pragma once

#include "common/admin.h"
#include "common/places.h"
#include "common/text.h"

/* The first member of either kind of call: to one daemon, or to all e2terms. */
struct admin_call {
    void (*cancel)(admin_call *open);
};

/* ---- admin_ask.c ---- */

/* As admin_follow, of the one daemon at that bus address. Its failures name the question's daemon. */
admin_call *admin_call_at(event_loop *loop, const settings *config, const char *address, const admin_question *question,
                          admin_item_fn *on_item, admin_answer_fn *done, void *user);

/* ---- admin_terms.c ---- */

admin_call *admin_call_terms(event_loop *loop, const settings *config, const admin_question *question,
                             admin_item_fn *on_item, admin_answer_fn *done, void *user);

/* ---- admin_merge.c ---- */

typedef struct {
    char name[NAME_SIZE];
    bool is_local;
    unsigned status;
    json_t *body;
} term_answer;

/* The arguments as one e2term gets them. The caller owns them. */
json_t *merge_arguments_for(const term_answer *term, const json_t *arguments);

/* Whether one e2term's 200 is the whole answer. */
bool merge_takes_first(const char *verb);

/* One answer from at least one: the local e2term's first, and the others' by name. The caller owns `*body`. */
unsigned merge_answers(const admin_question *question, term_answer *const *answers, size_t count, json_t **body);
