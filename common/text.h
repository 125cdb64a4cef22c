/* Text that comes from users and peers. */
#pragma once

#include <string.h>

#include "asn1/types.h"
#include "common/base.h"
#include "common/clock.h"

/* Of a node, an xApp or an e2term, with the terminator. */
enum { NAME_SIZE = 65 };

/* For "%.*s". */
#define TEXT_ARGS(text) (int)(text).size, (text).size ? (text).data : ""

static inline asn_text text_of(const char *string)
{
    return (asn_text){string, strlen(string)};
}

static inline bool same_octets(asn_octets a, asn_octets b)
{
    return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool text_is(asn_text text, const char *string)
{
    return text.size == strlen(string) && (!text.size || memcmp(text.data, string, text.size) == 0);
}

/* Copies what fits, with '?' for all but printable ASCII, and returns `to`. */
char *text_printable(asn_text text, char *to, size_t capacity);
#define TEXT_COPY(array, text) text_printable(text, array, sizeof(array))

/* 1 to 64 letters, digits, '.', '_' and '-'. */
bool text_is_name(asn_text text);

/* The address in "192.0.2.1:36421" or "[2001:db8::1]:36421". */
asn_text text_host(asn_text endpoint);
bool text_same_host(asn_text endpoint, asn_text other);

/* A whole decimal number within the bounds, with nothing around it. */
bool text_to_integer(const char *text, int64_t least, int64_t most, int64_t *value);

/* Whether a name fits any of some comma-separated shell patterns, such as "gnbd_*, gnb_001_*". */
bool text_matches(const char *patterns, const char *name);

/* Finds what the user probably meant: set `typed`, offer every known word, and read `best`. */
typedef struct {
    const char *typed;
    const char *best; /* NULL if nothing is near */
    size_t distance;
    char hint[160];
} suggestion;

void suggestion_offer(suggestion *search, const char *known);
/* " (did you mean X?)", or "". */
const char *suggestion_hint(suggestion *search);

enum { TIME_TEXT_SIZE = 40 };
/* RFC 3339 in UTC, to the millisecond. Returns `text`. */
char *time_text(int64_t unix_us, char text[TIME_TEXT_SIZE]);
