/* Get, put, delete and list. */
#include <sys/param.h>

#include "db/db.h"

enum { ENTRY_OVERHEAD = 64, PAGE_BYTES = MIB, LARGEST_PAGE = 1000 };

struct space {
    char name[NAME_SIZE];
    int64_t bytes;
    UT_hash_handle hh;
};

int key_compare(asn_octets a, asn_octets b)
{
    int order = a.size && b.size ? memcmp(a.data, b.data, MIN(a.size, b.size)) : 0;
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

static space *find_space(const service *server, const char *name)
{
    space *found;
    HASH_FIND_STR(server->spaces, name, found);
    return found;
}

static void grow_space(service *server, const char *name, int64_t bytes)
{
    space *used = find_space(server, name);
    if (!used) {
        used = NEW(space);
        TEXT_COPY(used->name, text_of(name));
        HASH_ADD_STR(server->spaces, name, used);
    }
    used->bytes += bytes;
    if (!used->bytes) {
        HASH_DEL(server->spaces, used);
        free(used);
    }
}

static bool load_space(sqlite3_stmt *row, void *user)
{
    char name[NAME_SIZE];
    grow_space(user, TEXT_COPY(name, db_text(row, 0)),
               sqlite3_column_int64(row, 1) + sqlite3_column_int64(row, 2) * ENTRY_OVERHEAD);
    return text_is_name(db_text(row, 0));
}

static bool load_version(sqlite3_stmt *row, void *user)
{
    service *server = user;
    server->last_version = sqlite3_column_int64(row, 0);
    return server->last_version >= 0 && server->last_version < INT64_MAX / 2;
}

bool entries_load(service *server, problem *why)
{
    return db_read(server->db, "SELECT last_version FROM counters", load_version, server, why) &&
           db_read(server->db, "SELECT space, sum(length(key) + length(value)), count(*) FROM entries GROUP BY space",
                   load_space, server, why);
}

void entries_free(service *server)
{
    EACH_HASHED (used, server->spaces)
        grow_space(server, used->name, -used->bytes);
}

typedef struct {
    asn_arena *arena;
    asn_octets prefix, after;
    size_t limit, bytes;
    bus_page page;
} listing;

static asn_octets copy_of(asn_arena *arena, asn_octets bytes)
{
    return (asn_octets){must(asn_arena_copy(arena, bytes.data, bytes.size)), bytes.size};
}

static bool take_entry(sqlite3_stmt *row, void *user)
{
    listing *list = user;
    bus_entries *entries = &list->page.entries;
    asn_octets key = db_blob(row, 0);
    if (!key_starts_with(key, list->prefix))
        return false;
    if (key_compare(key, list->after) == 0)
        return true;
    if ((list->page.more = entries->count == list->limit || list->bytes >= PAGE_BYTES))
        return false;
    bus_entry *entry = &entries->items[entries->count++];
    *entry =
        (bus_entry){copy_of(list->arena, key), copy_of(list->arena, db_blob(row, 2)), sqlite3_column_int64(row, 1)};
    list->bytes += entry->key.size + entry->value.size;
    return true;
}

bus_page entries_list(service *server, asn_text space_name, asn_octets prefix, asn_octets after, size_t limit)
{
    char name[NAME_SIZE];
    TEXT_COPY(name, space_name);
    listing list = {.arena = &server->arena, .prefix = prefix, .after = after, .limit = limit ? limit : LARGEST_PAGE};
    ARENA_LIST(list.arena, list.page.entries, list.limit);
    asn_octets first = key_compare(after, prefix) > 0 ? after : prefix;
    DB_SELECT(server->db, take_entry, &list,
              "SELECT key, version, value FROM entries WHERE space = ? AND key >= ? ORDER BY key", DB_TEXT(name),
              DB_BLOB(first));
    return list.page;
}

bus_page entries_of_policies(service *server, asn_text type, asn_octets after)
{
    char name[NAME_SIZE];
    TEXT_COPY(name, type);
    listing list = {.arena = &server->arena, .limit = LARGEST_PAGE};
    ARENA_LIST(list.arena, list.page.entries, list.limit);
    DB_SELECT(server->db, take_entry, &list,
              "SELECT id, version, document FROM policies WHERE type = ? AND id > CAST(? AS TEXT) ORDER BY id",
              DB_TEXT(name), DB_BLOB(after));
    return list.page;
}

int64_t next_version(service *server)
{
    server->last_version++;
    DB_WRITE(server->db, "UPDATE counters SET last_version = ?", DB_INT(server->last_version));
    return server->last_version;
}

/* A page of that one key, or an empty one. */
static bus_page look_up(service *server, const char *space_name, asn_octets key)
{
    listing list = {.arena = &server->arena, .limit = 1};
    ARENA_LIST(list.arena, list.page.entries, 1);
    DB_SELECT(server->db, take_entry, &list, "SELECT key, version, value FROM entries WHERE space = ? AND key = ?",
              DB_TEXT(space_name), DB_BLOB(key));
    return list.page;
}

static int64_t cost_of(asn_octets key, asn_octets value)
{
    return (int64_t)(key.size + value.size) + ENTRY_OVERHEAD;
}

/* Shrinking always works, even in a space that a lowered limit has left too full. */
static bus_outcome check_room(problem *wording, const service *server, const char *name, size_t value_size,
                              int64_t growth)
{
    const settings *config = server->config;
    const space *used = find_space(server, name);
    if (value_size > (size_t)config->db.max_value)
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "the value has %zu bytes, and db.max_value is %lld",
                          value_size, (long long)config->db.max_value);
    if (!used && HASH_COUNT(server->spaces) >= (size_t)config->db.max_spaces)
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "there are as many spaces as db.max_spaces allows");
    if (growth > 0 && (used ? used->bytes : 0) + growth > config->db.max_space)
        return outcome_of(wording, BUS_STATUS_REFUSED, NULL, "the space %s is full: db.max_space is %lld bytes", name,
                          (long long)config->db.max_space);
    return (bus_outcome){.status = BUS_STATUS_OK};
}

