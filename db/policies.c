#include "db/policies.h"

#include "common/events.h"
#include "db/http.h"
#include "db/schema.h"

enum { LARGEST_POLICY = 64 * KIB };

#define SUMMARY "type, id, version, enforcement, destination, notice, attempts, outcome"
enum { VERSION = 2, ENFORCEMENT, DESTINATION, NOTICE, ATTEMPTS, OUTCOME_TEXT, DOCUMENT };

void policies_open(service *server)
{
    db_select(server->db, row_number, &server->policy_count, "SELECT count(*) FROM policies", NULL, 0);
}

static json_t *summary_view(sqlite3_stmt *row)
{
    json_t *view = must(json_pack("{so so sI so}", "type", column_text(row, 0), "id", column_text(row, 1), "version",
                                  (json_int_t)sqlite3_column_int64(row, VERSION), "status",
                                  status_view(sqlite3_column_int64(row, ENFORCEMENT))));
    if (db_text(row, DESTINATION).size)
        json_object_set_new(view, "notification",
                            json_pack("{so so si so}", "destination", column_text(row, DESTINATION), "state",
                                      column_text(row, NOTICE), "attempts", sqlite3_column_int(row, ATTEMPTS),
                                      "outcome", column_text(row, OUTCOME_TEXT)));
    return view;
}

static bool take_whole(sqlite3_stmt *row, void *user)
{
    json_t **view = user;
    *view = summary_view(row);
    json_object_set_new(*view, "document", column_json(row, DOCUMENT));
    return false;
}

static json_t *find_policy(service *server, const policy_name *name)
{
    json_t *view = NULL;
    DB_SELECT(server->db, take_whole, &view, "SELECT " SUMMARY ", document FROM policies WHERE type = ? AND id = ?",
              DB_POLICY(name));
    return view;
}

static policy_name name_of(const admin_request *request, const char *id)
{
    policy_name name;
    TEXT_COPY(name.type, text_of(request->target));
    TEXT_COPY(name.id, text_of(id));
    return name;
}

static bool check_type_exists(service *server, admin_request *request)
{
    json_t *type = type_of_request(server, request);
    bool exists = type != NULL;
    json_decref(type);
    return exists;
}

/* The caller owns it. NULL if it has refused the request. */
static json_t *policy_of_request(service *server, admin_request *request, policy_name *name)
{
    const char *id;
    if (!admin_read(request, "{ss !}", "id", &id))
        return NULL;
    *name = name_of(request, id);
    bool is_whole = strcmp(name->type, request->target) == 0 && strcmp(name->id, id) == 0;
    json_t *view = is_whole ? find_policy(server, name) : NULL;
    if (!view && check_type_exists(server, request))
        admin_refuse(request, ADMIN_NOT_FOUND, "%s has no policy %.80s; `lyric policies` lists them", name->type, id);
    return view;
}

typedef struct {
    admin_list list;
    const char *type; /* NULL for all */
} policy_list;

/* The cursor is "TYPE ID", which sorts as the pair does. */
static bool offer(sqlite3_stmt *row, void *user)
{
    policy_list *wanted = user;
    admin_list *list = &wanted->list;
    policy_name name = column_name(row);
    char cursor[sizeof name];
    snprintf(cursor, sizeof cursor, "%s %s", name.type, name.id);
    if (wanted->type && strcmp(wanted->type, name.type) != 0)
        return false;
    if (admin_list_wants_name(list, cursor))
        admin_list_add(list, summary_view(row));
    return !list->has_more;
}

void list_policies(admin_request *request, void *user)
{
    service *server = user;
    policy_list wanted = {0};
    if (!admin_list_open(&wanted.list, request, false, "{s?s !}", "type", &wanted.type))
        return;
    request->target = wanted.type ?: "";
    if (wanted.type && !check_type_exists(server, request))
        return;
    policy_name after = name_of(request, "");
    sscanf(wanted.list.after, "%64s %64s", after.type, after.id);
    DB_SELECT(server->db, offer, &wanted,
              "SELECT " SUMMARY " FROM policies WHERE (type, id) > (?, ?) ORDER BY type, id", DB_POLICY(&after));
    admin_list_answer(&wanted.list);
}

void list_policy_ids(admin_request *request, void *user)
{
    service *server = user;
    if (!check_type_exists(server, request))
        return;
    json_t *ids = must(json_array());
    DB_SELECT(server->db, row_append_text, ids, "SELECT id FROM policies WHERE type = ? ORDER BY id",
              DB_TEXT(request->target));
    admin_answer(request, ADMIN_OK, json_pack("{so}", "items", ids));
}

void show_policy(admin_request *request, void *server)
{
    policy_name name;
    json_t *view = policy_of_request(server, request, &name);
    if (!view)
        return;
    json_object_set_new(view, "reports", reports_view(server, &name));
    admin_answer(request, ADMIN_OK, view);
}

