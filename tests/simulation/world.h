/*
 * The real e2term, e2mgr, submgr and SDK in one thread, on a virtual clock, between model nodes and model xApps.
 * A seed decides the story and every delay. The models know nothing of the daemons' bookkeeping.
 */
#pragma once

#include <lyric/xapp.h>

#include "common/cause.h"
#include "common/containers.h"
#include "common/pdu.h"
#include "common/text.h"
#include "tests/fakes/clock.h"
#include "tests/fakes/link.h"
#include "tests/simulation/daemons/daemon.h"

enum { NODES = 3, XAPPS = 3, WANTS = 3, FUNCTIONS = 2, ACTIONS = 3, MAX_HELD = 64, MAX_REQUESTS = 1024 };

/* What a subscription asks of a node. Compared as bytes. */
typedef struct {
    uint8_t function, trigger, is_policy;
    uint8_t definitions[ACTIONS]; /* by action ID; 0 if there is no such action */
} terms;

/* Each story has some of these, since a fault can hide what another would show. */
typedef enum { LOSS, DELAY, REPETITION, REFUSAL, OVERTAKING, SLOW_BUS, NOISES } noise;

/* ---- world.c ---- */

typedef enum { NO_KILL, BEFORE_COMMIT, BEFORE_FLUSH, AFTER_FLUSH } kill_point;

typedef struct task task;
struct task {
    const char *name;
    bus *hub; /* NULL while it is not running */
    timers *clock;
    void (*work)(task *self);
    void (*commit)(task *self); /* optional */
    void (*kill)(task *self);
    kill_point doom; /* where its next turn ends, after `reprieve` more */
    unsigned reprieve;
    uint64_t stopped_until_ms;
    uint64_t input_due_ms; /* of what it reads besides the bus */
    task *prev, *next;
};

typedef struct {
    uint64_t stories, turns, kills, breaks, requests, probes, excused;
} tally;

extern struct world {
    settings config;
    timers clock;            /* of the story and the models */
    unsigned noises[NOISES]; /* percentages */
    bool is_logging;
    const char *dir; /* for the databases */
    uint64_t trace;  /* a hash of every message and its time */
    tally *counts;
    task *processes;
} world;

void world_open(uint64_t seed);
void world_add(task *added);
void world_run_for(uint64_t duration_ms);
void world_close(void);

bool happens(noise kind);
void trace_bytes(asn_octets bytes);
void note(const char *format, ...) PRINTF_LIKE(1, 2);
_Noreturn void violation(const char *format, ...) PRINTF_LIKE(1, 2);
#define EXPECT(condition, ...) ((condition) ? (void)0 : violation(__VA_ARGS__))

/* ---- ric.c ---- */

typedef enum { E2TERM, E2MGR, SUBMGR, DAEMONS } daemon_index;

void remove_tree(const char *path);
void ric_open(void);
task *ric_process(daemon_index index);
/* The settings of a daemon that runs. */
settings *ric_configure(daemon_index index);
/* What the associations report to; NULL while e2term is down. */
void *ric_e2term(void);
/* Changes a manager's database behind its back, and kills it. */
void ric_restart_after(daemon_index index, const char *sql);
void ric_close(void);

/* ---- node.c, services.c and wire.c ---- */

typedef struct wire wire;

typedef enum { KIND_V07, KIND_V03, KIND_V02, KIND_UNDECLARED_V02, KIND_CAUTIOUS, KINDS } node_kind;

typedef struct {
    uint16_t id; /* 0 for a free row */
    terms terms;
    uint8_t suspended; /* a bit for each action */
    uint8_t proposed;  /* the actions whose removal the node has asked for */
    int deletions_due;
    bool may_stay;          /* see check.c */
    bool failed_suspension; /* so it may go on reporting what nobody wants */
} holding;

typedef struct {
    char name[NAME_SIZE];
    unsigned index;
    node_kind kind;
    bool refuses_twins; /* as 8.2.1.4 has it; some nodes do not */
    wire *wire;
    bool is_set_up, is_resetting;
    bool has_proposed;                       /* ever, that an action be removed */
    bool has_ended_any, has_ended_operators; /* ever, by asking for its deletion */
    bool was_slow_to_suspend;
    uint8_t transaction;
    uint64_t reset_heard_at; /* the serial at which e2term heard the last Reset Response; NEVER until then */
    uint64_t cleared_at;     /* the serial of the RIC's message that ended the last reset */
    bool lacks[FUNCTIONS];
    unsigned revision;
    holding table[MAX_HELD];
    timer redial;
    uint16_t last_control, unanswered_control; /* their IDs, since the setup */
} model_node;

