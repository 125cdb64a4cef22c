#include "cli/rules.h"

#include "cli/ask.h"
#include "common/memory.h"

static json_t *describe(const char *term, json_int_t digest)
{
    if (digest)
        return json_sprintf("%s has other [xapp] rules than the core; give both hosts the same access.file, and run "
                            "`lyric reload` on the core",
                            term);
    return json_sprintf("%s has no [xapp] rules, so any xApp with a certificate may do anything there; give its host "
                        "the core's access.file, and run `lyric reload`, or restart it if the setting is new",
                        term);
}

json_t *rules_compare(const invocation *call, const settings *config)
{
    json_t *sentences = must(json_array());
    json_t *core = NULL, *terms = NULL;
    if (*config->bus.listen && !*config->bus.core &&
        !ask_quietly(call, &(admin_question){.daemon = "e2mgr", .verb = "rules"}, &core))
        ask_quietly(call, &(admin_question){.daemon = "e2term", .verb = "rules"}, &terms);
    json_t *digests = json_object_get(terms, "digests");
    for (void *at = json_object_iter(digests); at; at = json_object_iter_next(digests, at))
        if (!json_equal(json_object_iter_value(at), json_object_get(core, "digest")))
            json_array_append_new(sentences,
                                  describe(json_object_iter_key(at), json_integer_value(json_object_iter_value(at))));
    json_decref(core);
    json_decref(terms);
    return sentences;
}
