/* RAN function definitions as operators see them, decoded by the SDK. For the API and the command line. */
#pragma once

#include <jansson.h>

/*
 * `node` is e2mgr's answer to the verb "node". Each of its functions gains "model" ("kpm", "rc" or null) and, if it has
 * a model, "decoded" or "decode_error". api/openapi/schemas.json describes them.
 */
void view_decode_functions(json_t *node);

/* "kpm", "rc" or NULL, for one of those functions. */
const char *view_function_model(const json_t *function);
