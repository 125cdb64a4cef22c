#include "e2mgr/e2mgr.h"

#include "tests/simulation/daemons/manager.h"

DEFINE_MANAGER_LOGIC(e2mgr, &watcher_events);
