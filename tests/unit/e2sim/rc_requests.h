/* RC controls for the tests, and the KPM reports that show what they did. */
#pragma once

#include "schema/rc5.h"
#include "tests/unit/e2sim/harness.h"

typedef rc_ran_parameter_structure_item item;

/*
 * Functions, since clang-tidy takes exponential time over nested initialisers. The members end with an ID of 0. The
 * latest 256 results stay valid.
 */
item structure_item(int64_t id, ...);
item list_item(int64_t id, item entry);
#define STRUCTURE(id, ...) structure_item(id, __VA_ARGS__, (item){0})
#define LIST_OF_ONE(id, ...) list_item(id, STRUCTURE(id, __VA_ARGS__))

#define HOME OCTETS("\x00\xF1\x10")
/* NR-CGIs of gNB 1, in PER. */
#define CELL_1 OCTETS("\x00\x00\xF1\x10\x00\x00\x04\x00\x10")
#define CELL_2 OCTETS("\x00\x00\xF1\x10\x00\x00\x04\x00\x20")

item integer_item(int64_t id, int64_t value);
item octets_item(int64_t id, asn_octets value);
const rc_ran_parameter_value *value_in(const rc_ran_parameter_value_type *element);

typedef struct {
    int64_t style, action;
    uint32_t ue;
    item *tree; /* or NULL */
    asn_octets call;
    bool rejects;
} control_order;

void send_control(sim_node *node, control_order wanted);
void send_handover(sim_node *node, uint32_t ue, asn_octets cell);
void expect_control_failure(e2ap_cause cause);

/* Over the next second. An `sst` or a `cell` of 0 is all. */
double measure(sim_node *node, const char *metric, uint8_t sst, unsigned cell);
