/* The API's certificate and key. They are checked here, since libmicrohttpd would not say what is wrong with them. */
#pragma once

#include "common/settings.h"

typedef struct {
    char *certificate, *key; /* PEM; both NULL for plain HTTP */
} tls_identity;

bool tls_load(const settings *config, tls_identity *identity, problem *why);
void tls_free(tls_identity *identity);
