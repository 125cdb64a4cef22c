/* submgr.db. Columns that hold a value of common/bus/bus.asn have it in aligned PER. */
#include "submgr/submgr.h"

static const char *const migrations[] = {
    "CREATE TABLE xapps (id INTEGER PRIMARY KEY AUTOINCREMENT, session BLOB NOT NULL UNIQUE, name TEXT NOT NULL) "
    "STRICT;"
    "CREATE TABLE subscriptions (id INTEGER PRIMARY KEY AUTOINCREMENT, spec BLOB NOT NULL) STRICT;"
    "CREATE TABLE wants (xapp INTEGER NOT NULL, handle INTEGER NOT NULL, subscription INTEGER NOT NULL,"
    "                    suspended BLOB NOT NULL, PRIMARY KEY (xapp, handle)) STRICT, WITHOUT ROWID;"
    "CREATE TABLE nodes (name TEXT PRIMARY KEY, epoch INTEGER NOT NULL, last_request_id INTEGER NOT NULL)"
    "    STRICT, WITHOUT ROWID;"
    "CREATE TABLE instances (node TEXT NOT NULL, request_id INTEGER NOT NULL, function INTEGER NOT NULL,"
    "                        state INTEGER NOT NULL, subscription INTEGER, admissions BLOB NOT NULL,"
    "                        suspended BLOB NOT NULL, PRIMARY KEY (node, request_id)) STRICT, WITHOUT ROWID;",
};

void store_xapp(const xapp *app)
{
    asn_octets session = {app->session, SESSION_SIZE};
    DB_WRITE(app->manager->db, "INSERT INTO xapps VALUES (?, ?, ?)", DB_INT(app->id), DB_BLOB(session),
             DB_TEXT(app->name));
}

void erase_xapp(const xapp *app)
{
    DB_WRITE(app->manager->db, "DELETE FROM xapps WHERE id = ?", DB_INT(app->id));
}

void store_want(const want *wish)
{
    DB_WRITE(wish->owner->manager->db, "REPLACE INTO wants VALUES (?, ?, ?, ?)", DB_INT(wish->owner->id),
             DB_INT(wish->handle), DB_INT(wish->subscription->id), DB_BLOB(action_set_octets(&wish->suspended)));
}

void erase_want(const want *wish)
{
    if (!wish->stands_for)
        DB_WRITE(wish->owner->manager->db, "DELETE FROM wants WHERE xapp = ? AND handle = ?", DB_INT(wish->owner->id),
                 DB_INT(wish->handle));
}

void store_subscription(const subscription *sub)
{
    DB_WRITE(sub->node->manager->db, "REPLACE INTO subscriptions VALUES (?, ?)", DB_INT(sub->id), DB_BLOB(sub->key));
}

void erase_subscription(const subscription *sub)
{
    DB_WRITE(sub->node->manager->db, "DELETE FROM subscriptions WHERE id = ?", DB_INT(sub->id));
}

void store_instance(const instance *entry)
{
    if (!entry->transient)
        DB_WRITE(entry->node->manager->db, "REPLACE INTO instances VALUES (?, ?, ?, ?, ?, ?, ?)",
                 DB_TEXT(entry->node->name), DB_INT(entry->id.ric_instance_id), DB_INT(entry->function),
                 DB_INT(instance_is_unsettled(entry) ? INSTANCE_MODIFYING : entry->state),
                 entry->subscription ? DB_INT(entry->subscription->id) : DB_NULL,
                 DB_ENCODED(&bus_admissions_type, &entry->admissions), DB_BLOB(action_set_octets(&entry->suspended)));
}

void erase_instance(const instance *entry)
{
    if (!entry->transient)
        DB_WRITE(entry->node->manager->db, "DELETE FROM instances WHERE node = ? AND request_id = ?",
                 DB_TEXT(entry->node->name), DB_INT(entry->id.ric_instance_id));
}

void store_node(const node *host)
{
    DB_WRITE(host->manager->db, "REPLACE INTO nodes VALUES (?, ?, ?)", DB_TEXT(host->name), DB_INT(host->epoch),
             DB_INT(host->last_id));
}

void erase_node(const node *host)
{
    if (host->last_id)
        DB_WRITE(host->manager->db, "DELETE FROM nodes WHERE name = ?", DB_TEXT(host->name));
}

