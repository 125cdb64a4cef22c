/* Bearer tokens, from a file with a line "NAME ROLE TOKEN" for each. Only their digests are kept. */
#pragma once

#include "common/text.h"

enum { TOKEN_DIGEST_SIZE = 32 };

typedef struct {
    char name[NAME_SIZE];
    bool is_admin;
    uint8_t digest[TOKEN_DIGEST_SIZE];
    int line;
} token;

/* Once per process. No message quotes the file, since any word of it may be a secret. */
bool tokens_load(const char *path, problem *why);
bool tokens_are_needed(void);

/* NULL if there is no such. The time that it takes does not depend on how near the guess is. */
const token *token_find(asn_text secret);
