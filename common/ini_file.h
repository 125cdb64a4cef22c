/* INI files as people save them. inih parses; this feeds it clean lines, and puts file and line before each error. */
#pragma once

#include "common/base.h"

/* Optional. The title is trimmed. */
typedef bool ini_section_fn(void *user, const char *title, problem *why);
/* A key that its section has already is an error, and does not get here. */
typedef bool ini_entry_fn(void *user, const char *section, const char *key, const char *value, problem *why);

bool ini_file_read(const char *path, ini_section_fn *on_section, ini_entry_fn *on_entry, void *user, problem *why);
