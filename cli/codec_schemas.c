#include "cli/codec_schemas.h"

#include <strings.h>

#include "asn1/value.h"
#include "common/memory.h"
#include "common/text.h"
#include "schema/e2ap.h"
#include "schema/kpm.h"
#include "schema/kpm2.h"
#include "schema/rc5.h"
#include "schema/v01.h"

#define E2AP .parts = {&e2ap_schema}, .prefix = "E2AP-", .default_type = "E2AP-PDU"

static const codec_schema schemas[] = {
    {DEFAULT_SCHEMA, E2AP},
    {"e2ap-v03.01", E2AP},
    {"e2ap-v02.03", E2AP, .our_member = "gNB-CU-UP-ID", .its_member = "gNB-CU-CP-ID"},
    {"e2ap-v01.01", .parts = {&v01_schema, &e2ap_schema}, .prefix = "E2AP-", .default_type = "E2AP-PDU"},
    {"e2sm-kpm-v03.00", .parts = {&kpm_schema, &e2sm_schema}, .prefix = "E2SM-KPM-"},
    {"e2sm-kpm-v02.03", .parts = {&kpm2_schema, &kpm_schema, &e2sm_schema}, .prefix = "E2SM-KPM-"},
    {"e2sm-rc-v01.03", .parts = {&rc_schema, &e2sm_schema}, .prefix = "E2SM-RC-"},
    {"e2sm-rc-v05.00", .parts = {&rc5_schema}, .prefix = "E2SM-RC-"},
};

enum { LIST_SIZE = 320 };

static void add_to_list(char list[LIST_SIZE], const char *name)
{
    size_t size = strlen(list);
    snprintf(list + size, LIST_SIZE - size, "%s%s", size ? ", " : "", name);
}

const codec_schema *codec_find_schema(const char *name, problem *why)
{
    char known[LIST_SIZE] = "";
    for (size_t i = 0; i < COUNT_OF(schemas); i++)
        if (strcasecmp(schemas[i].name, name) == 0)
            return &schemas[i];
    for (size_t i = 0; i < COUNT_OF(schemas); i++)
        add_to_list(known, schemas[i].name);
    fail(why, "there is no schema \"%.64s\"; use one of %s", name, known);
    return NULL;
}

static const asn_type *find_in_parts(const codec_schema *schema, const char *name)
{
    const asn_type *type = NULL;
    for (const asn_schema *const *part = schema->parts; *part && !type; part++)
        type = asn_schema_find(*part, name);
    return type;
}

/* The formats of a top-level type have its prefix too, and are left out. */
static const char *list_top_types(const codec_schema *schema, char list[LIST_SIZE])
{
    size_t skipped = strlen(schema->prefix);
    list[0] = '\0';
    for (const asn_schema *const *part = schema->parts; *part && !schema->default_type; part++) {
        for (size_t i = 0; i < (*part)->count; i++) {
            const char *name = (*part)->types[i].name;
            if (strncmp(name, schema->prefix, skipped) == 0 && !strstr(name, "-Format") &&
                find_in_parts(schema, name) == asn_schema_find(*part, name))
                add_to_list(list, name + skipped);
        }
    }
    return schema->default_type ? schema->default_type : list;
}

const asn_type *codec_find_type(const codec_schema *schema, const char *name, problem *why)
{
    char prefixed[128], list[LIST_SIZE];
    if (!name && !(name = schema->default_type)) {
        fail(why, "%s needs a type, such as %s", schema->name, list_top_types(schema, list));
        return NULL;
    }
    snprintf(prefixed, sizeof prefixed, "%s%s", schema->prefix, name);
    const asn_type *type = find_in_parts(schema, name);
    if (type || (type = find_in_parts(schema, prefixed)))
        return type;
    suggestion search = {.typed = name};
    size_t skipped = strlen(schema->prefix);
    for (const asn_schema *const *part = schema->parts; *part; part++) {
        for (size_t i = 0; i < (*part)->count; i++) {
            const char *known = (*part)->types[i].name;
            suggestion_offer(&search, known);
            if (strncmp(known, schema->prefix, skipped) == 0)
                suggestion_offer(&search, known + skipped);
        }
    }
    fail(why, "%s has no type \"%.64s\"%s; at its top level it has %s", schema->name, name, suggestion_hint(&search),
         list_top_types(schema, list));
    return NULL;
}

void codec_rename_member(json_t *json, const char *from, const char *to)
{
    json_t *renamed = json_object_size(json) == 1 ? json_object_get(json, from) : NULL;
    if (renamed) {
        if (json_object_set(json, to, renamed) != 0)
            out_of_memory();
        json_object_del(json, from);
    }
    for (size_t i = 0; i < json_array_size(json); i++)
        codec_rename_member(json_array_get(json, i), from, to);
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member))
        codec_rename_member(json_object_iter_value(member), from, to);
}

void codec_print_schemas(FILE *out)
{
    enum { ROOM = 100 };
    char list[LIST_SIZE];
    for (size_t i = 0; i < COUNT_OF(schemas); i++) {
        const char *name = schemas[i].name;
        const char *rest = list_top_types(&schemas[i], list);
        for (const char *gap; strlen(rest) > ROOM && (gap = memrchr(rest, ' ', ROOM)); rest = gap + 1, name = "")
            fprintf(out, "  %-17s %.*s\n", name, (int)(gap - rest), rest);
        fprintf(out, "  %-17s %s\n", name, rest);
    }
}
