#include "common/transport/buffer.h"

#include <stdlib.h>
#include <string.h>

/* An emptied buffer keeps no more than this, so that a burst does not stay resident on every association. */
enum { KEPT_CAPACITY = 16 * 1024 };

uint8_t *fifo_extend(byte_fifo *fifo, size_t size)
{
    size_t held = fifo_size(fifo);
    /* Moving only once as much has been consumed keeps the cost per byte constant. */
    if (size > fifo->capacity - fifo->end && fifo->start > 0 && fifo->start >= held) {
        memmove(fifo->bytes, fifo_front(fifo), held);
        fifo->start = 0;
        fifo->end = held;
    }
    if (size > fifo->capacity - fifo->end) {
        size_t capacity = fifo->end + size + fifo->capacity;
        uint8_t *bytes = realloc(fifo->bytes, capacity);
        if (!bytes)
            return NULL;
        fifo->bytes = bytes;
        fifo->capacity = capacity;
    }
    fifo->end += size;
    return fifo->bytes + fifo->end - size;
}

void fifo_consume(byte_fifo *fifo, size_t size)
{
    fifo->start += size;
    if (fifo->start < fifo->end)
        return;
    fifo->start = fifo->end = 0;
    if (fifo->capacity > KEPT_CAPACITY)
        fifo_free(fifo);
}

void fifo_free(byte_fifo *fifo)
{
    free(fifo->bytes);
    *fifo = (byte_fifo){0};
}
