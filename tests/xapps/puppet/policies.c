#include "tests/xapps/puppet/puppet.h"

/* For each of the pointers in "read": the number or the short text there, else null. */
static json_t *values_of(const call *self, const lyric_policy *policy)
{
    const json_t *pointers = json_object_get(self->arguments, "read");
    json_t *values = json_array();
    for (size_t i = 0; i < json_array_size(pointers); i++) {
        const char *pointer = json_string_value(json_array_get(pointers, i));
        double number;
        char text[16];
        if (lyric_policy_number(policy, pointer, &number))
            json_array_append_new(values, json_real(number));
        else if (lyric_policy_text(policy, pointer, text, sizeof text))
            json_array_append_new(values, json_string(text));
        else
            json_array_append_new(values, json_null());
    }
    return values;
}

static void on_policy(lyric_policy_event event, const lyric_policy *policy, void *user)
{
    static const char *const kinds[] = {"put", "deleted", "current", "refused"};
    run_inner_command(user);
    print_line(user, "event",
               json_pack("{ss ss ss? ss? sI so}", "kind", kinds[event], "type", policy->type, "id", policy->id, "json",
                         policy->json, "version", (json_int_t)policy->version, "read", values_of(user, policy)));
}

lyric_status policy_register(call *self)
{
    return lyric_policy_register(self->app, read_text(self->arguments, "type"), on_policy, self, &self->handle);
}

lyric_status policy_unregister(call *self)
{
    return lyric_policy_unregister(self->app, read_number(self->arguments, "handle"));
}

lyric_status policy_report(call *self)
{
    static const char *const words[] = {"enforced", "statement", "other", "scope", NULL};
    const json_t *given = self->arguments;
    return lyric_policy_report(self->app, read_number(given, "handle"), read_text(given, "id"),
                               (lyric_enforcement)read_word(given, "enforcement", words), read_text(given, "detail"));
}
