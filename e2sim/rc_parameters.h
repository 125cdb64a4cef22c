/* RC's RAN parameters. One table for each use gives both the function definition and the checks of a request. */
#pragma once

#include "e2sim/node.h"
#include "schema/rc.h"

typedef enum { HOLDS_INTEGER, HOLDS_OCTETS, HOLDS_STRUCTURE, HOLDS_LIST } parameter_kind;

/* A table ends with a row whose ID is 0. IDs are below 64. */
typedef struct {
    int64_t id, parent;
    parameter_kind kind;
    const char *name;
} parameter_row;

typedef rc_ran_parameter_structure_item parameter;

/* A tree in the order in which it was sent, each parent before its contents. */
typedef struct {
    struct flat_parameter {
        int64_t id;
        int64_t integer;
        asn_octets octets;
    } * items;
    size_t count;
} flat_parameters;

const parameter_row *parameter_find(const parameter_row *table, int64_t id);
/* Each parameter must be in the table, be of its kind, and come after its parent. */
bool parameters_flatten(sim_node *node, const parameter_row *table, const parameter *items, size_t count,
                        flat_parameters *flat, problem *why);

rc_ran_parameter_value_type parameter_integer(int64_t value);
rc_ran_parameter_value_type parameter_octets(asn_octets value);
rc_ran_parameter_value_type parameter_structure(sim_node *node, parameter only_member);

/* What a row holds, for the function definition. False if it is an element. */
bool parameter_define(sim_node *node, const parameter_row *table, const parameter_row *row,
                      rc_ran_parameter_definition *definition);

/* Adds the rows that have this parent to a list of the function definition. The lists differ in type only. */
#define DEFINE_PARAMETERS(node, table, parent_id, list)                                                                \
    for (const parameter_row *row_ = table; row_->id; row_++)                                                          \
        if (row_->parent == (parent_id)) {                                                                             \
            __auto_type item_ = APPEND(&(node)->sim->scratch, list);                                                   \
            item_->ran_parameter_id = row_->id;                                                                        \
            item_->ran_parameter_name = text_of(row_->name);                                                           \
            item_->has_ran_parameter_definition =                                                                      \
                parameter_define(node, table, row_, &item_->ran_parameter_definition);                                 \
        }
