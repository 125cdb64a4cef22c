/* e2mgr.db. Columns that hold an ASN.1 value have it in aligned PER. */
#include "e2mgr/e2mgr.h"

static const char *const migrations[] = {
    "CREATE TABLE nodes (name TEXT PRIMARY KEY, global_e2_node_id BLOB NOT NULL UNIQUE, epoch INTEGER NOT NULL,"
    "                    set_up_us INTEGER NOT NULL, ppid INTEGER NOT NULL, is_v01 INTEGER NOT NULL) STRICT;"
    "CREATE TABLE functions (node TEXT NOT NULL, position INTEGER NOT NULL, id INTEGER NOT NULL,"
    "                        revision INTEGER NOT NULL, oid BLOB NOT NULL, definition BLOB NOT NULL,"
    "                        PRIMARY KEY (node, position)) STRICT;"
    "CREATE TABLE components (node TEXT NOT NULL, position INTEGER NOT NULL, addition_item BLOB NOT NULL,"
    "                         PRIMARY KEY (node, position)) STRICT;",
};

void store_node(const node *known)
{
    DB_WRITE(known->manager->db, "REPLACE INTO nodes VALUES (?, ?, ?, ?, ?, ?)", DB_TEXT(known->name),
             DB_BLOB(known->key), DB_INT(known->last_epoch), DB_INT(known->set_up_us), DB_INT(known->ppid),
             DB_INT(known->is_v01));
}

void erase_node(const node *known)
{
    database *db = known->manager->db;
    DB_WRITE(db, "DELETE FROM functions WHERE node = ?", DB_TEXT(known->name));
    DB_WRITE(db, "DELETE FROM components WHERE node = ?", DB_TEXT(known->name));
    DB_WRITE(db, "DELETE FROM nodes WHERE name = ?", DB_TEXT(known->name));
}

void store_functions(const node *known)
{
    database *db = known->manager->db;
    DB_WRITE(db, "DELETE FROM functions WHERE node = ?", DB_TEXT(known->name));
    ASN_EACH (function, known->functions)
        DB_WRITE(db, "INSERT INTO functions VALUES (?, ?, ?, ?, ?, ?)", DB_TEXT(known->name),
                 DB_INT(function - known->functions.items), DB_INT(function->ran_function_id),
                 DB_INT(function->ran_function_revision), DB_BLOB(function->ran_function_oid),
                 DB_BLOB(function->ran_function_definition));
}

void store_components(const node *known)
{
    database *db = known->manager->db;
    DB_WRITE(db, "DELETE FROM components WHERE node = ?", DB_TEXT(known->name));
    ASN_EACH (component, known->components)
        DB_WRITE(db, "INSERT INTO components VALUES (?, ?, ?)", DB_TEXT(known->name),
                 DB_INT(component - known->components.items),
                 DB_ENCODED(&e2ap_e2_node_component_config_addition_item_type, component));
}

enum { MAX_STORED_ITEMS = 4096, LAST_REVISION = 4095 };

static bool load_node(sqlite3_stmt *row, void *user)
{
    e2mgr *manager = user;
    char name[NAME_SIZE];
    e2ap_global_e2_node_id id;
    node_identity identity;
    int64_t functions = sqlite3_column_int64(row, 4);
    int64_t components = sqlite3_column_int64(row, 5);
    bool sound = text_is_name(db_text(row, 0)) && sqlite3_column_int64(row, 2) >= 0 && functions <= MAX_STORED_ITEMS &&
                 components <= MAX_STORED_ITEMS &&
                 db_decode(row, 1, &e2ap_global_e2_node_id_type, &manager->terms.arena, &id) &&
                 node_identify(&id, &identity);
    if (sound) {
        node *known = node_add(manager, TEXT_COPY(name, db_text(row, 0)), &id);
        known->last_epoch = sqlite3_column_int64(row, 2);
        known->set_up_us = sqlite3_column_int64(row, 3);
        known->ppid = sqlite3_column_int64(row, 6);
        known->is_v01 = sqlite3_column_int(row, 7);
        known->since_us = unix_microseconds();
        known->stored_functions = (size_t)functions;
        known->stored_components = (size_t)components;
        asn_arena_init(&known->functions_memory, SIZE_MAX);
        asn_arena_init(&known->components_memory, SIZE_MAX);
        ARENA_LIST(&known->functions_memory, known->functions, known->stored_functions);
        ARENA_LIST(&known->components_memory, known->components, known->stored_components);
        watchers_tell(known);
    }
    asn_arena_reset(&manager->terms.arena);
    return sound;
}

static const void *copy_column(sqlite3_stmt *row, int column, asn_arena *arena, size_t *size)
{
    asn_octets bytes = db_blob(row, column);
    *size = bytes.size;
    return bytes.size ? must(asn_arena_copy(arena, bytes.data, bytes.size)) : "";
}

static bool load_function(sqlite3_stmt *row, void *user)
{
    node *known = node_find(user, db_text(row, 0));
    if (!known || known->functions.count == known->stored_functions)
        return false;
    e2ap_ran_function_item *function = &known->functions.items[known->functions.count++];
    function->ran_function_id = sqlite3_column_int64(row, 1);
    function->ran_function_revision = sqlite3_column_int64(row, 2);
    function->ran_function_oid.data = copy_column(row, 3, &known->functions_memory, &function->ran_function_oid.size);
    function->ran_function_definition.data =
        copy_column(row, 4, &known->functions_memory, &function->ran_function_definition.size);
    return (uint64_t)function->ran_function_id <= LAST_FUNCTION_ID &&
           (uint64_t)function->ran_function_revision <= LAST_REVISION;
}

static bool load_component(sqlite3_stmt *row, void *user)
{
    node *known = node_find(user, db_text(row, 0));
    return known && known->components.count < known->stored_components &&
           db_decode(row, 1, &e2ap_e2_node_component_config_addition_item_type, &known->components_memory,
                     &known->components.items[known->components.count++]);
}

bool store_open(e2mgr *manager, problem *why)
{
    database *db = manager->db = db_open(manager->config->dir, "e2mgr", migrations, COUNT_OF(migrations), why);
    return db &&
           db_read(
               db,
               "SELECT name, global_e2_node_id, epoch, set_up_us, (SELECT count(*) FROM functions WHERE node = name),"
               " (SELECT count(*) FROM components WHERE node = name), ppid, is_v01 FROM nodes ORDER BY name",
               load_node, manager, why) &&
           db_read(db, "SELECT node, id, revision, oid, definition FROM functions ORDER BY node, position",
                   load_function, manager, why) &&
           db_read(db, "SELECT node, addition_item FROM components ORDER BY node, position", load_component, manager,
                   why);
}
