#include "e2sim/radio.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* The scheduler decides once a tick. A long interval is sampled in MAX_STEPS wider steps, to bound the work. */
enum { TICK_MS = 100, MAX_STEPS = 64 };

/* The independent random processes of a UE. There is a DEMAND for each direction, and a set for each cell. */
enum { POSITION, SHADOWING, FADING, DEMAND, PROCESSES = DEMAND + DIRECTIONS };

const radio_slice radio_slices[RADIO_SLICES] = {
    {.sst = 1, .sd = {0, 0, 1}, .qos_class = 9, .demand_kbps = {14000, 3000}},
    {.sst = 2, .sd = {0, 0, 2}, .qos_class = 7, .demand_kbps = {4000, 1500}},
};

radio_site *radio_open(uint64_t seed, unsigned prbs, size_t ue_count)
{
    radio_site *site = NEW(radio_site);
    *site =
        (radio_site){.seed = seed, .prbs = prbs, .ues = allocate(ue_count, sizeof *site->ues), .ue_count = ue_count};
    for (size_t i = 0; i < ue_count; i++)
        site->ues[i] =
            (radio_ue){.number = (uint32_t)i + 1, .slice = &radio_slices[i % RADIO_SLICES], .moved_ms = UINT64_MAX};
    for (size_t i = 0; i < RADIO_SLICES; i++)
        site->quotas[i].max = 100;
    return radio_share(site);
}

radio_site *radio_share(radio_site *site)
{
    site->users++;
    return site;
}

void radio_close(radio_site *site)
{
    if (--site->users)
        return;
    free(site->ues);
    free(site);
}

