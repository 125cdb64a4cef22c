/* Makes one answer of the e2terms' answers. */
#include "common/admin_private.h"
#include "common/memory.h"
#include "common/metrics.h"
#include "common/view.h"

/* The local e2term's name is not known while e2mgr is down, so a cursor does without it. */
static const char *key_of(const term_answer *term)
{
    return term->is_local ? "" : term->name;
}

/* A list's cursor is "E2TERM:CURSOR". Returns the second half, or NULL if there is none. */
static const char *split_cursor(const json_t *arguments, char key[NAME_SIZE])
{
    const char *cursor = view_string_at(arguments, "after");
    const char *colon = strchr(cursor, ':');
    text_printable((asn_text){cursor, colon ? (size_t)(colon - cursor) : 0}, key, NAME_SIZE);
    return colon ? colon + 1 : NULL;
}

json_t *merge_arguments_for(const term_answer *term, const json_t *arguments)
{
    char key[NAME_SIZE];
    json_t *own = must(arguments ? json_deep_copy(arguments) : json_object());
    const char *cursor = split_cursor(arguments, key);
    if (cursor && strcmp(key, key_of(term)) == 0)
        json_object_set_new(own, "after", json_string(cursor));
    else
        json_object_del(own, "after");
    return own;
}

static void add_to(json_t *sum, const json_t *more)
{
    json_int_t total;
    if (json_is_real(sum))
        json_real_set(sum, json_real_value(sum) + json_number_value(more));
    else if (!__builtin_add_overflow(json_integer_value(sum), json_integer_value(more), &total))
        json_integer_set(sum, total);
}

static void add_members(json_t *sums, const json_t *more)
{
    for (void *at = json_object_iter(sums); at; at = json_object_iter_next(sums, at)) {
        const json_t *other = json_object_get(more, json_object_iter_key(at));
        if (json_is_true(other))
            json_object_iter_set(sums, at, json_true());
        else
            add_to(json_object_iter_value(at), other);
    }
}

static bool agree_in(const json_t *a, const json_t *b, const char *member)
{
    const json_t *first = json_object_get(a, member), *second = json_object_get(b, member);
    return first == second || json_equal(first, second);
}

/* A row of `more` is added to the one in `rows` that has the same `key` and "suffix", or else appended. */
static void join_rows(json_t *rows, const json_t *more, const char *key, void (*add)(json_t *row, const json_t *other))
{
    size_t earlier = json_array_size(rows);
    for (size_t i = 0; i < json_array_size(more); i++) {
        json_t *other = json_array_get(more, i);
        size_t at = 0;
        while (at < earlier &&
               !(agree_in(json_array_get(rows, at), other, key) && agree_in(json_array_get(rows, at), other, "suffix")))
            at++;
        if (at < earlier)
            add(json_array_get(rows, at), other);
        else
            json_array_append(rows, other);
    }
}

static void add_family(json_t *family, const json_t *other)
{
    join_rows(json_object_get(family, "samples"), json_object_get(other, "samples"), "labels", add_members);
}

typedef struct {
    const admin_question *question;
    term_answer *const *all;
    size_t count;
    const term_answer *served[MAX_TERMS + 1]; /* those with 200; at least one */
    size_t served_count;
} harvest;

static json_t *take_first(const harvest *from)
{
    return json_incref(from->served[0]->body);
}

/* A process ID means nothing on this host unless it is the local e2term's. */
static json_t *merge_health(const harvest *from)
{
    json_t *health = take_first(from);
    if (!from->served[0]->is_local)
        json_object_del(health, "pid");
    return health;
}

static json_t *merge_stats(const harvest *from)
{
    json_t *sums = take_first(from);
    for (size_t i = 1; i < from->served_count; i++)
        add_members(sums, from->served[i]->body);
    json_object_set_new(sums, "time_us", json_integer(unix_microseconds()));
    return sums;
}

static json_t *merge_metrics(const harvest *from)
{
    json_t *families = must(json_array());
    for (size_t i = 0; i < from->served_count; i++)
        join_rows(families, json_object_get(from->served[i]->body, "families"), "name", add_family);
    json_t *up = metric_family(families, "lyric_e2term_up", "gauge", "Whether the e2term answered this scrape.");
    for (size_t i = 0; i < from->count; i++)
        metric_sample(up, LABELS("term", from->all[i]->name), from->all[i]->status == ADMIN_OK);
    return json_pack("{so}", "families", families);
}

static json_t *merge_rules(const harvest *from)
{
    json_t *each = must(json_object());
    for (size_t i = 0; i < from->served_count; i++)
        json_object_set(each, from->served[i]->name, json_object_get(from->served[i]->body, "digest"));
    return json_pack("{so}", "digests", each);
}

