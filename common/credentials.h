/* The bus's credentials, as the settings give them. */
#pragma once

#include "common/bus/bus.h"
#include "common/settings.h"

typedef struct {
    bus_credentials files; /* they point into `paths` */
    char paths[4][PATH_MAX];
} credentials;

/* Returns the files. */
const bus_credentials *credentials_of(const settings *config, credentials *found);
