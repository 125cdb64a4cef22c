#include "views/functions.h"

#include <lyric/xapp.h>
#include <string.h>

#include "asn1/hex.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

/* The definition lives in `bytes`. */
static const char *read_function(const json_t *given, asn_buffer *bytes, lyric_function *function)
{
    asn_error error;
    const char *hex = view_string_at(given, "definition");
    asn_hex_read(hex, strlen(hex), bytes, &error);
    *function = (lyric_function){.oid = view_string_at(given, "oid"), .definition = {bytes->data, bytes->size}};
    lyric_node alone = {.functions = function, .function_count = 1};
    if (lyric_kpm_find(&alone))
        return "kpm";
    return lyric_rc_find(&alone) ? "rc" : NULL;
}

const char *view_function_model(const json_t *function)
{
    asn_buffer bytes = {0};
    const char *model = read_function(function, &bytes, &(lyric_function){0});
    asn_buffer_free(&bytes);
    return model;
}

/* The major version is an arc of O-RAN's OID: 1.3.6.1.4.1.53148.1.VERSION.2.MODEL. */
static json_t *view_version(const char *oid)
{
    static const char prefix[] = "1.3.6.1.4.1.53148.1.";
    if (strncmp(oid, prefix, strlen(prefix)) != 0)
        return json_null();
    char arc[4];
    int64_t version;
    oid += strlen(prefix);
    TEXT_COPY(arc, ((asn_text){oid, strcspn(oid, ".")}));
    return text_to_integer(arc, 0, UINT8_MAX, &version) ? json_integer(version) : json_null();
}

static json_t *view_model(const lyric_function *function, const char *name, const char *description, json_t *styles)
{
    return must(json_pack("{ss ss so so}", "name", name, "description", description, "version",
                          view_version(function->oid), "styles", styles));
}

static json_t *view_kpm(const lyric_function *function)
{
    lyric_kpm_function *read;
    if (lyric_kpm_function_read(function->definition, &read))
        return NULL;
    json_t *styles = json_array();
    for (size_t i = 0; i < read->offer_count; i++) {
        const lyric_kpm_offer *offer = &read->offers[i];
        json_t *metrics = json_array();
        for (size_t j = 0; j < offer->metric_count; j++)
            json_array_append_new(metrics, json_string(offer->metrics[j].name));
        json_array_append_new(styles, json_pack("{sI ss so}", "style", (json_int_t)offer->style, "name", offer->name,
                                                "metrics", metrics));
    }
    json_t *view = view_model(function, read->name, read->description, styles);
    lyric_kpm_function_free(read);
    return view;
}

/* NULL if there are none. The decoder bounds the depth. */
static json_t *view_parameters(lyric_rc_params parameters)
{
    json_t *list = parameters.count ? json_array() : NULL;
    for (size_t i = 0; i < parameters.count; i++) {
        const lyric_rc_param *each = &parameters.items[i];
        json_array_append_new(list, json_pack("{sI ss so*}", "id", (json_int_t)each->id, "name", each->name ?: "",
                                              "members", view_parameters(each->members)));
    }
    return list;
}

static json_t *view_offer(const lyric_rc_offer *offer)
{
    static const char *const services[] = {"report", "insert", "policy", "control", "query", "trigger", "breakpoint"};
    return json_pack("{ss sI ss so* ss* so* so* so*}", "service", services[offer->service], "style",
                     (json_int_t)offer->style, "name", offer->style_name ?: "", "action",
                     offer->action ? json_integer(offer->action) : NULL, "action_name",
                     offer->action ? offer->action_name : NULL, "parameters", view_parameters(offer->params),
                     "conditions", view_parameters(offer->conditions), "outcome", view_parameters(offer->outcome));
}

static json_t *view_rc(const lyric_function *function)
{
    lyric_rc_function *read;
    if (lyric_rc_function_read(function->definition, &read))
        return NULL;
    json_t *styles = json_array();
    for (size_t i = 0; i < read->offer_count; i++)
        json_array_append_new(styles, view_offer(&read->offers[i]));
    json_t *view = view_model(function, read->name, read->description, styles);
    lyric_rc_function_free(read);
    return view;
}

void view_decode_functions(json_t *node)
{
    const json_t *functions = json_object_get(node, "functions");
    for (size_t i = 0; i < json_array_size(functions); i++) {
        json_t *entry = json_array_get(functions, i);
        asn_buffer bytes = {0};
        lyric_function function;
        const char *model = read_function(entry, &bytes, &function);
        json_object_set_new(entry, "model", model ? json_string(model) : json_null());
        if (model) {
            json_t *decoded = strcmp(model, "kpm") == 0 ? view_kpm(&function) : view_rc(&function);
            json_object_set_new(entry, decoded ? "decoded" : "decode_error", decoded ?: json_string(lyric_error()));
        }
        asn_buffer_free(&bytes);
    }
}
