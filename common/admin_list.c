/* Paged lists. A cursor is the last item's name or ID, so a change between pages skips and repeats nothing. */
#include <stdarg.h>

#include "common/admin.h"
#include "common/text.h"

enum { DEFAULT_PAGE = 1000, LARGEST_PAGE = 10000, PAGE_BYTES = LINK_MAX_MESSAGE - 2 * KIB };

size_t admin_page_size(const json_t *arguments)
{
    const json_t *given = json_object_get(arguments, "limit");
    int64_t limit = given ? json_integer_value(given) : DEFAULT_PAGE;
    /* From a URL, a number comes as text. */
    if (json_is_string(given) && !text_to_integer(json_string_value(given), 1, LARGEST_PAGE, &limit))
        limit = 0;
    return limit >= 1 && limit <= LARGEST_PAGE ? (size_t)limit : 0;
}

static bool read_page(admin_list *list, const json_t *arguments, bool has_ids)
{
    const json_t *after = json_object_get(arguments, "after");
    list->limit = admin_page_size(arguments);
    TEXT_COPY(list->after, text_of(json_is_string(after) ? json_string_value(after) : ""));
    if (!list->limit)
        admin_refuse(list->request, ADMIN_BAD_REQUEST, "limit must be a number from 1 to %d", LARGEST_PAGE);
    else if (has_ids && *list->after && !text_to_integer(list->after, 0, INT64_MAX, &list->after_id))
        admin_refuse(list->request, ADMIN_BAD_REQUEST, "after must be the ID that the last page ended with");
    else
        return true;
    return false;
}

bool admin_list_open(admin_list *list, admin_request *request, bool has_ids, const char *format, ...)
{
    *list = (admin_list){.request = request, .after_id = -1};
    if (!read_page(list, request->arguments, has_ids))
        return false;
    json_object_del(request->arguments, "after");
    json_object_del(request->arguments, "limit");
    va_list arguments;
    va_start(arguments, format);
    bool fits = admin_read_listed(request, format, arguments);
    va_end(arguments);
    return fits;
}

bool admin_list_wants_name(admin_list *list, const char *name)
{
    if (list->has_more || strcmp(name, list->after) <= 0)
        return false;
    TEXT_COPY(list->candidate, text_of(name));
    return true;
}

bool admin_list_wants_id(admin_list *list, int64_t id)
{
    if (list->has_more || id <= list->after_id)
        return false;
    snprintf(list->candidate, sizeof list->candidate, "%lld", (long long)id);
    return true;
}

void admin_list_add(admin_list *list, json_t *item)
{
    if (!list->items)
        list->items = json_array();
    size_t count = json_array_size(list->items);
    list->bytes += item ? json_dumpb(item, NULL, 0, JSON_COMPACT) + strlen(",") : 0;
    if (item && count && (count == list->limit || list->bytes > PAGE_BYTES)) {
        list->has_more = true;
        json_decref(item);
    } else if (item) {
        json_array_append_new(list->items, item);
        memcpy(list->last, list->candidate, sizeof list->last);
    }
}

void admin_list_answer(admin_list *list)
{
    admin_answer(list->request, ADMIN_OK,
                 json_pack("{so ss*}", "items", list->items ? list->items : json_array(), "next",
                           list->has_more ? list->last : NULL));
}

bool admin_filter_number(admin_request *request, const char *name, const char *given, int64_t most, int64_t *number)
{
    *number = -1;
    if (!given || text_to_integer(given, 0, most, number))
        return true;
    admin_refuse(request, ADMIN_BAD_REQUEST, "%s must be a number from 0 to %lld", name, (long long)most);
    return false;
}

bool admin_filter_word(admin_request *request, const char *name, const char *given, const char *words)
{
    if (!given || (text_is_name(text_of(given)) && text_matches(words, given)))
        return true;
    admin_refuse(request, ADMIN_BAD_REQUEST, "%s cannot be '%.80s'; it takes %s", name, given, words);
    return false;
}
