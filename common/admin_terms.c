/*
 * A question or a stream for all e2terms: the one in our directory, and those that e2mgr lists. None of their verbs
 * waits for a node, so one that is silent for two seconds is left out. A stream looks for new e2terms every second.
 */
#include "common/admin_private.h"
#include "common/credentials.h"
#include "common/memory.h"
#include "common/paths.h"
#include "common/view.h"

enum { PATIENCE_MS = 2000, RELIST_MS = 1000, MAX_EARLY_ITEMS = 1024 };

typedef struct inquiry inquiry;

typedef struct {
    inquiry *whole;
    term_answer answer; /* its status is 0 while it is awaited, and ADMIN_ITEM while it streams */
    admin_call *call;
    bool is_listed, has_streamed, is_told_silent;
} part;

struct inquiry {
    admin_call handle;
    event_loop *loop;
    const settings *config;
    loop_work work;
    timer next_step;
    admin_question question;
    char verb[NAME_SIZE], target[ADMIN_TARGET_SIZE];
    json_t *arguments;
    admin_item_fn *on_item;
    admin_answer_fn *done; /* NULL once it has ended */
    void *user;

    admin_call *listing;
    bool is_open;  /* the stream */
    json_t *early; /* its items until then */
    size_t count;
    part parts[1 + MAX_TERMS]; /* the local one first */
};

#define EACH_PART(each, whole) for (part *each = (whole)->parts; each < (whole)->parts + (whole)->count; each++)

static void release(loop_work *work)
{
    inquiry *whole = CONTAINER_OF(work, inquiry, work);
    timer_stop(&whole->loop->clock, &whole->next_step);
    EACH_PART (each, whole)
        json_decref(each->answer.body);
    json_decref(whole->arguments);
    json_decref(whole->early);
    free(whole);
}

static void on_over(timer *next_step)
{
    inquiry *whole = CONTAINER_OF(next_step, inquiry, next_step);
    loop_end_work(whole->loop, &whole->work);
    release(&whole->work);
}

/* Freed later, since this may be called from one of our callbacks. */
static void cancel(admin_call *handle)
{
    inquiry *whole = CONTAINER_OF(handle, inquiry, handle);
    whole->done = NULL;
    if (whole->listing)
        admin_cancel(whole->listing);
    EACH_PART (each, whole)
        if (each->call)
            admin_cancel(each->call);
    timer_start(&whole->loop->clock, &whole->next_step, 0, on_over);
}

/* A core need not have an e2term of its own. */
static bool counts(const part *each)
{
    return each->is_listed || (each->answer.is_local && each->answer.status != ADMIN_UNAVAILABLE);
}

static void conclude(inquiry *whole)
{
    term_answer *answers[COUNT_OF(whole->parts)] = {&whole->parts[0].answer};
    size_t count = 0;
    EACH_PART (each, whole)
        if (counts(each) && each->answer.status)
            answers[count++] = &each->answer;
    json_t *body;
    unsigned status = merge_answers(&whole->question, answers, count ?: 1, &body);
    admin_answer_fn *done = whole->done;
    cancel(&whole->handle);
    done(status, body, whole->user);
    json_decref(body);
}

static void pass_on(inquiry *whole, json_t *item)
{
    if (whole->done)
        whole->on_item(item, whole->user);
}

static void open_stream(inquiry *whole)
{
    whole->is_open = true;
    /* An e2term that returns must not repeat its recent events. */
    json_object_del(whole->arguments, "recent");
    pass_on(whole, NULL);
    for (size_t i = 0; i < json_array_size(whole->early); i++)
        pass_on(whole, json_array_get(whole->early, i));
    json_array_clear(whole->early);
}

static void name_the_silent(inquiry *whole)
{
    EACH_PART (each, whole) {
        if (!(each->is_listed || each->has_streamed) || each->call || each->is_told_silent)
            continue;
        each->is_told_silent = true;
        json_t *item = must(json_pack("{ss}", "silent", each->answer.name));
        pass_on(whole, item);
        json_decref(item);
    }
}

static void review(inquiry *whole)
{
    bool is_awaited = whole->listing, streams = false, is_settled = false;
    EACH_PART (each, whole) {
        is_awaited |= !each->answer.status;
        streams |= each->answer.status == ADMIN_ITEM;
        is_settled |= each->answer.status == ADMIN_OK && merge_takes_first(whole->verb);
    }
    if (is_settled || (!is_awaited && !streams)) {
        conclude(whole);
        return;
    }
    if (!whole->is_open && !is_awaited)
        open_stream(whole);
    if (whole->is_open)
        name_the_silent(whole);
}

static void on_part_item(json_t *item, void *user)
{
    part *from = user;
    inquiry *whole = from->whole;
    if (!item) {
        from->answer.status = ADMIN_ITEM;
        from->has_streamed = true;
        from->is_told_silent = false;
        review(whole);
    } else if (whole->is_open) {
        pass_on(whole, item);
    } else if (json_array_append(whole->early, item) || json_array_size(whole->early) == MAX_EARLY_ITEMS) {
        open_stream(whole);
    }
}

