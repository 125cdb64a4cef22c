/* Finds a node's KPM function and reads its definition. */
#include <fnmatch.h>
#include <stdlib.h>

#include "asn1/per.h"
#include "xapp-sdk/kpm/private.h"

#define O_RAN_OID "1.3.6.1.4.1.53148."

/* The arc before the last two is the major version. Version 1 is another encoding altogether. */
static bool has_kpm_oid(const lyric_function *function)
{
    return !fnmatch(O_RAN_OID "1.[2-9].2.2", function->oid, 0);
}

/* E2AP v01 has no OID, and some nodes put a name there. Every definition starts with the model's short name. */
static bool is_named_kpm(const lyric_function *function)
{
    static const char name[] = "ORAN-E2SM-KPM";
    size_t start = function->definition.size < 2 * sizeof name ? function->definition.size : 2 * sizeof name;
    return strncmp(function->oid, O_RAN_OID, strlen(O_RAN_OID)) != 0 && start &&
           memmem(function->definition.data, start, name, strlen(name));
}

const lyric_function *lyric_kpm_find(const lyric_node *node)
{
    const lyric_function *named = NULL;
    for (size_t i = 0; node && i < node->function_count; i++) {
        if (has_kpm_oid(&node->functions[i]))
            return &node->functions[i];
        if (!named && is_named_kpm(&node->functions[i]))
            named = &node->functions[i];
    }
    return named;
}

static bool read_offer(asn_arena *arena, const kpm_ric_report_style_item *style, lyric_kpm_offer *offer)
{
    lyric_kpm_metric *metric;
    if (!KPM_NEW(arena, metric, style->meas_info_action_list.count))
        return false;
    int64_t number = style->ric_report_style_type;
    *offer = (lyric_kpm_offer){
        .style = number > 0 && number <= UINT32_MAX ? (uint32_t)number : UINT32_MAX,
        .name = kpm_string(arena, style->ric_report_style_name),
        .metrics = metric,
        .metric_count = style->meas_info_action_list.count,
    };
    ASN_EACH (item, style->meas_info_action_list) {
        *metric = (lyric_kpm_metric){.name = kpm_string(arena, item->meas_name), .id = (uint32_t)item->meas_id};
        if (!metric++->name)
            return false;
    }
    return offer->name;
}

lyric_status kpm_catalog_read(kpm_catalog *catalog, lyric_bytes definition, const char *owner)
{
    asn_arena *arena = &catalog->arena;
    asn_arena_init(arena, KPM_MEMORY_LIMIT);
    asn_octets copy = {asn_arena_copy(arena, definition.size ? definition.data : (const void *)"", definition.size),
                       definition.size};
    if (!copy.data)
        return kpm_no_memory();
    kpm_ran_function_description *decoded = &catalog->decoded;
    asn_error error;
    if (!asn_decode(&kpm_ran_function_description_type, copy, arena, decoded, &error))
        return xapp_fail(LYRIC_BAD_ANSWER, "%s has a KPM definition that does not decode (%s); use lyric_subscribe",
                         owner, error.text);

    lyric_kpm_offer *offer;
    if (!KPM_NEW(arena, offer, decoded->ric_report_style_list.count))
        return kpm_no_memory();
    catalog->public = (lyric_kpm_function){
        .name = kpm_string(arena, decoded->ran_function_name.ran_function_short_name),
        .description = kpm_string(arena, decoded->ran_function_name.ran_function_description),
        .offers = offer,
        .offer_count = decoded->ric_report_style_list.count,
    };
    ASN_EACH (style, decoded->ric_report_style_list)
        if (!read_offer(arena, style, offer++))
            return kpm_no_memory();
    return catalog->public.name && catalog->public.description ? LYRIC_OK : kpm_no_memory();
}

lyric_status lyric_kpm_function_read(lyric_bytes definition, lyric_kpm_function **function)
{
    if (!function || (definition.size && !definition.data))
        return xapp_fail(LYRIC_INVALID, "lyric_kpm_function_read needs a definition and a place for the function");
    *function = NULL;
    kpm_catalog *catalog = calloc(1, sizeof *catalog);
    if (!catalog)
        return kpm_no_memory();
    lyric_status status = kpm_catalog_read(catalog, definition, "the function");
    if (status)
        lyric_kpm_function_free(&catalog->public);
    else
        *function = &catalog->public;
    return status;
}

void lyric_kpm_function_free(lyric_kpm_function *function)
{
    if (!function)
        return;
    kpm_catalog *catalog = CONTAINER_OF(function, kpm_catalog, public);
    asn_arena_free(&catalog->arena);
    free(catalog);
}
