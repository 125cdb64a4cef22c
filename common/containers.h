/* uthash and utlist, with the programs' policy on running out of memory. */
#pragma once

#include "common/lists.h"
#include "common/memory.h"

#define uthash_fatal(message) out_of_memory()
#include <uthash.h>
