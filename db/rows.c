/* Columns of the policies' tables, as names, numbers and JSON. */
#include "common/view.h"
#include "db/policies.h"

json_t *column_text(sqlite3_stmt *row, int column)
{
    return view_text(db_text(row, column));
}

json_t *column_json(sqlite3_stmt *row, int column)
{
    asn_text text = db_text(row, column);
    return json_loadb(text.data, text.size, 0, NULL) ?: json_null();
}

policy_name column_name(sqlite3_stmt *row)
{
    policy_name name;
    TEXT_COPY(name.type, db_text(row, 0));
    TEXT_COPY(name.id, db_text(row, 1));
    return name;
}

bool row_number(sqlite3_stmt *row, void *user)
{
    *(int64_t *)user = sqlite3_column_int64(row, 0);
    return false;
}

bool row_json(sqlite3_stmt *row, void *user)
{
    *(json_t **)user = column_json(row, 0);
    return false;
}

bool row_append_text(sqlite3_stmt *row, void *user)
{
    json_array_append_new(user, column_text(row, 0));
    return true;
}
