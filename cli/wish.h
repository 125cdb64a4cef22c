/* The options that describe a subscription. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

// clang-format off
#define DETAIL_OPTIONS \
    {"trigger", required_argument, NULL, 't'}, {"action", required_argument, NULL, 'a'}, \
    {"then", required_argument, NULL, 'w'}, {"order", required_argument, NULL, 'o'}
#define WISH_OPTIONS \
    {"node", required_argument, NULL, 'n'}, {"function", required_argument, NULL, 'f'}, DETAIL_OPTIONS, \
    {"start", required_argument, NULL, 's'}, {"end", required_argument, NULL, 'e'}
// clang-format on

#define WISH_OPTIONS_HELP                                                                                              \
    "  --node NAME        as `lyric nodes` shows it\n"                                                                 \
    "  --function ID      the RAN function, 0 to 4095\n"                                                               \
    "  --trigger HEX      the event trigger definition, such as 0803E7, '08 03 e7' or 08:03:e7\n"                      \
    "  --action ID:TYPE:HEX\n"                                                                                         \
    "                     an ID of 0 to 255; report, insert or policy; the action definition, if any.\n"               \
    "                     Repeat the option for up to 16 actions\n"                                                    \
    "  --then WHAT:MS     for the action before it: continue or halt, if no control comes within MS\n"                 \
    "  --order N          for the action before it: its place in the order of execution, 1 to 255\n"                   \
    "  --start TIME, --end TIME\n"                                                                                     \
    "                     such as 2030-01-31T12:00:00Z, or +60 for 60 seconds from now\n"

/* Starts zeroed, but for what the command itself puts into `request`. */
typedef struct {
    lyric_subscription request;
    bool has_function, has_trigger;
    lyric_action actions[LYRIC_MAX_ACTIONS];
    asn_buffer trigger;
    asn_buffer definitions[LYRIC_MAX_ACTIONS];
} wish;

/* Indexed by lyric_action_type. */
extern const char *const action_type_names[3];

/* Both end in a usage error if something is wrong or missing. */
void wish_take_option(wish *self, const invocation *call, int option);
void wish_check_whole(const wish *self, const invocation *call);

/* What was given, as submgr's arguments. */
json_t *wish_arguments(const wish *self);
void wish_free(wish *self);
