/*
 * An xApp that a test steers. Each line of input is {"command": NAME, "tag": N, ...}. Each line of output is
 * {"line": KIND, "tag": N, ...}: one "return" for the command, and one line for every callback that it leads to.
 */
#pragma once

#include <jansson.h>
#include <lyric/xapp.h>

/* One command. It is the context pointer of its callbacks, and lives until the xApp is closed. */
typedef struct call {
    lyric_xapp *app;
    json_t *arguments;
    json_t *reply;       /* the members of the "return" line */
    json_t *inner;       /* the command "inside", which the next indication or event runs within its callback */
    lyric_handle handle; /* of its subscription or watch, and so of the inner command */
    struct scratch *scratch;
    struct call *next;
} call;

typedef lyric_status command_fn(call *self);

command_fn list_nodes, find_node, watch_nodes, unwatch_nodes, control, release, query;
command_fn subscribe, unsubscribe, modify, suspend, resume;
command_fn provide, unprovide, assist, refuse_assistance;
command_fn after, every, cancel_timer;
command_fn data_get, data_put, data_delete, data_list, data_watch, data_unwatch;
command_fn policy_register, policy_unregister, policy_report;

void run_inner_command(call *self);

/* ---- values.c ---- */

/* For a mistake of the test. */
_Noreturn void give_up(const char *what, const char *detail);

/* Zeroed, and freed as soon as the SDK call returns, which shows that the library keeps no pointer to it. */
void *scratch_alloc(call *self, size_t size);
void scratch_free(call *self);

/* An absent member reads as zero. */
const char *read_text(const json_t *object, const char *key);
uint64_t read_number(const json_t *object, const char *key);
bool read_flag(const json_t *object, const char *key);
lyric_bytes read_bytes(call *self, const json_t *object, const char *key);
/* The index of the member in `words`, which ends with NULL. A number stands for itself. */
int read_word(const json_t *object, const char *key, const char *const *words);

lyric_cause read_cause(call *self, const json_t *given);

json_t *hex_of(lyric_bytes bytes);
json_t *cause_of(const lyric_cause *cause);
json_t *entry_of(const lyric_entry *entry);
json_t *result_of(const lyric_result *result);

/* These take the reference. */
void add_reply(call *self, const char *key, json_t *value);
void print_line(const call *self, const char *kind, json_t *members);

lyric_result_fn print_result;
/* Adds what a _wait form gave to the reply. */
lyric_status waited(call *self, lyric_status status, const lyric_result *const *result);
