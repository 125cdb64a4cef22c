#include "api/body.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"

enum { MAX_DEPTH = 32 };

static bool nests_within(json_t *value, int levels)
{
    if (!json_is_array(value) && !json_is_object(value))
        return true;
    bool within = levels > 0;
    for (size_t i = 0; within && i < json_array_size(value); i++)
        within = nests_within(json_array_get(value, i), levels - 1);
    for (void *at = json_object_iter(value); within && at; at = json_object_iter_next(value, at))
        within = nests_within(json_object_iter_value(at), levels - 1);
    return within;
}

/* A new reference. */
static json_t *whole_form(json_t *value)
{
    double number = json_real_value(value);
    if (json_is_real(value) && fabs(number) < 0x1p53 && number == floor(number))
        return must(json_integer((json_int_t)number));
    body_make_whole(value);
    return json_incref(value);
}

void body_make_whole(json_t *container)
{
    for (size_t i = 0; i < json_array_size(container); i++)
        json_array_set_new(container, i, whole_form(json_array_get(container, i)));
    for (void *at = json_object_iter(container); at; at = json_object_iter_next(container, at))
        json_object_iter_set_new(container, at, whole_form(json_object_iter_value(at)));
}

asn_text without_byte_order_mark(asn_text text)
{
    static const char mark[] = "\xEF\xBB\xBF";
    size_t size = strlen(mark);
    return text.size >= size && memcmp(text.data, mark, size) == 0 ? (asn_text){text.data + size, text.size - size}
                                                                   : text;
}

static asn_text text_of_body(const asn_buffer *body)
{
    return without_byte_order_mark((asn_text){(const char *)body->data, body->size});
}

bool body_is_blank(const asn_buffer *body)
{
    asn_text text = text_of_body(body);
    while (text.size && text.data[text.size - 1] && strchr(" \t\r\n", text.data[text.size - 1]))
        text.size--;
    return !text.size;
}

json_t *body_read(const asn_buffer *body, problem *why)
{
    if (body_is_blank(body))
        return must(json_object());

    asn_text text = text_of_body(body);
    json_error_t error;
    json_t *value = json_loadb(text.data, text.size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    if (value ? !nests_within(value, MAX_DEPTH) : json_error_code(&error) == json_error_stack_overflow)
        fail(why, "the body nests deeper than %d levels", MAX_DEPTH);
    else if (!value && memchr(text.data, '\0', text.size))
        fail(why, "the body is not valid JSON: it is not UTF-8 text (UTF-16, perhaps); send it as UTF-8");
    else if (!value)
        fail(why, "the body is not valid JSON: line %d, column %d: %s", error.line, error.column, error.text);
    else if (!json_is_object(value))
        fail(why, "the body must be a JSON object, such as {}, or be left out");
    else
        return value;
    json_decref(value);
    return NULL;
}