radio_ue *radio_find_ue(const radio_site *site, int64_t number)
{
    return number >= 1 && (uint64_t)number <= site->ue_count ? &site->ues[number - 1] : NULL;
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
static double draw(const radio_site *site, const radio_ue *ue, unsigned process, uint64_t index)
{
    uint64_t stream = mix(mix(site->seed) ^ ((uint64_t)ue->number << 8 | process));
    return (double)(mix(stream + index) >> 11) * 0x1p-52 - 1;
}

/* Glides from one draw to the next in `pace_ms`. */
static double wander(const radio_site *site, const radio_ue *ue, unsigned process, uint64_t at_ms, uint64_t pace_ms)
{
    double part = (double)(at_ms % pace_ms) / (double)pace_ms;
    double eased = part * part * (3 - 2 * part);
    return draw(site, ue, process, at_ms / pace_ms) * (1 - eased) +
           draw(site, ue, process, at_ms / pace_ms + 1) * eased;
}

/* 12 subcarriers of 14 symbols a millisecond, a fifth of them overhead. The uplink has less power. */
static double kbps_per_prb(double cqi, direction way)
{
    double bits_per_symbol = 0.15 + 5.4 * pow((cqi - 1) / 14, 1.4);
    return bits_per_symbol * 12 * 14 * 0.8 * (way == UPLINK ? 0.6 : 1);
}

/* The nearer a UE is to one cell, the farther it is from the other. */
double radio_sinr_db(const radio_site *site, const radio_ue *ue, unsigned cell, uint64_t at_ms)
{
    double nearness = (cell ? -1 : 1) * draw(site, ue, POSITION, 0);
    return 14 + 6 * nearness + 5 * wander(site, ue, cell * PROCESSES + SHADOWING, at_ms, 15000) +
           2 * wander(site, ue, cell * PROCESSES + FADING, at_ms, 700) - ue->fade_db[cell];
}

/* The channel, and what the UE would use if it were alone in a cell without limit. */
static radio_usage wish_of(const radio_site *site, const radio_ue *ue, uint64_t at_ms)
{
    double sinr_db = radio_sinr_db(site, ue, ue->cell, at_ms);
    radio_usage wish = {
        .cqi = fmin(15, fmax(1, round((sinr_db + 7) / 2))),
        .rsrp_dbm = sinr_db - 108,
        .rsrq_db = -10 * log10(12 * (1 + pow(10, -sinr_db / 10))),
    };
    for (direction way = 0; way < DIRECTIONS; way++) {
        wish.kbps[way] = ue->slice->demand_kbps[way] * (1 + 0.7 * wander(site, ue, DEMAND + way, at_ms, 4000));
        wish.prbs[way] = wish.kbps[way] / kbps_per_prb(wish.cqi, way);
    }
    return wish;
}

/* One slice in one cell and direction. */
typedef struct {
    double wish;    /* as a part of the cell */
    double granted; /* the part of each UE's wish */
    double load;    /* 0 to 1, of what is open to the slice */
} slice_share;

/* Cuts what is wanted by one factor to fit the room. What a slice may not take goes to the others. */
static void share_out(double room, const double *wanted, const double *most, double *given)
{
    bool capped[RADIO_SLICES] = {0};
    for (size_t pass = 0; pass < RADIO_SLICES; pass++) {
        double left = room, asked = 0;
        for (size_t i = 0; i < RADIO_SLICES; i++) {
            left -= capped[i] ? most[i] : 0;
            asked += capped[i] ? 0 : wanted[i];
        }
        double factor = asked > fmax(0, left) ? fmax(0, left) / asked : 1;
        for (size_t i = 0; i < RADIO_SLICES; i++) {
            capped[i] |= factor * wanted[i] > most[i];
            given[i] = capped[i] ? most[i] : factor * wanted[i];
        }
    }
}

/* A slice holds its dedicated PRBs even if idle, and those up to its minimum if it needs them. The rest is shared. */
static void schedule(const radio_quota *quotas, slice_share *shares)
{
    double own[RADIO_SLICES], wanted[RADIO_SLICES], most[RADIO_SLICES], given[RADIO_SLICES], room = 1;
    for (size_t i = 0; i < RADIO_SLICES; i++) {
        own[i] = fmin(shares[i].wish, (double)quotas[i].min / 100);
        wanted[i] = shares[i].wish - own[i];
        most[i] = (double)quotas[i].max / 100 - own[i];
        room -= fmax(own[i], (double)quotas[i].dedicated / 100);
    }
    share_out(room, wanted, most, given);
    for (size_t i = 0; i < RADIO_SLICES; i++)
        room -= given[i];
    for (size_t i = 0; i < RADIO_SLICES; i++) {
        slice_share *share = &shares[i];
        share->granted = share->wish > 0 ? (own[i] + given[i]) / share->wish : 1;
        share->load = fmin(1, fmax(1 - room, 100 * share->wish / fmax(1, (double)quotas[i].max)));
    }
}

static void add_tick(const radio_site *site, uint64_t at_ms, double weight, radio_usage *usage)
{
    radio_usage wishes[RADIO_MAX_UES];
    slice_share shares[RADIO_CELLS][DIRECTIONS][RADIO_SLICES] = {0};
    for (size_t i = 0; i < site->ue_count; i++) {
        const radio_ue *ue = &site->ues[i];
        wishes[i] = wish_of(site, ue, at_ms);
        for (direction way = 0; way < DIRECTIONS; way++)
            shares[ue->cell][way][radio_slice_index(ue)].wish += wishes[i].prbs[way] / site->prbs;
    }
    for (unsigned cell = 0; cell < RADIO_CELLS; cell++)
        for (direction way = 0; way < DIRECTIONS; way++)
            schedule(site->quotas, shares[cell][way]);
    for (size_t i = 0; i < site->ue_count; i++) {
        const radio_usage *wish = &wishes[i];
        usage[i].cqi += weight * wish->cqi;
        usage[i].rsrp_dbm += weight * wish->rsrp_dbm;
        usage[i].rsrq_db += weight * wish->rsrq_db;
        for (direction way = 0; way < DIRECTIONS; way++) {
            const slice_share *share = &shares[site->ues[i].cell][way][radio_slice_index(&site->ues[i])];
            double granted = share->granted, queueing = 1 / (1 - 0.9 * share->load);
            usage[i].prbs[way] += weight * granted * wish->prbs[way];
            usage[i].kbps[way] += weight * granted * wish->kbps[way];
            usage[i].delay_ms[way] += weight * (1 + 8 / wish->cqi) * queueing / sqrt(fmax(granted, 1e-4));
        }
    }
}

void radio_measure(const radio_site *site, uint64_t start_ms, uint64_t length_ms, radio_usage *usage)
{
    memset(usage, 0, site->ue_count * sizeof *usage);
    uint64_t step_ms = TICK_MS * (1 + (length_ms - 1) / (TICK_MS * MAX_STEPS));
    uint64_t end_ms = start_ms + length_ms;
    for (uint64_t from_ms = start_ms; from_ms < end_ms;) {
        uint64_t tick_ms = from_ms - from_ms % step_ms;
        uint64_t to_ms = tick_ms + step_ms < end_ms ? tick_ms + step_ms : end_ms;
        add_tick(site, tick_ms, (double)(to_ms - from_ms) / (double)length_ms, usage);
        from_ms = to_ms;
    }
}
