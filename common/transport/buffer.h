/* Bytes that are appended at one end and consumed from the other. Steady traffic reuses the allocation. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *bytes;
    size_t start, end, capacity;
} byte_fifo;

/* Appends size bytes for the caller to fill. NULL if memory has run out. */
uint8_t *fifo_extend(byte_fifo *fifo, size_t size);
void fifo_consume(byte_fifo *fifo, size_t size);
void fifo_free(byte_fifo *fifo);

static inline size_t fifo_size(const byte_fifo *fifo)
{
    return fifo->end - fifo->start;
}

static inline const uint8_t *fifo_front(const byte_fifo *fifo)
{
    return fifo->bytes + fifo->start;
}
