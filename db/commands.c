/* What operators ask of lyric-db. */
#include "db/service.h"

const admin_verb service_verbs[] = {{0}};
