/* A1-P v2: each route is one of lyric-db's verbs, and answers with one member of what that gives. */
#include "api/body.h"
#include "api/routes.h"
#include "common/memory.h"
#include "common/text.h"

#define TYPES "/A1-P/v2/policytypes"
#define TYPE TYPES "/{policyTypeId}"
#define POLICY TYPE "/policies/{policyId}"

static const char destination_name[] = "notificationDestination";

/* With no member, there is no content. */
static void answer_member(exchange *request, unsigned status, json_t *body, const char *member)
{
    char location[sizeof POLICY + 2 * (size_t)TARGET_SIZE];
    snprintf(location, sizeof location, TYPES "/%s%s%s", request->target, *request->second_target ? "/policies/" : "",
             request->second_target);
    const json_t *content = member ? json_object_get(body, member) : NULL;
    if (status >= ADMIN_BAD_REQUEST)
        answer_problem(request, status, body, NULL);
    else if (!member)
        answer_bytes(request, MHD_HTTP_NO_CONTENT, NULL, text_of(""), NULL);
    else if (!json_is_object(content) && !json_is_array(content))
        refuse(request, MHD_HTTP_BAD_GATEWAY, "db did not answer with the %s", member);
    else
        answer_json(request, status, content,
                    status == ADMIN_CREATED ? HEADER(MHD_HTTP_HEADER_LOCATION, location) : NULL);
}

static void on_items(unsigned status, json_t *body, void *request)
{
    answer_member(request, status, body, "items");
}

static void on_document(unsigned status, json_t *body, void *request)
{
    answer_member(request, status, body, "document");
}

static void on_status(unsigned status, json_t *body, void *request)
{
    answer_member(request, status, body, "status");
}

static void on_deleted(unsigned status, json_t *body, void *request)
{
    answer_member(request, status, body, NULL);
}

/* `document` and `destination` may be NULL. */
static void ask(exchange *request, json_t *document, const char *destination, admin_answer_fn *done)
{
    json_t *arguments = must(json_pack("{ss* sO* ss*}", "id", *request->second_target ? request->second_target : NULL,
                                       "document", document, "destination", destination));
    admin_question question = {.daemon = request->route->daemon,
                               .verb = request->route->verb,
                               .target = request->target,
                               .arguments = arguments};
    ask_for(request, &question, done);
    json_decref(arguments);
}

static void list_ids(exchange *request)
{
    ask(request, NULL, NULL, on_items);
}

static void get_document(exchange *request)
{
    ask(request, NULL, NULL, on_document);
}

static void get_status(exchange *request)
{
    ask(request, NULL, NULL, on_status);
}

static void delete_document(exchange *request)
{
    ask(request, NULL, NULL, on_deleted);
}

/* The router has put the query's parameter among the body's members, with any odd character replaced. */
static void put_document(exchange *request)
{
    const char *destination = MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, destination_name);
    const char *printable = json_string_value(json_object_get(request->arguments, destination_name));
    if (destination && (!printable || strcmp(destination, printable) != 0)) {
        refuse(request, MHD_HTTP_BAD_REQUEST, "%s has a character beyond printable ASCII", destination_name);
    } else if (body_is_blank(&request->body)) {
        refuse(request, MHD_HTTP_BAD_REQUEST, "the body is missing; it must be a JSON object");
    } else {
        if (destination)
            json_object_del(request->arguments, destination_name);
        ask(request, request->arguments, destination, on_document);
    }
}

static const parameter notifying[] = {{.name = destination_name}, {0}};

#define TO_DB(http_method, pattern, handler, db_verb)                                                                  \
    .method = (http_method), .path = (pattern), .handle = (handler), .daemon = "db", .verb = (db_verb)

const route a1_routes[] = {
    {TO_DB("GET", "/A1-P/v2/healthcheck", relay_object, "health")},
    {TO_DB("GET", TYPES, list_ids, "policy-type-ids")},
    {TO_DB("GET", TYPE, get_document, "policy-type")},
    {TO_DB("PUT", TYPE, put_document, "put-policy-type")},
    {TO_DB("DELETE", TYPE, delete_document, "delete-policy-type")},
    {TO_DB("GET", TYPE "/policies", list_ids, "policy-ids")},
    {TO_DB("GET", POLICY, get_document, "policy")},
    {TO_DB("PUT", POLICY, put_document, "put-policy"), .parameters = notifying},
    {TO_DB("DELETE", POLICY, delete_document, "delete-policy")},
    {TO_DB("GET", POLICY "/status", get_status, "policy")},
    {0},
};
