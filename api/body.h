/* A request's body, as people and their editors write it. */
#pragma once

#include <jansson.h>

#include "asn1/buffer.h"
#include "common/base.h"

/* A new JSON object, which is empty for a blank body; or NULL. */
json_t *body_read(const asn_buffer *body, problem *why);

asn_text without_byte_order_mark(asn_text text);
