#include "api/router.h"

#include "api/body.h"
#include "api/guard.h"
#include "api/routes.h"
#include "common/memory.h"
#include "common/text.h"

enum { ARGUMENT_SIZE = 2048 };

/* One trailing slash makes no difference. */
static bool path_matches(const char *pattern, exchange *request)
{
    const char *path = request->path;
    char *target = request->target;
    *request->target = *request->second_target = '\0';
    while (*pattern) {
        if (*pattern == '{') {
            size_t size = strcspn(path, "/");
            if (!size || size >= TARGET_SIZE)
                return false;
            text_printable((asn_text){path, size}, target, TARGET_SIZE);
            target = request->second_target;
            path += size;
            pattern += strcspn(pattern, "/");
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return !*path || strcmp(path, "/") == 0;
}

static bool method_matches(const route *row, const char *method)
{
    return strcmp(row->method, method) == 0 || (route_only_reads(row) && strcmp(method, MHD_HTTP_METHOD_HEAD) == 0);
}

static const parameter *find_parameter(const route *row, suggestion *search)
{
    for (const parameter *known = row->parameters; known && known->name; known++) {
        if (strcmp(known->name, search->typed) == 0)
            return known;
        suggestion_offer(search, known->name);
    }
    return NULL;
}

static enum MHD_Result take_argument(void *user, enum MHD_ValueKind kind, const char *name, const char *value)
{
    (void)kind;
    exchange *request = user;
    char text[ARGUMENT_SIZE];
    suggestion search = {.typed = name};
    if (!*name && !value)
        return MHD_YES;
    const parameter *known = find_parameter(request->route, &search);
    if (!known)
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s has no parameter '%.80s'%s", request->route->path, name,
               suggestion_hint(&search));
    else if (json_object_get(request->arguments, name))
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s is given twice; keep one", name);
    else if (!value || strlen(value) >= sizeof text)
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s needs a value, of at most %zu characters", name, sizeof text - 1);
    else if (!known->is_flag)
        json_object_set_new(request->arguments, name, must(json_string(TEXT_COPY(text, text_of(value)))));
    else if (strcmp(value, "true") == 0 || strcmp(value, "false") == 0)
        json_object_set_new(request->arguments, name, json_boolean(*value == 't'));
    else
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s cannot be '%.80s'; it takes true or false", name, value);
    return request->response ? MHD_NO : MHD_YES;
}

static void run_route(exchange *request, const route *row)
{
    request->route = row;
    if (!guard_admits(request))
        return;
    problem why;
    request->arguments = route_only_reads(row) ? must(json_object()) : body_read(&request->body, &why);
    if (!request->arguments) {
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s", why.text);
        return;
    }
    /* A1's policies are kept as they came. */
    if (text_matches("/v1/*", row->path))
        body_make_whole(request->arguments);
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, take_argument, request);
    if (request->response)
        return;
    if (!route_only_reads(row))
        record_act(request, 0);
    row->handle(request);
}

void router_dispatch(exchange *request, const char *method)
{
    char allowed[64] = "";
    suggestion search = {.typed = request->path};
    EACH_ROUTE (row) {
        if (!path_matches(row->path, request)) {
            suggestion_offer(&search, row->path);
        } else if (method_matches(row, method)) {
            run_route(request, row);
            return;
        } else {
            size_t used = strlen(allowed);
            snprintf(allowed + used, sizeof allowed - used, "%s%s%s", used ? ", " : "", row->method,
                     route_only_reads(row) ? ", HEAD" : "");
        }
    }
    if (!guard_admits(request))
        return;
    if (!*allowed) {
        refuse(request, MHD_HTTP_NOT_FOUND, "there is nothing at %.200s%s", request->path, suggestion_hint(&search));
        return;
    }
    problem why;
    fail(&why, "this path takes only %s", allowed);
    refuse_with(request, MHD_HTTP_METHOD_NOT_ALLOWED, HEADER(MHD_HTTP_HEADER_ALLOW, allowed), why.text);
}
