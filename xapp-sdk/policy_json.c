/* Picks one value out of a policy's JSON, so that the SDK links no JSON library. Nothing reads past the terminator. */
#include <ctype.h>
#include <locale.h>
#include <stdlib.h>

#include "xapp-sdk/core.h"

enum { END = -1 };

static const char *skip_spaces(const char *at)
{
    return at + strspn(at, " \t\r\n");
}

/* The next byte of a string, or END after its closing quote. lyric-db uses \u only for control characters. */
static int string_byte(const char **at)
{
    static const char letters[] = "bfnrt";
    const char *from = *at;
    *at += *from != '\0';
    if (!*from || *from == '"')
        return END;
    if (*from != '\\' || !from[1])
        return (uint8_t)*from;
    if (strncmp(from, "\\u00", 4) == 0 && isxdigit((uint8_t)from[4]) && isxdigit((uint8_t)from[5])) {
        *at = from + 6;
        return (int)strtol((char[]){from[4], from[5], '\0'}, NULL, 16);
    }
    const char *letter = strchr(letters, *(*at)++);
    return letter ? "\b\f\n\r\t"[letter - letters] : (uint8_t)from[1];
}

/* The start of the next member or item, or NULL after the last. */
static const char *next_sibling(const char *at)
{
    for (int depth = 0; *at && depth >= 0;) {
        char mark = *at++;
        if (mark == ',' && !depth)
            return skip_spaces(at);
        depth += (mark == '{' || mark == '[') - (mark == '}' || mark == ']');
        while (mark == '"' && string_byte(&at) != END)
            continue;
    }
    return NULL;
}

static int pointer_byte(const char **at)
{
    if (!**at || **at == '/')
        return END;
    char byte = *(*at)++;
    return byte == '~' && (**at == '0' || **at == '1') ? "~/"[*(*at)++ - '0'] : (uint8_t)byte;
}

static const char *find_member(const char *at, const char *token)
{
    for (; at && *at == '"'; at = next_sibling(at)) {
        const char *key = at + 1;
        const char *wanted = token;
        for (int byte; (byte = string_byte(&key)) == pointer_byte(&wanted);)
            if (byte == END)
                return *(key = skip_spaces(key)) == ':' ? skip_spaces(key + 1) : NULL;
    }
    return NULL;
}

static const char *find_item(const char *at, const char *token)
{
    char *end;
    unsigned long index = strtoul(token, &end, 10);
    if (!isdigit((uint8_t)*token) || (*end && *end != '/'))
        return NULL;
    while (at && index--)
        at = next_sibling(at);
    return at;
}

static const char *find_value(const lyric_policy *policy, const char *pointer)
{
    const char *at = policy && policy->json && pointer ? skip_spaces(policy->json) : NULL;
    for (; at && *pointer; pointer += 1 + strcspn(pointer + 1, "/")) {
        if (*pointer != '/' || (*at != '{' && *at != '['))
            return NULL;
        at = (*at == '{' ? find_member : find_item)(skip_spaces(at + 1), pointer + 1);
    }
    return at;
}

bool lyric_policy_number(const lyric_policy *policy, const char *pointer, double *number)
{
    const char *at = find_value(policy, pointer);
    if (!at || !number || (*at != '-' && !isdigit((uint8_t)*at)))
        return false;
    /* The program's locale may have a decimal comma. */
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", NULL);
    if (!plain)
        return false;
    *number = strtod_l(at, NULL, plain);
    freelocale(plain);
    return true;
}

bool lyric_policy_text(const lyric_policy *policy, const char *pointer, char *text, size_t capacity)
{
    const char *at = find_value(policy, pointer);
    if (!at || !text || *at++ != '"')
        return false;
    size_t size = 0;
    for (const char *ahead = at; string_byte(&ahead) != END;)
        size++;
    if (size >= capacity)
        return false;
    for (size_t i = 0; i < size; i++)
        text[i] = (char)string_byte(&at);
    text[size] = '\0';
    return true;
}
