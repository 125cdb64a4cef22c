/* Finds a node's KPM function and reads its definition. */
#include <stdlib.h>

#include "asn1/per.h"
#include "xapp-sdk/kpm/private.h"

/* The arc before the last two is the major version. Version 1 is another encoding altogether. */
const lyric_function *lyric_kpm_find(const lyric_node *node)
{
    return model_function(node, O_RAN_OID "1.[2-9].2.2", "ORAN-E2SM-KPM");
}

static bool read_offer(asn_arena *arena, const kpm_ric_report_style_item *style, lyric_kpm_offer *offer)
{
    lyric_kpm_metric *metric;
    if (!KPM_NEW(arena, metric, style->meas_info_action_list.count))
        return false;
    int64_t number = style->ric_report_style_type;
    *offer = (lyric_kpm_offer){
        .style = number > 0 && number <= UINT32_MAX ? (uint32_t)number : UINT32_MAX,
        .name = model_string(arena, style->ric_report_style_name),
        .metrics = metric,
        .metric_count = style->meas_info_action_list.count,
    };
    ASN_EACH (item, style->meas_info_action_list) {
        *metric = (lyric_kpm_metric){.name = model_string(arena, item->meas_name), .id = kpm_metric_id(item->meas_id)};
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
        .name = model_string(arena, decoded->ran_function_name.ran_function_short_name),
        .description = model_string(arena, decoded->ran_function_name.ran_function_description),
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