extern model_node nodes[NODES];

#define EACH_HOLDING(row, node)                                                                                        \
    for (holding *row = (node)->table; row < (node)->table + MAX_HELD; row++)                                          \
        if (row->id)

void nodes_open(void);
void nodes_close(void);
/* `serial` counts the RIC's messages in the order of their sending. */
void node_receive(model_node *node, const e2ap_pdu *pdu, uint64_t serial);
void node_on_wire_lost(model_node *node);
bool node_serves(const model_node *node);
void node_restart(model_node *node);
void node_set_up_again(model_node *node);
void node_reset(model_node *node);
void node_remove(model_node *node);
void node_update_function(model_node *node);

void service_receive(model_node *node, const e2ap_pdu *pdu, uint64_t serial);
void service_require_deletion(model_node *node);
void service_require_modification(model_node *node);
/* An indication's message. */
typedef struct {
    uint8_t node, row;
    terms terms;
} origin;

void service_indicate(model_node *node, const holding *row, unsigned action, uint16_t sequence_number);

/* NULL while e2term is down. */
wire *wire_open(model_node *node);
/* `extra_ms` lets later messages pass it. */
void wire_send(wire *line, const e2ap_pdu *pdu, uint64_t extra_ms);
/* e2term learns of it after the delay. */
void wire_drop(wire *line, uint64_t delay_ms);
void wires_feed_e2term(void);
void wires_lose_e2term(void);
void wires_close(void);

/* ---- xapp.c and operator.c ---- */

typedef struct model_xapp model_xapp;

typedef struct {
    model_xapp *owner;
    lyric_handle handle; /* 0 for a free place */
    model_node *node;
    terms terms;
    uint8_t suspended;
    bool is_established, is_interrupted;
    bool is_changing;
    terms asked; /* by the last change, which may have been made if its result is that the link broke */
    uint8_t asked_suspended;
    bool is_unsure;
    terms made; /* of `asked`, by a node that may have refused to add some actions */
    unsigned heard[ACTIONS];
    origin heard_from;
    int32_t last_sequence_number;
} model_want;

struct model_xapp {
    task process;
    unsigned index;
    char name[16];
    lyric_xapp *app;
    model_want wants[WANTS];
    timer comeback;
};

extern model_xapp xapps[XAPPS];

#define EACH_WANT(want)                                                                                                \
    for (model_xapp *holder = xapps; holder < xapps + XAPPS; holder++)                                                 \
        for (model_want *want = holder->wants; want < holder->wants + WANTS; want++)                                   \
            if (want->handle)

void xapps_open(void);
void xapps_close(void);
void xapp_leave(model_xapp *xapp);
/* These do nothing if the want, or the RIC, is in no state for it. */
void want_subscribe(model_want *want, model_node *node);
void want_unsubscribe(model_want *want);
void want_modify(model_want *want);
void want_suspend(model_want *want);
/* Takes from the SDK what the want now is, where the xApp's callbacks leave that open. */
void want_settle(model_want *want);
void wants_on_change(const model_node *node, terms asked, terms made);
enum { MAY_FAIL, MUST_SUCCEED };
/* False if the SDK refuses it at once. */
bool xapp_control(model_xapp *xapp, model_node *node, unsigned function, bool must_succeed);
void control_on_arrival(const model_node *node, asn_octets message);
/* Checks that each has had its result, and starts counting anew. */
void requests_conclude(void);

typedef enum { UNWANTED, WANTED, EITHER } operator_wish;

void operator_open(void);
void operator_close(void);
/* `successes`, which may be NULL, is counted up if the daemon says that it is done. */
void operator_ask(daemon_index daemon, const char *verb, const model_node *node, unsigned *successes);
/* The operators have at most one subscription on each node, which only submgr's database remembers. */
void operator_toggle_subscription(const model_node *node);
extern const terms operator_terms;
extern operator_wish operator_wishes[NODES];

/* ---- check.c, story.c, wrap.c and scenes.c ---- */

terms terms_from(int64_t function, const e2ap_ric_subscription_details *details);
bool terms_equal(terms a, terms b);
const char *terms_text(terms given);
/* For a world that has come to rest. */
void check_everything(void);

void story_play(uint64_t seed);
void wrap_play(uint64_t seed);

typedef void scene(uint64_t seed);
/* NULL if there is none of that name. */
scene *scene_named(const char *name);
