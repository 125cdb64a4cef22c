/* The files of tokens, keys and certificates. */
#pragma once

#include "common/base.h"

/* Its text without a byte-order mark, which the caller frees; or NULL. Warns if others can read a private one. */
char *secret_file_read(const char *setting, const char *path, bool is_private, problem *why);
