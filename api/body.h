/* A request's body, as people and their editors write it. */
#pragma once

#include <jansson.h>

#include "asn1/buffer.h"
#include "common/base.h"

/* A new JSON object, which is empty for a blank body; or NULL. */
json_t *body_read(const asn_buffer *body, problem *why);
bool body_is_blank(const asn_buffer *body);

/* Makes 2.0 into 2 at any depth, since JSON Schema, and so the OpenAPI document, counts that as an integer. */
void body_make_whole(json_t *container);

asn_text without_byte_order_mark(asn_text text);
