#include "bench/measure.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "asn1/hex.h"

uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

void require(bool holds, const char *format, ...)
{
    if (holds)
        return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    _Exit(EXIT_FAILURE);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    fflush(stdout);
}

const char *read_command(void)
{
    static char line[128];
    ssize_t size = read(STDIN_FILENO, line, sizeof line - 1);
    if (size <= 0)
        _Exit(EXIT_SUCCESS);
    line[size - 1] = '\0';
    return line;
}

asn_octets octets_of_hex(const char *hex)
{
    asn_buffer bytes = {0};
    asn_error error;
    require(asn_hex_read(hex, strlen(hex), &bytes, &error), "not hex: %s", hex);
    return (asn_octets){bytes.data, bytes.size};
}

void tally_add(tally *arrivals, uint64_t count)
{
    if (!count)
        return;
    arrivals->last_ns = now_ns();
    if (!arrivals->count)
        arrivals->first_ns = arrivals->last_ns;
    arrivals->count += count;
}

void tally_serve(tally *arrivals, const char *command)
{
    if (strcmp(command, "clear") == 0)
        *arrivals = (tally){0};
    else
        require(strcmp(command, "count") == 0, "unknown command: %s", command);
    say("{\"received\":%" PRIu64 ",\"seconds\":%.6f}", arrivals->count,
        (double)(arrivals->last_ns - arrivals->first_ns) / NS_PER_S);
}

void latencies_open(latencies *samples, size_t capacity)
{
    *samples = (latencies){.ns = calloc(capacity, sizeof *samples->ns), .capacity = capacity};
    require(samples->ns, "out of memory");
}

void latencies_add(latencies *samples, uint64_t ns)
{
    if (samples->count < samples->capacity)
        samples->ns[samples->count++] = ns;
}

static int ascending(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

uint64_t percentile(uint64_t *values, size_t count, size_t percent)
{
    qsort(values, count, sizeof *values, ascending);
    return values[(count * percent + 99) / 100 - 1];
}

static double percentile_us(latencies *samples, size_t percent)
{
    return (double)percentile(samples->ns, samples->count, percent) / 1000;
}

void latencies_close(latencies *samples, uint64_t sent)
{
    require(samples->count > 0, "nothing came back");
    say("{\"sent\":%" PRIu64 ",\"received\":%zu,\"median_us\":%.1f,\"p99_us\":%.1f,\"max_us\":%.1f}", sent,
        samples->count, percentile_us(samples, 50), percentile_us(samples, 99), percentile_us(samples, 100));
    free(samples->ns);
    *samples = (latencies){0};
}
