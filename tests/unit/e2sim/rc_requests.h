/* RC controls for the tests, and the KPM reports that show what they did. */
#pragma once

#include "schema/rc5.h"
#include "tests/unit/e2sim/harness.h"

typedef rc_ran_parameter_structure_item item;

#define MEMBERS(...)                                                                                                   \
    {                                                                                                                  \
        {(item[]){__VA_ARGS__}, sizeof((item[]){__VA_ARGS__}) / sizeof(item)}, true                                    \
    }
#define STRUCTURE(id, ...)                                                                                             \
    {                                                                                                                  \
        id,                                                                                                            \
        {                                                                                                              \
            .choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_STRUCTURE, .ran_p_choice_structure = {                  \
                MEMBERS(__VA_ARGS__)                                                                                   \
            }                                                                                                          \
        }                                                                                                              \
    }
#define LIST_OF_ONE(id, ...)                                                                                           \
    {                                                                                                                  \
        id,                                                                                                            \
        {                                                                                                              \
            .choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_LIST, .ran_p_choice_list = {                            \
                {{&(rc_ran_parameter_structure)MEMBERS(__VA_ARGS__), 1}}                                               \
            }                                                                                                          \
        }                                                                                                              \
    }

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
