/*
 * A base station's cells and UEs. Channels and demand are smooth functions of the seed and the time, so an idle node
 * costs nothing. There is no history: a quota, a handover or a fade counts for all of each interval measured after it.
 */
#pragma once

#include "common/base.h"

enum { RADIO_MAX_UES = 1000, RADIO_SLICES = 2, RADIO_CELLS = 2 };

typedef enum { DOWNLINK, UPLINK, DIRECTIONS } direction;

typedef struct {
    uint8_t sst, sd[3];
    uint8_t qos_class;              /* both the 5QI and the QCI */
    double demand_kbps[DIRECTIONS]; /* of one UE, on average */
} radio_slice;

extern const radio_slice radio_slices[RADIO_SLICES];

/* Percentages of each cell's PRBs: dedicated <= min <= max, and the slices' minimums add up to at most 100. */
typedef struct {
    int64_t dedicated, min, max;
} radio_quota;

typedef struct {
    uint32_t number; /* from 1; it serves as every identifier that the UE has */
    const radio_slice *slice;
    unsigned cell; /* from 0 */
    double fade_db[RADIO_CELLS];
    uint64_t moved_ms;    /* of its latest handover; UINT64_MAX before the first */
    uint64_t next_ask_ms; /* the RIC is not asked about it before this */
} radio_ue;

typedef struct {
    uint64_t seed;
    unsigned prbs; /* of each cell, in each direction */
    radio_ue *ues;
    size_t ue_count;
    radio_quota quotas[RADIO_SLICES];
    unsigned users;
} radio_site;

/* What one UE had, as means over an interval. */
typedef struct {
    double cqi, rsrp_dbm, rsrq_db;
    double prbs[DIRECTIONS], kbps[DIRECTIONS], delay_ms[DIRECTIONS];
} radio_usage;

/* All UEs start in the first cell. The site lasts until each open and each share has had its close. */
radio_site *radio_open(uint64_t seed, unsigned prbs, size_t ue_count);
radio_site *radio_share(radio_site *site);
void radio_close(radio_site *site);

/* NULL if there is none of that number. */
radio_ue *radio_find_ue(const radio_site *site, int64_t number);
/* What the UE receives from a cell, its own or not. */
double radio_sinr_db(const radio_site *site, const radio_ue *ue, unsigned cell, uint64_t at_ms);
/* Fills one `usage` per UE. `length_ms` is above 0. */
void radio_measure(const radio_site *site, uint64_t start_ms, uint64_t length_ms, radio_usage *usage);

static inline size_t radio_slice_index(const radio_ue *ue)
{
    return (size_t)(ue->slice - radio_slices);
}
