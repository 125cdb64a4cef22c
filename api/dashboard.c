#include "api/routes.h"

const route dashboard_routes[] = {{0}};
