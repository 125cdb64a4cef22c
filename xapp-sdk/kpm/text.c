/* Lists from users. */
#include "xapp-sdk/kpm/private.h"

lyric_status kpm_split(asn_arena *arena, const char *text, char separator, const char *what, kpm_words *words)
{
    *words = (kpm_words){0};
    if (!text)
        return LYRIC_OK;
    size_t most = 1;
    for (const char *at = text; *at; at++)
        most += *at == separator;
    if (most > LYRIC_KPM_MAX_ITEMS)
        return xapp_fail(LYRIC_INVALID, "the request has more than %d %s", LYRIC_KPM_MAX_ITEMS, what);
    char *rest = asn_arena_copy(arena, text, strlen(text) + 1);
    if (!rest || !KPM_NEW(arena, words->items, most))
        return kpm_no_memory();

    while (rest) {
        char *word = strsep(&rest, (char[]){separator, 0});
        word += strspn(word, " ");
        size_t size = strlen(word);
        while (size && word[size - 1] == ' ')
            word[--size] = 0;
        if (size)
            words->items[words->count++] = word;
    }
    return LYRIC_OK;
}
