#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/xapps/puppet/puppet.h"

struct scratch {
    struct scratch *next;
    size_t size;
    max_align_t data[];
};

void give_up(const char *what, const char *detail)
{
    fprintf(stderr, "puppet: %s: %s\n", what, detail ? detail : "(none)");
    _Exit(2);
}

void *scratch_alloc(call *self, size_t size)
{
    struct scratch *block = calloc(1, sizeof *block + size);
    if (!block)
        give_up("out of memory", NULL);
    block->next = self->scratch;
    block->size = size;
    self->scratch = block;
    return block->data;
}

void scratch_free(call *self)
{
    while (self->scratch) {
        struct scratch *block = self->scratch;
        self->scratch = block->next;
        explicit_bzero(block->data, block->size);
        free(block);
    }
}

const char *read_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

uint64_t read_number(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

bool read_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static const char digits[] = "0123456789ABCDEF";

lyric_bytes read_bytes(call *self, const json_t *object, const char *key)
{
    const char *hex = read_text(object, key);
    if (!hex)
        return (lyric_bytes){0};
    size_t length = strspn(hex, digits);
    if (hex[length] || length % 2)
        give_up("not upper-case hex", key);
    uint8_t *data = scratch_alloc(self, length / 2);
    for (size_t i = 0; i < length; i++)
        data[i / 2] = (uint8_t)(data[i / 2] << 4 | (strchr(digits, hex[i]) - digits));
    return (lyric_bytes){data, length / 2};
}

int read_word(const json_t *object, const char *key, const char *const *words)
{
    const char *word = read_text(object, key);
    if (!word)
        return (int)read_number(object, key);
    for (int i = 0; words[i]; i++)
        if (strcmp(words[i], word) == 0)
            return i;
    give_up("unknown word", word);
}

json_t *hex_of(lyric_bytes bytes)
{
    char *hex = malloc(2 * bytes.size + 1);
    if (!hex)
        give_up("out of memory", NULL);
    for (size_t i = 0; i < bytes.size; i++) {
        hex[2 * i] = digits[bytes.data[i] >> 4];
        hex[2 * i + 1] = digits[bytes.data[i] & 0xF];
    }
    hex[2 * bytes.size] = '\0';
    json_t *text = json_string_nocheck(hex);
    free(hex);
    return text;
}

static const char *const groups[] = {"none",     "ricRequest", "ricService",   "e2Node", "transport",
                                     "protocol", "misc",       "serviceLayer", NULL};

lyric_cause read_cause(call *self, const json_t *given)
{
    return (lyric_cause){.group = (lyric_cause_group)read_word(given, "group", groups),
                         .value = (uint32_t)read_number(given, "value"),
                         .service_layer = read_bytes(self, given, "service_layer")};
}

json_t *cause_of(const lyric_cause *cause)
{
    if (cause->group == LYRIC_CAUSE_NONE)
        return json_null();
    return json_pack("{ss sI ss so}", "group", groups[cause->group], "value", (json_int_t)cause->value, "name",
                     cause->name, "service_layer", hex_of(cause->service_layer));
}

json_t *entry_of(const lyric_entry *entry)
{
    if (!entry)
        return json_null();
    return json_pack("{ss so sI}", "key", entry->key, "value", hex_of(entry->value), "version",
                     (json_int_t)entry->version);
}

json_t *result_of(const lyric_result *result)
{
    json_t *admissions = json_array();
    for (size_t i = 0; i < result->admission_count; i++) {
        const lyric_admission *admission = &result->admissions[i];
        json_array_append_new(admissions,
                              json_pack("{sI sb so}", "action_id", (json_int_t)admission->action_id, "admitted",
                                        admission->admitted, "cause", cause_of(&admission->cause)));
    }
    json_t *entries = json_array();
    for (size_t i = 0; i < result->entry_count; i++)
        json_array_append_new(entries, entry_of(&result->entries[i]));
    return json_pack("{ss ss so sI so so so ss so sb}", "status", lyric_status_name(result->status), "message",
                     result->message, "cause", cause_of(&result->cause), "subscription",
                     (json_int_t)result->subscription, "admissions", admissions, "outcome", hex_of(result->outcome),
                     "call_process_id", hex_of(result->call_process_id), "holder", result->holder, "entries", entries,
                     "more", result->more);
}

void add_reply(call *self, const char *key, json_t *value)
{
    if (json_object_set_new(self->reply, key, value) != 0)
        give_up("the SDK gave a null pointer or text that is not UTF-8", key);
}

void print_line(const call *self, const char *kind, json_t *members)
{
    if (!members)
        give_up("the SDK gave a null pointer or text that is not UTF-8", kind);
    json_object_set_new(members, "line", json_string(kind));
    json_object_set_new(members, "tag", json_integer((json_int_t)read_number(self->arguments, "tag")));
    json_dumpf(members, stdout, JSON_COMPACT);
    putchar('\n');
    fflush(stdout);
    json_decref(members);
}

void print_result(const lyric_result *result, void *user)
{
    print_line(user, "result", result_of(result));
}

lyric_status waited(call *self, lyric_status status, const lyric_result *const *result)
{
    add_reply(self, "result", result_of(*result));
    return status;
}