static bool load_counter(sqlite3_stmt *row, void *user)
{
    submgr *manager = user;
    int64_t last = sqlite3_column_int64(row, 1);
    *(text_is(db_text(row, 0), "xapps") ? &manager->last_xapp_id : &manager->last_subscription_id) = last;
    return last >= 0 && last < INT64_MAX / 2;
}

static bool load_xapp(sqlite3_stmt *row, void *user)
{
    return db_blob(row, 1).size == SESSION_SIZE &&
           xapp_add(user, sqlite3_column_int64(row, 0), db_blob(row, 1), db_text(row, 2));
}

static bool load_node(sqlite3_stmt *row, void *user)
{
    if (!text_is_name(db_text(row, 0)))
        return false;
    node *host = node_get(user, db_text(row, 0));
    host->epoch = sqlite3_column_int64(row, 1);
    host->last_id = (uint16_t)sqlite3_column_int(row, 2);
    node_tidy(host);
    return true;
}

static bool load_subscription(sqlite3_stmt *row, void *user)
{
    submgr *manager = user;
    bus_spec spec;
    bool sound = db_decode(row, 1, &bus_spec_type, &manager->terms.arena, &spec) && text_is_name(spec.node);
    if (sound)
        subscription_add(manager, sqlite3_column_int64(row, 0), &spec);
    asn_arena_reset(&manager->terms.arena);
    return sound;
}

static bool load_want(sqlite3_stmt *row, void *user)
{
    submgr *manager = user;
    xapp *app = NULL;
    asn_octets session = db_blob(row, 0);
    if (session.size == SESSION_SIZE)
        HASH_FIND(hh, manager->xapps, session.data, SESSION_SIZE, app);
    subscription *sub = subscription_find(manager, sqlite3_column_int64(row, 2));
    if (!app || !sub || sqlite3_column_int64(row, 1) < 0)
        return false;
    want *wish = want_add(app, sqlite3_column_int64(row, 1), sub);
    wish->established = true; /* until its xApp says otherwise */
    wish->suspended = action_set_read(db_blob(row, 3));
    return true;
}

static bool load_instance(sqlite3_stmt *row, void *user)
{
    submgr *manager = user;
    node *host = node_find(manager, db_text(row, 0));
    int id = sqlite3_column_int(row, 1);
    unsigned state = (unsigned)sqlite3_column_int(row, 3);
    subscription *sub = subscription_find(manager, sqlite3_column_int64(row, 4));
    if (!host || id < FIRST_SUBMGR_ID || id > LAST_SUBMGR_ID || state > INSTANCE_MODIFYING ||
        (sub && (sub->instance || sub->node != host)))
        return false;
    instance *entry =
        instance_add(host, request_id_of((uint16_t)id), sqlite3_column_int(row, 2) & 0xFFF, (instance_state)state);
    /* Stored as its request left. How long ago is unknown, so a crash of the node is not held against it. */
    entry->sent_ms = 1;
    entry->subscription = sub;
    entry->suspended = action_set_read(db_blob(row, 6));
    if (sub)
        sub->instance = entry;
    asn_arena_init(&entry->admissions_memory, SIZE_MAX);
    return db_decode(row, 5, &bus_admissions_type, &entry->admissions_memory, &entry->admissions);
}

bool store_open(submgr *manager, problem *why)
{
    static const struct {
        const char *query;
        db_row_fn *load;
    } steps[] = {
        {"SELECT name, seq FROM sqlite_sequence", load_counter},
        {"SELECT id, session, name FROM xapps ORDER BY id", load_xapp},
        {"SELECT name, epoch, last_request_id FROM nodes", load_node},
        {"SELECT id, spec FROM subscriptions ORDER BY id", load_subscription},
        {"SELECT session, handle, subscription, suspended FROM wants LEFT JOIN xapps ON xapp = id", load_want},
        {"SELECT node, request_id, function, state, subscription, admissions, suspended FROM instances", load_instance},
    };
    manager->db = db_open(manager->config->dir, "submgr", migrations, COUNT_OF(migrations), why);
    bool loaded = manager->db != NULL;
    for (size_t i = 0; loaded && i < COUNT_OF(steps); i++)
        loaded = db_read(manager->db, steps[i].query, steps[i].load, manager, why);
    /* Those that only a stand-in held. */
    EACH_HASHED (sub, manager->subscriptions)
        if (loaded && !sub->wants)
            subscription_wants_changed(sub, NULL);
    return loaded;
}
