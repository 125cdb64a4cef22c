/* The description of /v1 and /metrics: the files of api/openapi/, which are part of the binary. */
#pragma once

#include <jansson.h>

/* A new reference. */
json_t *openapi_document(void);
