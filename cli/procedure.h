/* A command that has a daemon run one E2AP procedure with one node. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

typedef struct {
    const char *daemon;           /* the verb is the command's name */
    const struct option *options; /* JSON_OPTION among them */
    /* Puts any other option into the arguments. */
    void (*take)(const invocation *call, int option, json_t *arguments);
    /* Optional. Ends in a usage error if the options make no sense together. */
    void (*check)(const invocation *call, const json_t *arguments);
    void (*print)(const char *node, const json_t *answer);
    /* Optional. A list in the answer that makes it a failure unless it is empty. */
    const char *failures;
} procedure;

int procedure_run(invocation *call, const procedure *what);

/* For `take`. Both take the reference to `value`. Setting a member twice is a usage error, which names `options`. */
void argument_set(const invocation *call, const char *options, json_t *arguments, const char *member, json_t *value);
void argument_append(json_t *arguments, const char *member, json_t *value);
