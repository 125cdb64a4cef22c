#include "submgr/submgr.h"

#include "tests/simulation/daemons/manager.h"

DEFINE_MANAGER_LOGIC(submgr, &xapp_events);
