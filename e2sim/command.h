/* The lines that steer a running simulator. docs/simulator.md defines them. */
#pragma once

#include "e2sim/node.h"

enum { MAX_COMMAND_SIZE = 64 * KIB, MAX_COMMAND_WORDS = 64 };

/* The reply, or NULL for a blank line. */
json_t *command_run(simulation *sim, asn_text line);

/* One command, for one node. */
typedef struct {
    sim_node *node;
    char **words;   /* after the command's name; all past the last are NULL */
    json_t *result; /* an object, to be added to */
    problem *why;
} command_call;

typedef struct {
    const char *name, *arguments;
    size_t least, most; /* words */
    bool (*run)(const command_call *call);
    bool needs_ric;
} command;

/* Ends with a row without a name. */
extern const command commands[];

/* Each adds its fields to `result`. */
void describe_node(const sim_node *node, json_t *result);
void describe_radio(const sim_node *node, json_t *result);
void describe_subscriptions(const sim_node *node, json_t *result);
