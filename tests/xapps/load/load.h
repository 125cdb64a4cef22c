/* An xApp that loads the simulator's echo function with numbered traffic, and counts all that is amiss with it. */
#ifndef TESTS_XAPPS_LOAD_H
#define TESTS_XAPPS_LOAD_H

#include <jansson.h>
#include <lyric/xapp.h>
#include <string.h>

enum { ECHO = 200, MAX_NODES = 32, STEADY_PER_NODE = 2, PASSING = 8, LABEL_SIZE = 96 };

typedef struct load load;

/* The place of one subscription. */
typedef struct {
    load *owner;
    enum { SLOT_EMPTY, SLOT_ASKED, SLOT_ACTIVE, SLOT_INTERRUPTED } state;
    lyric_handle handle;
    const char *node;
    char label[LABEL_SIZE]; /* its action definition, which comes back in each indication */
    int32_t last_sn;        /* -1 before the first */
    json_int_t indications;
    double restored_s; /* on CLOCK_MONOTONIC */
} slot;

struct load {
    lyric_xapp *app;
    const char *name;
    char **nodes;
    size_t node_count;
    unsigned seed;
    bool calm;
    unsigned ticks;
    size_t open, open_controls; /* requests without a result */
    slot steady[MAX_NODES * STEADY_PER_NODE], passing[PASSING];
    json_t *failed_controls; /* their numbers */
    uint64_t stored_version; /* of the key that holds `writes` */
    bool writing, write_in_doubt;
    struct {
        json_int_t indications, missed, renumbered, dropped, interruptions, ended, subscribed, unsubscribed;
        json_int_t controls, writes, lost_writes, mixed_up;
    } counts;
};

static inline lyric_bytes bytes_of(const char *text)
{
    return (lyric_bytes){(const uint8_t *)text, strlen(text)};
}

static inline bool bytes_are(lyric_bytes bytes, const char *text)
{
    return bytes.size == strlen(text) && memcmp(bytes.data, text, bytes.size) == 0;
}

void subscriptions_fill(load *self);
void subscriptions_churn(load *self);
json_t *subscriptions_view(const load *self);

void control_next(load *self);
void write_next(load *self);

#endif
