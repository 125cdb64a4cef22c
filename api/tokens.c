#include "api/tokens.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <strings.h>

#include "api/secret_file.h"
#include "common/memory.h"

enum { MAX_TOKENS = 256, SHORTEST_TOKEN = 32, LONGEST_TOKEN = 512 };

static token tokens[MAX_TOKENS];
static size_t token_count;

static void take_digest(asn_text secret, uint8_t digest[TOKEN_DIGEST_SIZE])
{
    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, secret.data, secret.size, digest) != 0)
        out_of_memory();
}

const token *token_find(asn_text secret)
{
    uint8_t digest[TOKEN_DIGEST_SIZE];
    take_digest(secret, digest);
    const token *found = NULL;
    for (const token *known = tokens; known < tokens + token_count; known++)
        if (gnutls_memcmp(known->digest, digest, sizeof digest) == 0)
            found = known;
    return found;
}

bool tokens_are_needed(void)
{
    return token_count > 0;
}

static bool check_secret(const char *secret, problem *why)
{
    /* RFC 6750, 2.1. */
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~+/=";
    size_t size = strlen(secret);
    if (size < SHORTEST_TOKEN || size > LONGEST_TOKEN)
        return fail(why, "the token has %zu characters, and needs %d to %d; make one with `openssl rand -hex 32`", size,
                    SHORTEST_TOKEN, LONGEST_TOKEN);
    if (secret[strspn(secret, allowed)])
        return fail(why, "a token has only letters, digits and -._~+/=, with no quotes around it");
    const token *same = token_find(text_of(secret));
    return !same || fail(why, "line %d has the same token; give each name its own", same->line);
}

static bool read_line(char *line, int number, problem *why)
{
    const char *words[4];
    size_t count = 0;
    char *rest;
    for (char *word = strtok_r(line, " \t", &rest); word && *word != '#' && count < COUNT_OF(words);
         word = strtok_r(NULL, " \t", &rest))
        words[count++] = word;
    if (!count)
        return true;
    if (count != 3)
        return fail(why, "expected three words: NAME ROLE TOKEN");
    token read = {.is_admin = strcasecmp(words[1], "admin") == 0, .line = number};
    if (!text_is_name(text_of(words[0])))
        return fail(why, "a name has 1 to 64 letters, digits, '.', '_' or '-'");
    if (!read.is_admin && strcasecmp(words[1], "read-only") != 0)
        return fail(why, "the second word is the role, which is admin or read-only");
    if (!check_secret(words[2], why))
        return false;
    for (const token *known = tokens; known < tokens + token_count; known++)
        if (strcmp(known->name, words[0]) == 0)
            return fail(why, "line %d has the same name; choose another", known->line);
    if (token_count == MAX_TOKENS)
        return fail(why, "there are more than %d tokens", MAX_TOKENS);
    TEXT_COPY(read.name, text_of(words[0]));
    take_digest(text_of(words[2]), read.digest);
    tokens[token_count++] = read;
    return true;
}

bool tokens_load(const char *path, problem *why)
{
    char *text = secret_file_read("api.token_file", path, true, why);
    if (!text)
        return false;
    size_t size = strlen(text);
    int number = 0;
    bool is_good = true;
    for (char *line = text; is_good && *line;) {
        char *end = line + strcspn(line, "\r\n");
        char *next = end + (strncmp(end, "\r\n", 2) == 0 ? 2 : *end != '\0');
        *end = '\0';
        is_good = read_line(line, ++number, why);
        line = next;
    }
    explicit_bzero(text, size);
    free(text);
    if (!is_good)
        return fail(why, "%s:%d: %s", path, number, why->text);
    return token_count || fail(why, "%s has no token; add a line NAME ROLE TOKEN", path);
}
