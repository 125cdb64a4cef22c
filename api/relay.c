/* Routes that are one question to one daemon. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "api/routes.h"
#include "common/memory.h"

/* Beyond the procedure's timer, so that the daemon is the one to tell of a silent node. */
enum { GRACE_MS = 5000 };

void relay_ask(exchange *request, admin_answer_fn *done)
{
    size_t offset = request->route->timer;
    const int64_t *timer_ms = (const void *)((const char *)&request->process->config + offset);
    /* A modification may be made by a new subscription. */
    int64_t more_ms = offset == offsetof(settings, timers.modify_ms) ? request->process->config.timers.create_ms : 0;
    admin_question question = {.daemon = request->route->daemon,
                               .verb = request->route->verb,
                               .target = request->target,
                               .arguments = request->arguments,
                               .timeout_ms = offset ? (unsigned)(*timer_ms + more_ms) + GRACE_MS : 0};
    ask_for(request, &question, done);
}

static void on_object(unsigned status, json_t *body, void *user)
{
    exchange *request = user;
    const json_t *id = json_object_get(body, "id");
    char location[TARGET_SIZE];
    if (status == ADMIN_CREATED && json_is_integer(id)) {
        snprintf(location, sizeof location, "%s/%lld", request->route->path, (long long)json_integer_value(id));
        answer_json(request, status, body, HEADER(MHD_HTTP_HEADER_LOCATION, location));
    } else {
        answer_as_told(request, status, body);
    }
}

void relay_object(exchange *request)
{
    relay_ask(request, on_object);
}

static void write_escaped(const char *text, FILE *out)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (isalnum(*c) || strchr("-._~/", *c))
            fputc(*c, out);
        else
            fprintf(out, "%%%02X", *c);
}

/* RFC 8288: the request's own path and query. The caller frees it. */
static char *link_to_next(const exchange *request)
{
    char *link = NULL;
    size_t size;
    FILE *out = must(open_memstream(&link, &size));
    fputc('<', out);
    write_escaped(request->path, out);
    char separator = '?';
    json_t *query = request->arguments;
    for (void *at = json_object_iter(query); at; at = json_object_iter_next(query, at), separator = '&') {
        fprintf(out, "%c%s=", separator, json_object_iter_key(at));
        write_escaped(json_string_value(json_object_iter_value(at)), out);
    }
    if (fputs(">; rel=\"next\"", out) == EOF || fclose(out) != 0)
        out_of_memory();
    return link;
}

static void answer_page(exchange *request, const json_t *page)
{
    header extra[3] = {0};
    size_t count = 0;
    char *link = NULL;
    json_t *next = json_object_get(page, "next");
    if (json_is_string(next)) {
        json_object_set(request->arguments, "after", next);
        extra[count++] = (header){MHD_HTTP_HEADER_LINK, link = link_to_next(request)};
    }
    problem silent;
    if (admin_silent(page, &silent))
        extra[count] = (header){"Lyric-Silent", silent.text};
    answer_json(request, MHD_HTTP_OK, json_object_get(page, "items"), extra);
    free(link);
}

static void on_page(unsigned status, json_t *body, void *user)
{
    exchange *request = user;
    if (status >= ADMIN_BAD_REQUEST) {
        answer_problem(request, status, body, NULL);
    } else if (!json_is_array(json_object_get(body, "items"))) {
        refuse(request, MHD_HTTP_BAD_GATEWAY, "%s did not answer with a list", request->route->daemon);
    } else {
        answer_page(request, body);
    }
}

void relay_list(exchange *request)
{
    relay_ask(request, on_page);
}
