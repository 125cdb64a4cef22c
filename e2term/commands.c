/* What operators ask of e2term. */
#include "e2term/e2term.h"

const admin_verb e2term_verbs[] = {{0}};
