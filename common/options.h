/* The command-line options that every program shares. */
#pragma once

#include "common/settings.h"

#define SHARED_OPTIONS_HELP                                                                                            \
    "  --dir DIR          the RIC's directory (default $LYRIC_DIR, else /var/lib/lyric if you may enter it,\n"         \
    "                     else ~/.local/state/lyric)\n"                                                                \
    "  --config FILE      its settings (default $LYRIC_CONFIG, else /etc/lyric/lyric.ini for /var/lib/lyric,\n"        \
    "                     else DIR/lyric.ini if it exists)\n"                                                          \
    "  --set NAME=VALUE   overrides a setting; `lyric settings` lists them\n"

enum { MAX_OVERRIDES = 128 };

typedef struct {
    const char *dir;
    const char *config;
    const char *overrides[MAX_OVERRIDES];
    size_t override_count;
} shared_options;

/* Takes the shared options out of argv, wherever they stand, and leaves the rest in order. */
bool options_take_shared(int *argc, char **argv, shared_options *options, problem *why);

/* The defaults, overridden by the file, then the environment, then --set. */
bool options_load_settings(const shared_options *options, settings *config, problem *why);
