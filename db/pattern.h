/* The regular expressions of JSON Schema, less those that need backtracking. docs/a1.md has the syntax. */
#pragma once

#include "asn1/types.h"
#include "common/base.h"

bool pattern_vet(asn_text pattern, problem *why);

/* Whether a vetted pattern matches anywhere in UTF-8 text. Spends from `work`, and gives up once that is negative. */
bool pattern_matches(asn_text pattern, asn_text text, int64_t *work);
