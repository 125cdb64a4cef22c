/*
 * The simulation and its nodes. They take events and a clock, and act through `sim_network`, so they hold no sockets.
 * What a node builds or decodes lives in the simulation's arenas until the next event.
 */
#pragma once

#include <jansson.h>

#include "asn1/buffer.h"
#include "common/node_id.h"
#include "common/timer.h"
#include "e2sim/behaviour.h"
#include "e2sim/endpoint.h"
#include "e2sim/identity.h"
#include "e2sim/radio.h"

typedef struct sim_node sim_node;
typedef struct sim_link sim_link;
typedef struct sim_subscription sim_subscription;
typedef struct call_processes call_processes;

typedef struct ran_function ran_function;

typedef enum {
    LINK_JOINING, /* connecting, or not yet acknowledged as this node's */
    LINK_IN_USE,
    LINK_ENDING, /* given up; it only waits for the network's sim_link_down */
} sim_link_state;

/* One TNL association of a node. */
struct sim_link {
    sim_node *node;
    unsigned number; /* the one that carries E2 Setup is 1 */
    sim_link_state state;
    e2ap_tnl_usage usage;
    sim_endpoint ric, local; /* an empty `ric` is the configured one; the network fills both before sim_link_up */
    timer joining;
    void *handle; /* the network's */
    sim_link *prev, *next;
};

/* The network answers later: sim_link_up, sim_link_receive, and exactly one sim_link_down for each link it took. */
typedef struct {
    bool (*connect)(void *user, sim_link *link, problem *why);
    bool (*send)(void *user, sim_link *link, uint16_t stream, asn_octets pdu); /* false if it has no room */
    void (*abort)(sim_link *link);
    void (*close)(sim_link *link); /* after what has been sent */
    void *user;
} sim_network;

typedef struct {
    timers *clock;
    sim_network network;
    void (*on_event)(const json_t *event); /* optional */
    uint64_t started_ms;
    int64_t started_unix_us;

    sim_node *nodes;
    size_t node_count, ready_count;
    sim_node *queue;      /* nodes that wait for their turn to connect */
    size_t joining_count; /* nodes between their connect and the answer to their setup */
    timer admission;
    uint64_t indications_sent, indications_dropped;

    asn_arena decoded; /* what the RIC sent; bounded */
    asn_arena scratch;
    asn_buffer encoded;
} simulation;

typedef enum {
    NODE_RESTING, /* without an association, until its next attempt */
    NODE_QUEUED,
    NODE_CONNECTING,
    NODE_SETTING_UP,
    NODE_REFUSED, /* connected, until it may repeat its setup */
    NODE_READY,
    NODE_REMOVED, /* by E2 Removal, until it is told to connect */
} sim_node_state;

struct sim_node {
    simulation *sim;
    sim_identity identity;
    char name[NAME_SIZE];
    radio_site *radio; /* the parts of a split gNB share one */
    sim_link *links, *ending_links;
    unsigned latest_link_number;
    sim_endpoint alternative_ric; /* from a Setup Failure; empty if none */
    behaviour behaviours[PROCEDURE_CODES];
    bool traced;

    sim_node_state state;
    timer state_timer;
    unsigned attempts;        /* since it last stayed connected for a while */
    uint64_t next_attempt_ms; /* no connect or setup before this */
    uint8_t transaction_id;   /* of its latest global procedure */

    /* The Time To Wait of a failed update. */
    uint64_t next_service_update_ms, next_configuration_update_ms;

    ran_function *functions;
    struct added_amf *added_amfs;
    sim_subscription *subscriptions;
    call_processes *calls; /* NULL until the first INSERT */
    struct exchange *exchanges;
    struct postponed_request *postponed;
    struct connection_update *connection_update; /* the one in progress */
    struct assistance_series *assistance;
    uint16_t assistance_number;
    struct load_measurement *measurements;
    int64_t latest_measurement_id, load_percent;
    bool overloaded;

    sim_node *next, *queue_prev, *queue_next;
};

void sim_open(simulation *sim, timers *clock, sim_network network, int64_t unix_us);
/* The network must make no more calls. */
void sim_close(simulation *sim);
/* The node starts to connect by itself. */
sim_node *sim_add_node(simulation *sim, sim_identity identity, size_t ue_count, uint64_t seed);

/* Milliseconds since sim_open: the time of everything in a node. */
uint64_t sim_now(const simulation *sim);
void sim_begin_event(simulation *sim);
asn_octets sim_encode(simulation *sim, const asn_type *type, const void *value);

/* To and from the 8 octets of an NTP time stamp. A time before sim_open is negative. */
asn_octets sim_ntp_stamp(simulation *sim, uint64_t at_ms);
int64_t sim_time_of_stamp(const simulation *sim, asn_octets stamp);

/* The number that up to 8 octets hold. */
static inline uint64_t big_endian(asn_octets octets)
{
    return bits_value((asn_bits){octets.data, 8 * octets.size});
}

/* When the Time To Wait of a failure message ends, which is now if it has none. */
uint64_t sim_end_of_wait(const simulation *sim, const e2ap_pdu *failure);

/* Tells whoever steers the simulator. Takes `fields`, which may be NULL. */
void sim_tell(const sim_node *node, const char *event, json_t *fields);
