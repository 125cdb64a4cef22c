#include "common/text.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>

enum { LONGEST_COMPARED = 128 };

char *text_printable(asn_text text, char *to, size_t capacity)
{
    size_t size = MIN(text.size, capacity - 1);
    for (size_t i = 0; i < size; i++)
        to[i] = (char)(text.data[i] >= ' ' && text.data[i] <= '~' ? text.data[i] : '?');
    to[size] = '\0';
    return to;
}

bool text_is_name(asn_text text)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-";
    if (text.size == 0 || text.size >= NAME_SIZE)
        return false;
    for (size_t i = 0; i < text.size; i++)
        if (!memchr(allowed, text.data[i], sizeof allowed - 1))
            return false;
    return true;
}

asn_text text_host(asn_text endpoint)
{
    const char *colon = endpoint.size ? memrchr(endpoint.data, ':', endpoint.size) : NULL;
    asn_text host = {endpoint.data, colon ? (size_t)(colon - endpoint.data) : 0};
    return host.size > 2 && *host.data == '[' ? (asn_text){host.data + 1, host.size - 2} : host;
}

bool text_same_host(asn_text endpoint, asn_text other)
{
    asn_text a = text_host(endpoint);
    asn_text b = text_host(other);
    return a.size && a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
}

bool text_to_integer(const char *text, int64_t least, int64_t most, int64_t *value)
{
    if (!isdigit((unsigned char)text[text[0] == '-']))
        return false;
    char *end;
    errno = 0;
    long long parsed = strtoll(text, &end, 10);
    if (errno || *end || parsed < least || parsed > most)
        return false;
    *value = parsed;
    return true;
}

bool text_matches(const char *patterns, const char *name)
{
    while (*(patterns += strspn(patterns, ", \t"))) {
        size_t size = strcspn(patterns, ", \t");
        char pattern[256];
        if (fnmatch(TEXT_COPY(pattern, ((asn_text){patterns, size})), name, 0) == 0)
            return true;
        patterns += size;
    }
    return false;
}

static size_t edit_distance(const char *a, const char *b)
{
    size_t a_size = strnlen(a, LONGEST_COMPARED);
    size_t b_size = strnlen(b, LONGEST_COMPARED);
    size_t row[LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= b_size; j++)
        row[j] = j;
    for (size_t i = 1; i <= a_size; i++) {
        size_t diagonal = row[0];
        row[0] = i;
        for (size_t j = 1; j <= b_size; j++) {
            size_t replaced = diagonal + (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = MIN(replaced, MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[b_size];
}

void suggestion_offer(suggestion *search, const char *known)
{
    size_t distance = edit_distance(search->typed, known);
    bool near = distance <= strlen(known) / 2;
    if (near && (!search->best || distance < search->distance)) {
        search->best = known;
        search->distance = distance;
    }
}

const char *suggestion_hint(suggestion *search)
{
    if (!search->best)
        return "";
    snprintf(search->hint, sizeof search->hint, " (did you mean %s?)", search->best);
    return search->hint;
}

char *time_text(int64_t unix_us, char text[TIME_TEXT_SIZE])
{
    time_t seconds = unix_us / SECOND_US;
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    size_t size = strftime(text, TIME_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(text + size, TIME_TEXT_SIZE - size, ".%03dZ", (int)(unix_us / 1000 % 1000));
    return text;
}
