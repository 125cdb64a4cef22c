/*
 * One cell and its UEs. Channels and demand are smooth functions of the seed and the time, so an idle node costs
 * nothing, and all who ask about the same interval get the same answer.
 */
#pragma once

#include "common/base.h"

enum { RADIO_MAX_UES = 1000, RADIO_SLICES = 2 };

typedef enum { DOWNLINK, UPLINK, DIRECTIONS } direction;

typedef struct {
    uint8_t sst, sd[3];
    uint8_t qos_class;              /* both the 5QI and the QCI */
    double demand_kbps[DIRECTIONS]; /* of one UE, on average */
} radio_slice;

extern const radio_slice radio_slices[RADIO_SLICES];

typedef struct {
    uint32_t number; /* from 1; it serves as every identifier that the UE has */
    const radio_slice *slice;
} radio_ue;

typedef struct {
    uint64_t seed;
    unsigned prbs; /* in each direction */
    radio_ue *ues;
    size_t ue_count;
} radio_cell;

/* What one UE had, as means over an interval. */
typedef struct {
    double cqi, rsrp_dbm, rsrq_db;
    double prbs[DIRECTIONS], kbps[DIRECTIONS], delay_ms[DIRECTIONS];
} radio_usage;

void radio_open(radio_cell *cell, uint64_t seed, unsigned prbs, size_t ue_count);
void radio_close(radio_cell *cell);

/* Fills one `usage` per UE. `length_ms` is above 0. */
void radio_measure(const radio_cell *cell, uint64_t start_ms, uint64_t length_ms, radio_usage *usage);