/* `page` has the key as it stands, and on success gets the new version. */
static bus_outcome write_entry(problem *wording, service *server, const char *name, const bus_data_request *request,
                               bus_page *page)
{
    bool deletes = request->operation == BUS_OPERATION_DELETE;
    const bus_entry *old = page->entries.count ? page->entries.items : NULL;
    if (request->has_if_version && request->if_version != (old ? old->version : 0))
        return outcome_of(wording, BUS_STATUS_CONFLICT, NULL, "the key has version %lld, not %lld",
                          (long long)(old ? old->version : 0), (long long)request->if_version);
    if (deletes && !old)
        return outcome_of(wording, BUS_STATUS_NOT_FOUND, NULL, "the space %s has no such key", name);
    int64_t growth = (deletes ? 0 : cost_of(request->key, request->value)) - (old ? cost_of(old->key, old->value) : 0);
    bus_outcome outcome = check_room(wording, server, name, deletes ? 0 : request->value.size, growth);
    page->entries.count = 0;
    if (outcome.status)
        return outcome;

    bus_entry written = {request->key, deletes ? (asn_octets){0} : request->value, next_version(server)};
    if (deletes)
        DB_WRITE(server->db, "DELETE FROM entries WHERE space = ? AND key = ?", DB_TEXT(name), DB_BLOB(written.key));
    else
        DB_WRITE(server->db, "REPLACE INTO entries VALUES (?, ?, ?, ?)", DB_TEXT(name), DB_BLOB(written.key),
                 DB_INT(written.version), DB_BLOB(written.value));
    grow_space(server, name, growth);
    watches_tell(server, false, request->space, deletes ? BUS_HAPPENING_DELETED : BUS_HAPPENING_PUT, &written);
    page->entries.items[page->entries.count++] = (bus_entry){.key = written.key, .version = written.version};
    return outcome;
}

static bus_outcome serve(problem *wording, service *server, const bus_data_request *request, bus_page *page)
{
    char name[NAME_SIZE];
    TEXT_COPY(name, request->space);
    if (!text_is_name(request->space) || request->operation > BUS_OPERATION_LIST ||
        (!request->key.size && request->operation != BUS_OPERATION_LIST) ||
        (request->key.size && memchr(request->key.data, 0, request->key.size)))
        return outcome_of(wording, BUS_STATUS_INVALID, NULL, "the space, the key or the operation is not valid");
    if (request->operation == BUS_OPERATION_LIST) {
        *page = entries_list(server, request->space, request->key, request->after, (size_t)request->limit);
        return (bus_outcome){.status = BUS_STATUS_OK};
    }
    *page = look_up(server, name, request->key);
    if (request->operation != BUS_OPERATION_GET)
        return write_entry(wording, server, name, request, page);
    return page->entries.count ? (bus_outcome){.status = BUS_STATUS_OK}
                               : outcome_of(wording, BUS_STATUS_NOT_FOUND, NULL, "the space %s has no such key", name);
}

void entries_on_request(client *xapp, const bus_data_request *request)
{
    problem wording;
    bus_result result = {.request = request->request, .has_page = true};
    bool only_reads = request->operation == BUS_OPERATION_GET || request->operation == BUS_OPERATION_LIST;
    if (!grant_permits(&xapp->rights, xapp->name, only_reads ? MAY_READ : MAY_WRITE, request->space, ANY_FUNCTION,
                       &wording))
        result.outcome = (bus_outcome){.status = BUS_STATUS_REFUSED, .text = text_of(wording.text)};
    else if ((result.outcome = serve(&wording, xapp->server, request, &result.page)).status == BUS_STATUS_REFUSED)
        log_warning(xapp->name, "a write is refused: %s", wording.text);
    link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_RESULT, .result = result});
}