static void tell_xapps(service *server, const policy_name *name, bus_happening happening, const char *text,
                       int64_t version)
{
    bus_entry entry = {{(const uint8_t *)name->id, strlen(name->id)}, {(const uint8_t *)text, strlen(text)}, version};
    watches_tell(server, true, text_of(name->type), happening, &entry);
}

/* A notice that is still pending follows the policy to its new destination. */
static void redirect(service *server, const policy_name *name, const char *destination)
{
    int64_t was_pending = 0;
    DB_SELECT(server->db, row_number, &was_pending,
              "SELECT notice = 'pending' FROM policies WHERE type = ? AND id = ? AND destination <> ?", DB_POLICY(name),
              DB_TEXT(destination));
    DB_WRITE(server->db,
             "UPDATE policies SET destination = ?3, notice = 'none', attempts = 0, outcome = ''"
             " WHERE type = ?1 AND id = ?2 AND destination <> ?3",
             DB_POLICY(name), DB_TEXT(destination));
    if (was_pending)
        notice_queue(server, name);
}

static void store_policy(service *server, admin_request *request, const policy_name *name, const json_t *document,
                         const char *text, const char *destination)
{
    json_t *old = find_policy(server, name);
    bool is_new = !old;
    bool is_same = json_equal(json_object_get(old, "document"), document);
    json_decref(old);
    if (is_new && server->policy_count >= server->config->a1.max_policies) {
        log_warning(name->type, "the policy %s is refused: a1.max_policies is reached", name->id);
        admin_refuse(request, NO_STORAGE, "there are as many policies as a1.max_policies allows; delete one");
        return;
    }
    redirect(server, name, destination);
    if (!is_same) {
        int64_t version = next_version(server);
        DB_WRITE(server->db,
                 "INSERT INTO policies VALUES (?1, ?2, ?3, ?4, ?5, 'none', 0, NULL, '', ?6)"
                 " ON CONFLICT DO UPDATE SET version = ?3, document = ?6",
                 DB_POLICY(name), DB_INT(version), DB_INT(BUS_ENFORCEMENT_OTHER_REASON), DB_TEXT(destination),
                 DB_TEXT(text));
        server->policy_count += is_new;
        ANNOUNCE(LOG_INFO, "policy.put", name->type, "the policy %s is %s", name->id, is_new ? "created" : "changed");
        enforcement_forget(server, name);
        tell_xapps(server, name, BUS_HAPPENING_PUT, text, version);
    }
    admin_answer(request, is_new ? ADMIN_CREATED : ADMIN_OK,
                 json_pack("{ss sO}", "result", is_new ? "created" : "updated", "document", document));
}

static bool vet_policy(const service *server, const json_t *type, json_t *document, const char *destination,
                       problem *why)
{
    if (destination && !http_url_is_allowed(destination, server->config->a1.notify_hosts, why))
        return fail(why, "notificationDestination is refused: %s", why->text);
    if (!json_is_object(document))
        return fail(why, "a policy is a JSON object");
    /* Vetted again, since the checker trusts its schema and this one comes from a file. */
    json_t *schema = json_object_get(type, "policySchema");
    if (!schema_vet(schema, why))
        return fail(why, "the stored policy type is damaged %s; put it again", why->text);
    return schema_check(schema, document, why) || fail(why, "the policy does not fit its type: %s", why->text);
}

void put_policy(admin_request *request, void *server)
{
    const char *id;
    const char *destination = NULL;
    json_t *document;
    if (!admin_read(request, "{ss so s?s !}", "id", &id, "document", &document, "destination", &destination))
        return;
    json_t *type = type_of_request(server, request);
    problem why;
    if (type && check_id(request, "policy", id)) {
        policy_name name = name_of(request, id);
        if (vet_policy(server, type, document, destination, &why)) {
            char *text = document_text(request, "policy", document, LARGEST_POLICY);
            if (text)
                store_policy(server, request, &name, document, text, destination ?: "");
            free(text);
        } else {
            refuse_document(request, &why);
        }
    }
    json_decref(type);
}

void delete_policy(admin_request *request, void *user)
{
    service *server = user;
    policy_name name;
    json_t *view = policy_of_request(server, request, &name);
    if (!view)
        return;
    json_decref(view);
    DB_WRITE(server->db, "DELETE FROM policies WHERE type = ? AND id = ?", DB_POLICY(&name));
    server->policy_count--;
    ANNOUNCE(LOG_INFO, "policy.deleted", name.type, "the policy %s is deleted", name.id);
    enforcement_forget(server, &name);
    tell_xapps(server, &name, BUS_HAPPENING_DELETED, "", next_version(server));
    admin_answer(request, ADMIN_OK, json_pack("{ss}", "result", "deleted"));
}
