#include "common/view.h"

#include <stdlib.h>
#include <strings.h>

#include "asn1/hex.h"
#include "asn1/value.h"
#include "common/cause.h"
#include "common/memory.h"
#include "common/text.h"

static json_t *string_taking(char *text)
{
    json_t *string = must(json_string(must(text)));
    free(text);
    return string;
}

json_t *view_text(asn_text text)
{
    return string_taking(text_printable(text, allocate(text.size + 1, 1), text.size + 1));
}

json_t *view_hex(asn_octets bytes)
{
    return string_taking(asn_hex_string(bytes));
}

json_t *view_time(int64_t unix_us)
{
    char text[TIME_TEXT_SIZE];
    return json_string(time_text(unix_us, text));
}

json_t *view_cause(const e2ap_cause *cause)
{
    bool has_bytes = cause->choice == E2AP_CAUSE_SERVICE_LAYER;
    return json_pack("{ss ss so*}", "group", cause_group_name(cause), "name", cause_name(cause), "service_layer",
                     has_bytes ? view_hex(cause->service_layer.service_layer_cause) : NULL);
}

json_t *view_outcome(const bus_outcome *outcome)
{
    return json_pack("{ss so so*}", "result", asn_enum_name(&bus_status_type, outcome->status), "detail",
                     view_text(outcome->text), "cause", outcome->has_cause ? view_cause(&outcome->cause) : NULL);
}

int view_read_enum(const asn_type *type, const char *member, const char *name, problem *why)
{
    fail(why, "%s cannot be '%.80s'; it takes", member, name);
    name += strspn(name, " \t");
    for (uint32_t i = 0; i < type->count; i++) {
        size_t size = strlen(type->names[i]);
        if (strncasecmp(type->names[i], name, size) == 0 && !name[size + strspn(name + size, " \t")])
            return (int)i;
        fail(why, "%s%s %s", why->text, i ? "," : "", type->names[i]);
    }
    return -1;
}

bool view_read_hex(const char *member, const char *text, asn_arena *arena, asn_octets *bytes, problem *why)
{
    asn_buffer read = {0};
    asn_error error;
    bool fits = asn_hex_read(text, strlen(text), &read, &error);
    *bytes = (asn_octets){must(asn_arena_copy(arena, read.data, read.size)), read.size};
    asn_buffer_free(&read);
    return fits || fail(why, "%s is not hex: %.300s", member, error.text);
}
