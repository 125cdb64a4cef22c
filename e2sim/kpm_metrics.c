#include "e2sim/kpm_metrics.h"

#include <math.h>

#include "common/memory.h"

typedef enum { CONNECTIONS, CQI, RSRP, RSRQ, PRBS, PRB_PERCENT, KBPS, KBITS, DELAY_TENTHS_MS } quantity;

/* Sums are reported as integers, and means as reals. */
typedef enum { SUM, MEAN } aggregate;

struct sim_metric {
    const char *name;
    unsigned layers; /* any of which can measure it */
    aggregate over_ues;
    quantity what;
    direction way;
};

/* A metric's ID is its place here, from 1. */
static const sim_metric metrics[] = {
    {"DRB.UEThpDl", LAYER_RLC_MAC, MEAN, KBPS, DOWNLINK},
    {"DRB.UEThpUl", LAYER_RLC_MAC, MEAN, KBPS, UPLINK},
    {"RRU.PrbUsedDl", LAYER_RLC_MAC, SUM, PRBS, DOWNLINK},
    {"RRU.PrbUsedUl", LAYER_RLC_MAC, SUM, PRBS, UPLINK},
    {"RRU.PrbTotDl", LAYER_RLC_MAC, SUM, PRB_PERCENT, DOWNLINK},
    {"RRU.PrbTotUl", LAYER_RLC_MAC, SUM, PRB_PERCENT, UPLINK},
    {"DRB.RlcSduDelayDl", LAYER_RLC_MAC, MEAN, DELAY_TENTHS_MS, DOWNLINK},
    {"DRB.RlcDelayUl", LAYER_RLC_MAC, MEAN, DELAY_TENTHS_MS, UPLINK},
    {"DRB.RlcSduTransmittedVolumeDL", LAYER_RLC_MAC, SUM, KBITS, DOWNLINK},
    {"DRB.RlcSduTransmittedVolumeUL", LAYER_RLC_MAC, SUM, KBITS, UPLINK},
    {"DRB.PdcpSduVolumeDL", LAYER_PDCP, SUM, KBITS, DOWNLINK},
    {"DRB.PdcpSduVolumeUL", LAYER_PDCP, SUM, KBITS, UPLINK},
    {"RRC.ConnMean", LAYER_RRC, SUM, CONNECTIONS, DOWNLINK},
    {"RRC.ConnMax", LAYER_RRC, SUM, CONNECTIONS, DOWNLINK},
    {"CQI", LAYER_RLC_MAC, MEAN, CQI, DOWNLINK},
    {"RSRP", LAYER_RLC_MAC | LAYER_RRC, MEAN, RSRP, DOWNLINK},
    {"RSRQ", LAYER_RLC_MAC | LAYER_RRC, MEAN, RSRQ, DOWNLINK},
};

static bool is_offered(const sim_node *node, const sim_metric *metric, bool per_ue)
{
    return (metric->layers & identity_layers(&node->identity)) && !(per_ue && metric->what == CONNECTIONS);
}

kpm_measurement_info_action_list metrics_offered(sim_node *node, bool per_ue)
{
    kpm_measurement_info_action_list list = {0};
    ARENA_LIST(&node->sim->scratch, list, COUNT_OF(metrics));
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        if (is_offered(node, &metrics[i], per_ue))
            list.items[list.count++] = (kpm_measurement_info_action_item){
                .meas_name = text_of(metrics[i].name), .has_meas_id = true, .meas_id = (int64_t)i + 1};
    return list;
}

const sim_metric *metric_find(const sim_node *node, const kpm_measurement_type *type, bool per_ue)
{
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        if ((type->choice == KPM_MEASUREMENT_TYPE_MEAS_NAME && text_is(type->meas_name, metrics[i].name)) ||
            (type->choice == KPM_MEASUREMENT_TYPE_MEAS_ID && type->meas_id == (int64_t)i + 1))
            return is_offered(node, &metrics[i], per_ue) ? &metrics[i] : NULL;
    return NULL;
}

static double share_of(const metric_tally *tally, const radio_usage *usage)
{
    direction way = tally->metric->way;
    switch (tally->metric->what) {
    case CQI:
        return usage->cqi;
    case RSRP:
        return usage->rsrp_dbm;
    case RSRQ:
        return usage->rsrq_db;
    case PRBS:
        return usage->prbs[way];
    case PRB_PERCENT:
        return 100 * usage->prbs[way] / tally->prbs;
    case KBPS:
        return usage->kbps[way];
    case KBITS:
        return usage->kbps[way] * (double)tally->period_ms / 1000;
    case DELAY_TENTHS_MS:
        return 10 * usage->delay_ms[way];
    case CONNECTIONS:
        break;
    }
    return 1;
}

void tally_add(metric_tally *tally, const radio_usage *usage)
{
    tally->sum += share_of(tally, usage);
    tally->ue_count++;
}

kpm_measurement_record_item tally_result(const metric_tally *tally)
{
    if (tally->metric->over_ues == SUM)
        return (kpm_measurement_record_item){.choice = KPM_MEASUREMENT_RECORD_ITEM_INTEGER,
                                             .integer = llround(fmin(tally->sum, UINT32_MAX))};
    if (!tally->ue_count)
        return (kpm_measurement_record_item){.choice = KPM_MEASUREMENT_RECORD_ITEM_NO_VALUE};
    /* Quarters are exact in binary, so they encode and print short. */
    return (kpm_measurement_record_item){.choice = KPM_MEASUREMENT_RECORD_ITEM_REAL,
                                         .real = round(4 * tally->sum / (double)tally->ue_count) / 4};
}
