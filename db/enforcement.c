/*
 * What xApps report of policies. A report ends with the watch that it came through. Reports are stored, so that a
 * restart of lyric-db changes no status: their xApps then have a lease in which to come back.
 */
#include "common/events.h"
#include "db/policies.h"

enum { REPORTER_SIZE = 32, DETAIL_SIZE = 201 };

static const char *reason_name(int64_t enforcement)
{
    switch (enforcement) {
    case BUS_ENFORCEMENT_ENFORCED:
        return NULL;
    case BUS_ENFORCEMENT_STATEMENT_NOT_APPLICABLE:
        return "STATEMENT_NOT_APPLICABLE";
    case BUS_ENFORCEMENT_SCOPE_NOT_APPLICABLE:
        return "SCOPE_NOT_APPLICABLE";
    default:
        return "OTHER_REASON";
    }
}

json_t *status_view(int64_t enforcement)
{
    const char *reason = reason_name(enforcement);
    return must(json_pack("{ss ss*}", "enforceStatus", reason ? "NOT_ENFORCED" : "ENFORCED", "enforceReason", reason));
}

static bool take_report(sqlite3_stmt *row, void *reports)
{
    json_array_append_new(reports, json_pack("{so so so}", "xapp", column_text(row, 0), "status",
                                             status_view(sqlite3_column_int64(row, 1)), "detail", column_text(row, 2)));
    return true;
}

json_t *reports_view(service *server, const policy_name *name)
{
    json_t *reports = must(json_array());
    DB_SELECT(server->db, take_report, reports,
              "SELECT xapp, enforcement, detail FROM reports WHERE type = ? AND id = ? ORDER BY xapp", DB_POLICY(name));
    return reports;
}

json_t *registered_view(const service *server, const char *type)
{
    json_t *names = must(json_array());
    EACH_LISTED (xapp, server->clients)
        EACH_LISTED (follower, xapp->watches)
            if (follower->of_policies && text_is(follower->asked.space, type)) {
                json_array_append_new(names, json_string(xapp->name));
                break;
            }
    return names;
}

static void settle(service *server, const policy_name *name)
{
    int64_t now = BUS_ENFORCEMENT_OTHER_REASON;
    DB_SELECT(server->db, row_number, &now,
              "SELECT enforcement FROM reports WHERE type = ? AND id = ? ORDER BY enforcement", DB_POLICY(name));
    int64_t before = now;
    DB_SELECT(server->db, row_number, &before, "SELECT enforcement FROM policies WHERE type = ? AND id = ?",
              DB_POLICY(name));
    if (now == before)
        return;
    DB_WRITE(server->db, "UPDATE policies SET enforcement = ? WHERE type = ? AND id = ?", DB_INT(now), DB_POLICY(name));
    ANNOUNCE(LOG_INFO, "policy.status", name->type, "the policy %s is %s%s", name->id,
             reason_name(now) ? "not enforced: " : "enforced", reason_name(now) ?: "");
    notice_queue(server, name);
}

void enforcement_forget(service *server, const policy_name *name)
{
    DB_WRITE(server->db, "DELETE FROM reports WHERE type = ? AND id = ?", DB_POLICY(name));
    settle(server, name);
}

/* The same on the xApp's next link. */
static const char *reporter_of(const client *xapp, const watch *follower, char reporter[REPORTER_SIZE])
{
    snprintf(reporter, REPORTER_SIZE, "%s/%lld", xapp->session, (long long)follower->asked.handle);
    return reporter;
}

void enforcement_on_report(const client *xapp, const bus_policy_report *report)
{
    service *server = xapp->server;
    const watch *follower;
    DL_SEARCH_SCALAR(xapp->watches, follower, asked.handle, report->handle);
    if (!follower || !follower->of_policies)
        return;
    policy_name name;
    TEXT_COPY(name.type, follower->asked.space);
    TEXT_COPY(name.id, report->id);
    int64_t version = -1;
    DB_SELECT(server->db, row_number, &version, "SELECT version FROM policies WHERE type = ? AND id = ?",
              DB_POLICY(&name));
    if (version != report->version)
        return;
    char reporter[REPORTER_SIZE];
    char detail[DETAIL_SIZE];
    reporter_of(xapp, follower, reporter);
    TEXT_COPY(detail, report->detail);
    bool is_known = report->enforcement <= BUS_ENFORCEMENT_SCOPE_NOT_APPLICABLE;
    DB_WRITE(server->db, "REPLACE INTO reports VALUES (?, ?, ?, ?, ?, ?)", DB_POLICY(&name), DB_TEXT(reporter),
             DB_TEXT(xapp->name), DB_INT(is_known ? report->enforcement : BUS_ENFORCEMENT_OTHER_REASON),
             DB_TEXT(detail));
    settle(server, &name);
}

static bool is_present(const service *server, const char *reporter)
{
    char other[REPORTER_SIZE];
    EACH_LISTED (xapp, server->clients)
        if (strncmp(xapp->session, reporter, SESSION_TAG_SIZE - 1) == 0)
            EACH_LISTED (follower, xapp->watches)
                if (follower->of_policies && strcmp(reporter_of(xapp, follower, other), reporter) == 0)
                    return true;
    return false;
}

static bool take_name(sqlite3_stmt *row, void *name)
{
    *(policy_name *)name = column_name(row);
    return false;
}

/* An xApp's new link may be up before its old one is seen to end. */
static void withdraw_if_absent(service *server, const char *reporter)
{
    if (is_present(server, reporter))
        return;
    for (;;) {
        policy_name name = {0};
        DB_SELECT(server->db, take_name, &name, "SELECT type, id FROM reports WHERE reporter = ? ORDER BY rowid",
                  DB_TEXT(reporter));
        if (!*name.id)
            return;
        DB_WRITE(server->db, "DELETE FROM reports WHERE rowid = (SELECT min(rowid) FROM reports WHERE reporter = ?)",
                 DB_TEXT(reporter));
        settle(server, &name);
    }
}

void enforcement_on_watch_ended(const client *xapp, const watch *ended)
{
    char reporter[REPORTER_SIZE];
    withdraw_if_absent(xapp->server, reporter_of(xapp, ended, reporter));
}

static void on_lease_over(timer *lease)
{
    service *server = CONTAINER_OF(lease, service, lease);
    json_t *reporters = must(json_array());
    db_select(server->db, row_append_text, reporters, "SELECT DISTINCT reporter FROM reports", NULL, 0);
    for (size_t i = 0; i < json_array_size(reporters); i++)
        withdraw_if_absent(server, json_string_value(json_array_get(reporters, i)));
    json_decref(reporters);
}

void enforcement_open(service *server)
{
    if (server->policy_count)
        timer_start(&server->loop->clock, &server->lease, (uint64_t)server->config->xapp.lease_ms, on_lease_over);
}
