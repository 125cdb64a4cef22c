/* A1 policy types, and the checks of IDs and documents that policies share with them. */
#include "common/events.h"
#include "common/json_reals.h"
#include "db/policies.h"
#include "db/schema.h"

enum { MAX_TYPES = 1000, LARGEST_TYPE = 256 * KIB };

bool check_id(admin_request *request, const char *what, const char *id)
{
    if (text_is_name(text_of(id)) && id[strspn(id, ".")])
        return true;
    admin_refuse(request, ADMIN_BAD_REQUEST, "'%.80s' cannot name a %s; use 1 to 64 letters, digits, '.', '_' or '-'",
                 id, what);
    return false;
}

char *document_text(admin_request *request, const char *what, const json_t *document, size_t most)
{
    char *text = must(json_dumps(document, JSON_COMPACT | json_short_reals(document)));
    if (strlen(text) <= most)
        return text;
    admin_refuse(request, ADMIN_BAD_REQUEST, "the %s has %zu bytes without its spaces, and may have %zu", what,
                 strlen(text), most);
    free(text);
    return NULL;
}

static json_t *find_type(service *server, const char *id)
{
    json_t *document = NULL;
    DB_SELECT(server->db, row_json, &document, "SELECT document FROM policy_types WHERE id = ?", DB_TEXT(id));
    return document;
}

json_t *type_of_request(service *server, admin_request *request)
{
    json_t *document = find_type(server, request->target);
    if (!document)
        admin_refuse(request, ADMIN_NOT_FOUND, "there is no policy type %.80s; `lyric policy-types` lists them",
                     request->target);
    return document;
}

static int64_t count_policies(service *server, const char *type)
{
    int64_t count = 0;
    DB_SELECT(server->db, row_number, &count, "SELECT count(*) FROM policies WHERE type = ?", DB_TEXT(type));
    return count;
}

static json_t *type_view(service *server, const char *id)
{
    return must(json_pack("{ss sI so}", "id", id, "policies", (json_int_t)count_policies(server, id), "xapps",
                          registered_view(server, id)));
}

static json_t *type_ids(service *server)
{
    json_t *ids = must(json_array());
    db_select(server->db, row_append_text, ids, "SELECT id FROM policy_types ORDER BY id", NULL, 0);
    return ids;
}

void list_type_ids(admin_request *request, void *server)
{
    admin_answer(request, ADMIN_OK, json_pack("{so}", "items", type_ids(server)));
}

void list_types(admin_request *request, void *server)
{
    admin_list list;
    if (!admin_list_open(&list, request, false, "{!}"))
        return;
    json_t *ids = type_ids(server);
    for (size_t i = 0; i < json_array_size(ids); i++) {
        const char *id = json_string_value(json_array_get(ids, i));
        if (admin_list_wants_name(&list, id))
            admin_list_add(&list, type_view(server, id));
    }
    json_decref(ids);
    admin_list_answer(&list);
}

void show_type(admin_request *request, void *server)
{
    json_t *document = type_of_request(server, request);
    if (!document)
        return;
    json_t *view = type_view(server, request->target);
    json_object_set_new(view, "document", document);
    admin_answer(request, ADMIN_OK, view);
}

/* Statuses are Lyric's own, so the most that a type can do is admit them all. */
static bool vet_status_schema(json_t *schema, problem *why)
{
    if (!schema_vet(schema, why))
        return fail(why, "statusSchema is refused %s", why->text);
    bool fits = true;
    for (int enforcement = 0; fits && enforcement <= BUS_ENFORCEMENT_SCOPE_NOT_APPLICABLE; enforcement++) {
        json_t *status = status_view(enforcement);
        fits = schema_check(schema, status, why);
        json_decref(status);
    }
    return fits ||
           fail(why, "statusSchema must admit A1's enforceStatus and enforceReason, and does not: %s", why->text);
}

/* O-RAN SC's mediator calls the schema create_schema, and has the ID in the body as well. */
static bool vet_type(json_t *document, problem *why)
{
    json_t *alias = json_object_get(document, "create_schema");
    if (alias && !json_object_get(document, "policySchema")) {
        json_object_set(document, "policySchema", alias);
        json_object_del(document, "create_schema");
    }
    json_object_del(document, "policy_type_id");

    json_t *policy_schema;
    json_t *status_schema = NULL;
    const char *remark;
    json_error_t error;
    if (json_unpack_ex(document, &error, 0, "{so s?o s?s s?s !}", "policySchema", &policy_schema, "statusSchema",
                       &status_schema, "name", &remark, "description", &remark))
        return fail(why, "a policy type has policySchema, and may have statusSchema, name and description: %s",
                    error.text);
    if (!schema_vet(policy_schema, why))
        return fail(why, "policySchema is refused %s", why->text);
    return !status_schema || vet_status_schema(status_schema, why);
}

static bool check_unused(service *server, admin_request *request, const char *change)
{
    int64_t count = count_policies(server, request->target);
    if (count)
        admin_refuse(request, ADMIN_CONFLICT, "%s cannot be %s while it has policies (%lld); delete them first",
                     request->target, change, (long long)count);
    return !count;
}

static void store_type(service *server, admin_request *request, const json_t *document, const char *text)
{
    json_t *old = find_type(server, request->target);
    bool is_new = !old;
    bool is_same = json_equal(old, document);
    json_decref(old);
    int64_t count = 0;
    db_select(server->db, row_number, &count, "SELECT count(*) FROM policy_types", NULL, 0);
    if (is_new && count >= MAX_TYPES) {
        admin_refuse(request, NO_STORAGE, "there are %d policy types, which is the most; delete one", MAX_TYPES);
        return;
    }
    if (!is_same) {
        if (!check_unused(server, request, "changed"))
            return;
        DB_WRITE(server->db, "REPLACE INTO policy_types VALUES (?, ?)", DB_TEXT(request->target), DB_TEXT(text));
        ANNOUNCE(LOG_INFO, "policy-type.put", request->target, "the policy type is %s", is_new ? "created" : "changed");
    }
    admin_answer(request, is_new ? ADMIN_CREATED : ADMIN_OK,
                 json_pack("{ss sO}", "result", is_new ? "created" : "updated", "document", document));
}

void put_type(admin_request *request, void *server)
{
    json_t *document;
    problem why;
    if (!admin_read(request, "{so !}", "document", &document) || !check_id(request, "policy type", request->target))
        return;
    if (!vet_type(document, &why)) {
        refuse_document(request, &why);
        return;
    }
    char *text = document_text(request, "policy type", document, LARGEST_TYPE);
    if (text)
        store_type(server, request, document, text);
    free(text);
}

void delete_type(admin_request *request, void *user)
{
    service *server = user;
    json_t *document = type_of_request(server, request);
    if (document && check_unused(server, request, "deleted")) {
        DB_WRITE(server->db, "DELETE FROM policy_types WHERE id = ?", DB_TEXT(request->target));
        ANNOUNCE(LOG_INFO, "policy-type.deleted", request->target, "the policy type is deleted");
        admin_answer(request, ADMIN_OK, json_pack("{ss}", "result", "deleted"));
    }
    json_decref(document);
}

void refuse_document(admin_request *request, const problem *why)
{
    log_warning(request->target, "%s", why->text);
    admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why->text);
}
