#include "xapp-sdk/kpm/oai.h"

bool kpm_like_oai(const lyric_kpm_function *function)
{
    bool has_style_4 = false;
    for (size_t i = 0; i < function->offer_count; i++) {
        uint32_t style = function->offers[i].style;
        if (style == LYRIC_KPM_ONE_UE || style == LYRIC_KPM_UES_BY_METRIC || style == LYRIC_KPM_LISTED_UES)
            return false;
        has_style_4 |= style == LYRIC_KPM_MATCHING_UES;
    }
    return has_style_4;
}

bool node_like_oai(const lyric_node *node)
{
    const lyric_function *found = lyric_kpm_find(node);
    lyric_kpm_function *function = NULL;
    bool alike = found && !lyric_kpm_function_read(found->definition, &function) && kpm_like_oai(function);
    lyric_kpm_function_free(function);
    return alike;
}
