#include "api/routes.h"

static const char *const paging[] = {"limit", "after", NULL};

const route routes[] = {
    {"GET", "/v1/health", report_health, NULL, NULL, NULL},
    {"GET", "/v1/nodes", relay_list, "e2mgr", "nodes", paging},
    {"GET", "/v1/nodes/{name}", relay_object, "e2mgr", "node", NULL},
    {"GET", "/v1/subscriptions", relay_list, "submgr", "subscriptions", paging},
    {0},
};
