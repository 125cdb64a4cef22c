#include "e2sim/node.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/containers.h"
#include "common/node_id.h"
#include "common/ntp.h"
#include "e2sim/connection.h"
#include "e2sim/function.h"
#include "e2sim/procedures.h"

enum { MAX_DECODED_BYTES = 32 * MIB };

/* A carrier of 20 MHz. */
enum { NR_PRBS = 106, LTE_PRBS = 100 };

void sim_open(simulation *sim, timers *clock, sim_network network, int64_t unix_us)
{
    *sim = (simulation){.clock = clock, .network = network, .started_ms = clock->now_ms(), .started_unix_us = unix_us};
    asn_arena_init(&sim->decoded, MAX_DECODED_BYTES);
    asn_arena_init(&sim->scratch, SIZE_MAX);
}

void sim_close(simulation *sim)
{
    sim_node *node, *next;
    LL_FOREACH_SAFE (sim->nodes, node, next) {
        connection_stop(node);
        functions_close(node);
        components_close(node);
        radio_close(node->radio);
        free(node);
    }
    timer_stop(sim->clock, &sim->admission);
    asn_arena_free(&sim->decoded);
    asn_arena_free(&sim->scratch);
    asn_buffer_free(&sim->encoded);
}

static radio_site *site_for(const simulation *sim, const sim_identity *identity, size_t ue_count, uint64_t seed)
{
    if (identity_layers(identity) != ALL_LAYERS)
        EACH_LISTED (other, sim->nodes)
            if (other->identity.base_station == identity->base_station && other->identity.kind != identity->kind &&
                identity_layers(&other->identity) != ALL_LAYERS)
                return radio_share(other->radio);
    return radio_open(seed * (MAX_BASE_STATION_ID + 1) + identity->base_station,
                      identity_is_lte(identity) ? LTE_PRBS : NR_PRBS, ue_count);
}

sim_node *sim_add_node(simulation *sim, sim_identity identity, size_t ue_count, uint64_t seed)
{
    sim_begin_event(sim);
    sim_node *node = NEW(sim_node);
    node->sim = sim;
    node->identity = identity;
    e2ap_global_e2_node_id id = identity_global_id(&node->identity, &sim->scratch);
    node_identity parts;
    node_identify(&id, &parts);
    node_name(&parts, node->name);
    node->radio = site_for(sim, &identity, ue_count, seed);
    functions_open(node);
    LL_PREPEND(sim->nodes, node);
    sim->node_count++;
    connection_start(node);
    return node;
}

uint64_t sim_now(const simulation *sim)
{
    return sim->clock->now_ms() - sim->started_ms;
}

void sim_begin_event(simulation *sim)
{
    asn_arena_reset(&sim->decoded);
    asn_arena_reset(&sim->scratch);
}

asn_octets sim_encode(simulation *sim, const asn_type *type, const void *value)
{
    asn_octets bytes = encode_value(type, value, &sim->encoded);
    return (asn_octets){must(asn_arena_copy(&sim->scratch, bytes.data, bytes.size)), bytes.size};
}

asn_octets sim_ntp_stamp(simulation *sim, uint64_t at_ms)
{
    uint8_t *stamp = arena_array(&sim->scratch, NTP_SIZE, 1);
    ntp_write(sim->started_unix_us + (int64_t)at_ms * 1000, stamp);
    return (asn_octets){stamp, NTP_SIZE};
}

int64_t sim_time_of_stamp(const simulation *sim, asn_octets stamp)
{
    uint8_t start[NTP_SIZE];
    ntp_write(sim->started_unix_us, start);
    /* The signed difference is right across the wrap in 2036. */
    int64_t since_start = (int64_t)(big_endian(stamp) - big_endian((asn_octets){start, NTP_SIZE}));
    return llround((double)since_start * 0x1p-32 * 1000);
}

uint64_t sim_end_of_wait(const simulation *sim, const e2ap_pdu *failure)
{
    static const uint64_t seconds[] = {1, 2, 5, 10, 20, 60};
    const e2ap_time_to_wait *wait = e2ap_find_ie(failure, E2AP_IE_TIME_TO_WAIT);
    return sim_now(sim) + (wait ? 1000 * seconds[MIN((size_t)*wait, COUNT_OF(seconds) - 1)] : 0);
}

void sim_tell(const sim_node *node, const char *event, json_t *fields)
{
    if (node->sim->on_event) {
        json_t *line = must(json_pack("{ss ss}", "event", event, "node", node->name));
        json_object_update(line, fields);
        node->sim->on_event(line);
        json_decref(line);
    }
    json_decref(fields);
}
