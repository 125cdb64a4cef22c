#include "e2sim/radio.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* The scheduler decides once a tick. A long interval is sampled in MAX_STEPS wider steps, to bound the work. */
enum { TICK_MS = 100, MAX_STEPS = 64 };

/* The independent random processes of a UE. The last is followed by one more, for the uplink. */
enum { POSITION, SHADOWING, FADING, DEMAND };

const radio_slice radio_slices[RADIO_SLICES] = {
    {.sst = 1, .sd = {0, 0, 1}, .qos_class = 9, .demand_kbps = {14000, 3000}},
    {.sst = 2, .sd = {0, 0, 2}, .qos_class = 7, .demand_kbps = {4000, 1500}},
};

void radio_open(radio_cell *cell, uint64_t seed, unsigned prbs, size_t ue_count)
{
    *cell = (radio_cell){seed, prbs, allocate(ue_count, sizeof *cell->ues), ue_count};
    for (size_t i = 0; i < ue_count; i++)
        cell->ues[i] = (radio_ue){(uint32_t)i + 1, &radio_slices[i % RADIO_SLICES]};
}

void radio_close(radio_cell *cell)
{
    free(cell->ues);
}

/* The SplitMix64 mixing function. */
static uint64_t mix(uint64_t x)
{
    x += 0x9e3779b97f4a7c15;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

/* Uniform in -1..1. */
static double draw(const radio_cell *cell, const radio_ue *ue, unsigned process, uint64_t index)
{
    uint64_t stream = mix(mix(cell->seed) ^ ((uint64_t)ue->number << 8 | process));
    return (double)(mix(stream + index) >> 11) * 0x1p-52 - 1;
}

/* Glides from one draw to the next in `pace_ms`. */
static double wander(const radio_cell *cell, const radio_ue *ue, unsigned process, uint64_t at_ms, uint64_t pace_ms)
{
    double part = (double)(at_ms % pace_ms) / (double)pace_ms;
    double eased = part * part * (3 - 2 * part);
    return draw(cell, ue, process, at_ms / pace_ms) * (1 - eased) +
           draw(cell, ue, process, at_ms / pace_ms + 1) * eased;
}

/* 12 subcarriers of 14 symbols a millisecond, a fifth of them overhead. The uplink has less power. */
static double kbps_per_prb(double cqi, direction way)
{
    double bits_per_symbol = 0.15 + 5.4 * pow((cqi - 1) / 14, 1.4);
    return bits_per_symbol * 12 * 14 * 0.8 * (way == UPLINK ? 0.6 : 1);
}

/* The channel, and what the UE would use if it were alone in a cell without limit. */
static radio_usage wish_of(const radio_cell *cell, const radio_ue *ue, uint64_t at_ms)
{
    double sinr_db = 14 + 6 * draw(cell, ue, POSITION, 0) + 5 * wander(cell, ue, SHADOWING, at_ms, 15000) +
                     2 * wander(cell, ue, FADING, at_ms, 700);
    radio_usage wish = {
        .cqi = fmin(15, fmax(1, round((sinr_db + 7) / 2))),
        .rsrp_dbm = sinr_db - 108,
        .rsrq_db = -10 * log10(12 * (1 + pow(10, -sinr_db / 10))),
    };
    for (direction way = 0; way < DIRECTIONS; way++) {
        wish.kbps[way] = ue->slice->demand_kbps[way] * (1 + 0.7 * wander(cell, ue, DEMAND + way, at_ms, 4000));
        wish.prbs[way] = wish.kbps[way] / kbps_per_prb(wish.cqi, way);
    }
    return wish;
}

/* A full cell cuts every UE's wish by the same factor. */
static void add_tick(const radio_cell *cell, uint64_t at_ms, double weight, radio_usage *usage)
{
    radio_usage wishes[RADIO_MAX_UES];
    double load[DIRECTIONS] = {0};
    for (size_t i = 0; i < cell->ue_count; i++) {
        wishes[i] = wish_of(cell, &cell->ues[i], at_ms);
        for (direction way = 0; way < DIRECTIONS; way++)
            load[way] += wishes[i].prbs[way] / cell->prbs;
    }
    for (size_t i = 0; i < cell->ue_count; i++) {
        const radio_usage *wish = &wishes[i];
        usage[i].cqi += weight * wish->cqi;
        usage[i].rsrp_dbm += weight * wish->rsrp_dbm;
        usage[i].rsrq_db += weight * wish->rsrq_db;
        for (direction way = 0; way < DIRECTIONS; way++) {
            double granted = 1 / fmax(1, load[way]);
            double queueing = 1 / (1 - 0.9 * fmin(1, load[way]));
            usage[i].prbs[way] += weight * granted * wish->prbs[way];
            usage[i].kbps[way] += weight * granted * wish->kbps[way];
            usage[i].delay_ms[way] += weight * (1 + 8 / wish->cqi) * queueing / sqrt(granted);
        }
    }
}

void radio_measure(const radio_cell *cell, uint64_t start_ms, uint64_t length_ms, radio_usage *usage)
{
    memset(usage, 0, cell->ue_count * sizeof *usage);
    uint64_t step_ms = TICK_MS * (1 + (length_ms - 1) / (TICK_MS * MAX_STEPS));
    uint64_t end_ms = start_ms + length_ms;
    for (uint64_t from_ms = start_ms; from_ms < end_ms;) {
        uint64_t tick_ms = from_ms - from_ms % step_ms;
        uint64_t to_ms = tick_ms + step_ms < end_ms ? tick_ms + step_ms : end_ms;
        add_tick(cell, tick_ms, (double)(to_ms - from_ms) / (double)length_ms, usage);
        from_ms = to_ms;
    }
}
