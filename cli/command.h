/* What a sub-command of `lyric` is, and what they all share. Each is a row of the table in main.c. */
#pragma once

#include <getopt.h>
#include <lyric/xapp.h>

#include "asn1/buffer.h"
#include "common/options.h"

typedef struct command command;

typedef struct {
    const command *command;
    int argc; /* argv[0] is the sub-command's name; the shared options are taken out */
    char **argv;
    shared_options shared;
} invocation;

struct command {
    const char *name;
    const char *summary;
    const char *usage;   /* what follows the name */
    const char *options; /* lines of --help; may be NULL */
    const char *examples;
    int (*run)(invocation *call);
};

extern const command up_command, demo_command, nodes_command, node_command, subscribe_command, settings_command;
extern const command policy_types_command, policy_type_command, policies_command, policy_command;
extern const command backup_command, restore_command, reload_command;
extern const command reset_command, remove_command, service_query_command, connection_update_command, audit_command,
    load_command;
extern const command status_command, doctor_command, events_command, trace_command, kpm_command, control_command,
    query_command, subscriptions_command, subscription_command, xapps_command, xapp_command, evict_command,
    claims_command;
extern const command terms_command, drain_command;

enum { LAST_ACTION_ID = 255 };

#define NO_NODE_GIVEN "the node's name is missing (`lyric nodes` lists the names)"

/* Besides those of every program. */
enum { EXIT_NOT_FOUND = 4, EXIT_NOT_NOW = 5, EXIT_TIMEOUT = 6 };

// clang-format off
#define JSON_OPTION {"json", no_argument, NULL, 'j'}
// clang-format on
#define JSON_OPTION_HELP "  --json             the answer, or the refusal, as a JSON object\n"
#define JSON_LIST_HELP "  --json             an array of objects in place of the table\n"

/*
 * The `val` of the next option, with its value in `optarg`, or 0 after the last. `known` ends with an empty row.
 * Exits for --help, and as usage_error does for anything that is not known.
 */
int next_option(invocation *call, const struct option *known);

/* The same for a command about one node, whose name may stand anywhere among the options and must be there. */
int next_node_option(invocation *call, const struct option *known, const char **node);

/* The same for any one operand. `missing` is the usage error for its absence; NULL makes it optional. */
int next_target_option(invocation *call, const struct option *known, const char **target, const char *missing);

/* The next word, if it is not an option. Otherwise NULL. */
const char *next_operand(const invocation *call);

/* For a command with no option but --json: whether that is given. `target` is NULL if it has no operand either. */
bool read_json_flag(invocation *call, const char **target, const char *missing);

/* A whole number within the bounds, or a usage error that names `what`. */
int read_number(const invocation *call, const char *what, const char *text, int least, int most);

/* Hex as people write it, in place of what `home` held, or a usage error that names `what`. */
lyric_bytes read_hex(const invocation *call, const char *what, const char *text, asn_buffer *home);

/* Says what is wrong with the command line, and exits with EXIT_USAGE. */
_Noreturn void usage_error(const invocation *call, const char *format, ...) PRINTF_LIKE(2, 3);

/* One line on standard error. */
void tell(const char *format, ...) PRINTF_LIKE(1, 2);

/* The RIC's directory, for commands that need no other setting. Exits if there is none. */
void ric_directory(const invocation *call, char dir[PATH_MAX]);

/* The same with the settings, for commands that ask a running RIC. If those are faulty, it warns and gives defaults. */
void ric_settings(const invocation *call, settings *config);
