#include "api/routes.h"

const route a1_routes[] = {{0}};
