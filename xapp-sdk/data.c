/* Requests for shared data. */
#include "xapp-sdk/core.h"

enum { LONGEST_KEY = 512, LARGEST_VALUE = 8 * MIB, LARGEST_PAGE = 1000 };

lyric_status data_check_space(const char *space)
{
    if (space && text_is_name(text_of(space)))
        return LYRIC_OK;
    return xapp_fail(LYRIC_INVALID, "a space's name has 1 to 64 letters, digits, '.', '_' or '-'");
}

lyric_status data_check_key(const char *key, const char *field, bool optional, asn_octets *octets)
{
    *octets = (asn_octets){(const uint8_t *)key, key ? strlen(key) : 0};
    if (octets->size <= LONGEST_KEY && (optional || octets->size))
        return LYRIC_OK;
    return xapp_fail(LYRIC_INVALID, "%s has %d to %d bytes", field, !optional, LONGEST_KEY);
}

bool data_fill_result(lyric_result *result, const bus_page *page, asn_arena *arena)
{
    lyric_entry *entries = asn_arena_alloc(arena, page->entries.count * sizeof *entries);
    result->entries = entries;
    result->more = page->more;
    ASN_EACH (given, page->entries) {
        char *key = entries ? asn_arena_alloc(arena, given->key.size + 1) : NULL;
        if (!key)
            return false;
        if (given->key.size)
            memcpy(key, given->key.data, given->key.size);
        entries[result->entry_count++] =
            (lyric_entry){.key = key, .value = bytes_out(given->value), .version = (uint64_t)given->version};
    }
    return true;
}

static lyric_status ask(lyric_xapp *app, const char *space, bus_data_request asked, lyric_result_fn *done, void *user)
{
    request *open;
    lyric_status status;
    if ((status = data_check_space(space)) || (status = app->daemons[DB].link ? LYRIC_OK : fail_unreachable(app, DB)) ||
        (status = request_open(app, DB, PATIENCE_MS, done, user, &open)))
        return status;
    asked.request = open->number;
    asked.space = text_of(space);
    link_send(app->daemons[DB].link, &(bus_message){.choice = BUS_MESSAGE_DATA_REQUEST, .data_request = asked});
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_data_get(lyric_xapp *app, const char *space, const char *key, lyric_result_fn *done, void *user)
{
    bus_data_request asked = {.operation = BUS_OPERATION_GET};
    lyric_status status = check_may_start(app, app) ?: data_check_key(key, "key", false, &asked.key);
    return status ?: ask(app, space, asked, done, user);
}

static lyric_status write_key(lyric_xapp *app, bus_operation operation, const lyric_data_write *given,
                              lyric_result_fn *done, void *user)
{
    bus_data_request asked = {.operation = operation};
    size_t size = 0;
    lyric_status status;
    if ((status = check_may_start(app, given)) || (status = XAPP_CHECK_RESERVED(given, "lyric_data_write")) ||
        (status = data_check_key(given->key, "key", false, &asked.key)) ||
        (status = check_bytes(given->value, "value", &size)))
        return status;
    if (size > LARGEST_VALUE)
        return xapp_fail(LYRIC_REFUSED, "the value has %zu bytes, more than any db.max_value", size);
    if (given->version > INT64_MAX || (given->version && !given->conditional))
        return xapp_fail(LYRIC_INVALID, "`version` is one that the store gave, and needs `conditional`");
    if (operation == BUS_OPERATION_PUT)
        asked.value = bytes_in(given->value);
    asked.if_version = (int64_t)given->version;
    asked.has_if_version = given->conditional;
    return ask(app, given->space, asked, done, user);
}

lyric_status lyric_data_put(lyric_xapp *app, const lyric_data_write *given, lyric_result_fn *done, void *user)
{
    return write_key(app, BUS_OPERATION_PUT, given, done, user);
}

lyric_status lyric_data_delete(lyric_xapp *app, const lyric_data_write *given, lyric_result_fn *done, void *user)
{
    return write_key(app, BUS_OPERATION_DELETE, given, done, user);
}

lyric_status lyric_data_list(lyric_xapp *app, const lyric_data_range *given, lyric_result_fn *done, void *user)
{
    bus_data_request asked = {.operation = BUS_OPERATION_LIST};
    lyric_status status;
    if ((status = check_may_start(app, given)) || (status = XAPP_CHECK_RESERVED(given, "lyric_data_range")) ||
        (status = data_check_key(given->prefix, "prefix", true, &asked.key)) ||
        (status = data_check_key(given->after, "after", true, &asked.after)))
        return status;
    if (given->limit > LARGEST_PAGE)
        return xapp_fail(LYRIC_INVALID, "limit is at most %d", LARGEST_PAGE);
    asked.limit = given->limit;
    return ask(app, given->space, asked, done, user);
}

lyric_status lyric_data_get_wait(lyric_xapp *app, const char *space, const char *key, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_data_get(app, space, key, waiter_on_result, &wait), result);
}

lyric_status lyric_data_put_wait(lyric_xapp *app, const lyric_data_write *given, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_data_put(app, given, waiter_on_result, &wait), result);
}

lyric_status lyric_data_delete_wait(lyric_xapp *app, const lyric_data_write *given, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_data_delete(app, given, waiter_on_result, &wait), result);
}

lyric_status lyric_data_list_wait(lyric_xapp *app, const lyric_data_range *given, const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: lyric_data_list(app, given, waiter_on_result, &wait), result);
}