/* One e2term's items after another's. An item does not show its cursor, so a page ends where an e2term's does. */
static json_t *merge_pages(const harvest *from)
{
    char first[NAME_SIZE];
    split_cursor(from->question->arguments, first);
    size_t limit = admin_page_size(from->question->arguments);
    json_t *items = must(json_array());
    json_t *next = NULL;
    for (size_t i = 0; i < from->served_count && !next; i++) {
        const char *key = key_of(from->served[i]);
        json_t *more = json_object_get(from->served[i]->body, "items");
        const char *cursor = view_string_at(from->served[i]->body, "next");
        if (strcmp(key, first) < 0)
            continue;
        bool fits = !json_array_size(items) || json_array_size(items) + json_array_size(more) <= limit;
        if (fits && strcmp(from->question->verb, "channels") == 0)
            join_rows(items, more, "xapp_tag", add_members);
        else if (fits)
            json_array_extend(items, more);
        if (!fits || *cursor)
            next = json_sprintf("%s:%s", key, fits ? cursor : "");
    }
    return json_pack("{so so*}", "items", items, "next", next);
}

typedef struct {
    const char *verb;
    json_t *(*merge)(const harvest *from);
    enum { NEEDS_ONE, NEEDS_THOSE_IN_REACH, NEEDS_ALL } needs;
} merger;

static const merger *merger_of(const char *verb)
{
    static const merger table[] = {
        {"counters", take_first, NEEDS_ONE},
        {"ready", take_first, NEEDS_ONE},
        {"health", merge_health, NEEDS_THOSE_IN_REACH},
        {"stats", merge_stats, NEEDS_THOSE_IN_REACH},
        {"metrics", merge_metrics, NEEDS_THOSE_IN_REACH},
        {"rules", merge_rules, NEEDS_THOSE_IN_REACH},
        {"claims", merge_pages, NEEDS_THOSE_IN_REACH},
        {"channels", merge_pages, NEEDS_THOSE_IN_REACH},
        {NULL, take_first, NEEDS_ALL}, /* any other, such as "reload" */
    };
    const merger *row = table;
    while (row->verb && strcmp(row->verb, verb) != 0)
        row++;
    return row;
}

bool merge_takes_first(const char *verb)
{
    return merger_of(verb)->needs == NEEDS_ONE;
}

/* The refusal that says most has the first word. That one e2term lacks a node says least. */
static unsigned merge_refusals(const harvest *from, json_t **body)
{
    const term_answer *chosen = NULL;
    for (size_t i = 0; i < from->count; i++)
        if (from->all[i]->status != ADMIN_OK && (!chosen || chosen->status == ADMIN_NOT_FOUND))
            chosen = from->all[i];
    if (!chosen)
        return ADMIN_OK;
    problem detail = {""};
    for (size_t i = 0; i < from->count; i++) {
        const term_answer *term = from->all[i];
        const char *text = view_string_at(term->body, "detail");
        if (term->status == ADMIN_OK || (term->status == ADMIN_NOT_FOUND && term != chosen) ||
            strstr(detail.text, text))
            continue;
        bool is_named = term->status == ADMIN_NOT_FOUND || strstr(text, term->name) == text;
        fail(&detail, "%s%s%s%s%s", detail.text, *detail.text ? "; " : "", is_named ? "" : term->name,
             is_named ? "" : ": ", text);
    }
    *body = must(json_pack("{so ss*}", "detail", view_text(text_of(detail.text)), "daemon",
                           chosen->status == ADMIN_UNAVAILABLE ? "e2term" : NULL));
    return chosen->status;
}

unsigned merge_answers(const admin_question *question, term_answer *const *answers, size_t count, json_t **body)
{
    const merger *how = merger_of(question->verb);
    harvest from = {.question = question, .all = answers, .count = count};
    for (size_t i = 0; i < count; i++)
        if (answers[i]->status == ADMIN_OK)
            from.served[from.served_count++] = answers[i];
    if (!from.served_count || (how->needs == NEEDS_ALL && from.served_count < count))
        return merge_refusals(&from, body);
    if (*view_string_at(question->arguments, "after") && !split_cursor(question->arguments, (char[NAME_SIZE]){0})) {
        *body = must(json_pack("{ss}", "detail", "after must be what the last page ended with"));
        return ADMIN_BAD_REQUEST;
    }
    *body = must(how->merge(&from));
    json_t *silent = must(json_array());
    for (size_t i = 0; i < count && how->needs == NEEDS_THOSE_IN_REACH; i++)
        if (answers[i]->status != ADMIN_OK)
            json_array_append_new(silent, json_string(answers[i]->name));
    if (json_array_size(silent))
        json_object_set(*body, "silent", silent);
    json_decref(silent);
    return ADMIN_OK;
}

bool admin_silent(const json_t *body, problem *names)
{
    const json_t *silent = json_object_get(body, "silent");
    *names = (problem){""};
    for (size_t i = 0; i < json_array_size(silent); i++)
        fail(names, "%s%s%s", names->text, i ? ", " : "", json_string_value(json_array_get(silent, i)) ?: "");
    return *TEXT_COPY(names->text, text_of(names->text));
}