static void on_part_done(unsigned status, json_t *body, void *user)
{
    part *from = user;
    from->call = NULL;
    from->answer.status = status == ADMIN_OK || status >= ADMIN_BAD_REQUEST ? status : ADMIN_NODE_FAILED;
    from->answer.body = json_incref(body);
    review(from->whole);
}

static bool may_dial(const inquiry *whole, const char *address, problem *why)
{
    credentials own;
    bus *hub = loop_bus(whole->loop);
    return bus_may_use(hub, address, why) ||
           (bus_trust(hub, credentials_of(whole->config, &own), why) && bus_may_use(hub, address, why));
}

/* `where` is NULL for the local one. */
static void ask_part(part *to, const char *where)
{
    inquiry *whole = to->whole;
    problem why;
    char address[PATH_MAX];
    json_decref(to->answer.body);
    to->answer.body = NULL;
    to->answer.status = 0;
    path_in_run(whole->config->dir, "e2term", SOCKET_FOR_ADMIN, address);
    if (where && !((place_address(where, "e2term", SOCKET_FOR_ADMIN, address) || fail(&why, "it has no bus.listen")) &&
                   may_dial(whole, address, &why))) {
        fail(&why, "%s cannot be asked: %s", to->answer.name, why.text);
        to->answer.status = ADMIN_UNAVAILABLE;
        to->answer.body = json_pack("{so}", "detail", view_text(text_of(why.text)));
        return;
    }
    json_t *arguments = merge_arguments_for(&to->answer, whole->arguments);
    admin_question question = {to->answer.name, whole->verb, whole->target, arguments, PATIENCE_MS};
    to->call = admin_call_at(whole->loop, whole->config, address, &question, whole->on_item ? on_part_item : NULL,
                             on_part_done, to);
    json_decref(arguments);
}

/* NULL if all are in use. */
static part *part_named(inquiry *whole, const char *name)
{
    part *vacant = NULL;
    EACH_PART (each, whole) {
        if (!each->answer.is_local && strcmp(each->answer.name, name) == 0)
            return each;
        if (!each->answer.is_local && !each->call && !each->is_listed)
            vacant = each;
    }
    if (whole->count < COUNT_OF(whole->parts))
        vacant = &whole->parts[whole->count++];
    if (vacant) {
        json_decref(vacant->answer.body);
        *vacant = (part){.whole = whole};
    }
    return vacant;
}

static void list_terms(timer *next_step);

static void on_listed(unsigned status, json_t *body, void *user)
{
    (void)status;
    inquiry *whole = user;
    whole->listing = NULL;
    EACH_PART (each, whole)
        each->is_listed = false;
    const json_t *terms = json_object_get(body, "items");
    for (size_t i = 0; i < json_array_size(terms); i++) {
        const json_t *term = json_array_get(terms, i);
        const char *name = view_string_at(term, "name");
        part *each = json_is_true(json_object_get(term, "local")) ? whole->parts : part_named(whole, name);
        if (!each)
            continue;
        TEXT_COPY(each->answer.name, text_of(name));
        each->is_listed = true;
        if (!each->answer.is_local && !each->call)
            ask_part(each, view_string_at(term, "place"));
    }
    if (whole->on_item)
        timer_start(&whole->loop->clock, &whole->next_step, RELIST_MS, list_terms);
    review(whole);
}

static void list_terms(timer *next_step)
{
    inquiry *whole = CONTAINER_OF(next_step, inquiry, next_step);
    /* Until the stream is open, those that have failed stay failed, so that it does open or end. */
    if (!whole->is_open && whole->parts[0].whole) {
        timer_start(&whole->loop->clock, next_step, RELIST_MS, list_terms);
        return;
    }
    whole->parts[0].whole = whole;
    if (!whole->parts[0].call)
        ask_part(whole->parts, NULL);
    admin_question question = {.daemon = "e2mgr", .verb = "terms", .timeout_ms = PATIENCE_MS};
    whole->listing = admin_follow(whole->loop, whole->config, &question, NULL, on_listed, whole);
}

admin_call *admin_call_terms(event_loop *loop, const settings *config, const admin_question *question,
                             admin_item_fn *on_item, admin_answer_fn *done, void *user)
{
    inquiry *whole = NEW(inquiry);
    *whole = (inquiry){
        .handle.cancel = cancel,
        .loop = loop,
        .config = config,
        .arguments = must(question->arguments ? json_deep_copy(question->arguments) : json_object()),
        .on_item = on_item,
        .done = done,
        .user = user,
        .early = must(json_array()),
        .count = 1,
        .parts[0].answer = {.name = "e2term", .is_local = true},
    };
    whole->question = (admin_question){.verb = TEXT_COPY(whole->verb, text_of(question->verb)),
                                       .target = TEXT_COPY(whole->target, text_of(question->target ?: "")),
                                       .arguments = whole->arguments};
    loop_begin_work(loop, &whole->work, release);
    list_terms(&whole->next_step);
    return &whole->handle;
}
