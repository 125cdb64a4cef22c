/*
 * A1 policy types, policies and their status. A policy's row holds its status as last settled from the xApps' reports,
 * and its notice: whether that status is still to be sent to its destination.
 */
#pragma once

#include "db/db.h"

enum { NO_STORAGE = 507 };

typedef struct {
    char type[NAME_SIZE], id[NAME_SIZE];
} policy_name;

#define DB_POLICY(name) DB_TEXT((name)->type), DB_TEXT((name)->id)

/* ---- rows.c ---- */

/* Row functions for the first column of the first row. They fill an int64_t, and a json_t * that the caller owns. */
db_row_fn row_number, row_json;
/* For an array: appends the first column of every row. */
db_row_fn row_append_text;

json_t *column_text(sqlite3_stmt *row, int column);
/* Null, the value, if the column is damaged. */
json_t *column_json(sqlite3_stmt *row, int column);
/* From the first two columns. */
policy_name column_name(sqlite3_stmt *row);

/* ---- policy_types.c. A verb's target is the type's ID. ---- */

typedef void verb_fn(admin_request *request, void *server);
verb_fn list_types, list_type_ids, show_type, put_type, delete_type;

/* The type's document, which the caller owns. NULL if it has refused the request. */
json_t *type_of_request(service *server, admin_request *request);
/* These are false, or NULL, if they have refused the request. The caller frees the text. */
bool check_id(admin_request *request, const char *what, const char *id);
char *document_text(admin_request *request, const char *what, const json_t *document, size_t most);
/* Logs the reason too. */
void refuse_document(admin_request *request, const problem *why);

/* ---- policies.c. The target is the type's ID, and the argument "id" the policy's. ---- */

verb_fn list_policies, list_policy_ids, show_policy, put_policy, delete_policy;

void policies_open(service *server);

/* ---- enforcement.c ---- */

void enforcement_open(service *server);
void enforcement_on_report(const client *xapp, const bus_policy_report *report);
/* The watch is off the xApp's list by now. */
void enforcement_on_watch_ended(const client *xapp, const watch *ended);
/* For a policy that has changed or gone. */
void enforcement_forget(service *server, const policy_name *name);

/* A1's status object. */
json_t *status_view(int64_t enforcement);
json_t *reports_view(service *server, const policy_name *name);
/* The names of the xApps that are registered for the type. */
json_t *registered_view(const service *server, const char *type);

/* ---- notices.c ---- */

void notices_open(service *server);
void notices_close(service *server);
/* The policy's status, as it is by then, will go to its destination, if it has one. */
void notice_queue(service *server, const policy_name *name);
void notices_add_metrics(const service *server, json_t *families);
