/* A growing run of bytes. It starts zero-initialised; setting `size` to 0 empties it and keeps its memory. */
#pragma once

#include "asn1/types.h"

typedef struct {
    uint8_t *data;
    size_t size, capacity;
} asn_buffer;

/* Makes room for `extra` bytes after `size`. Both return false, and change nothing, when memory runs out. */
bool asn_buffer_reserve(asn_buffer *buffer, size_t extra);
bool asn_buffer_append(asn_buffer *buffer, const void *data, size_t size);

/* Leaves the buffer empty and usable. */
void asn_buffer_free(asn_buffer *buffer);
