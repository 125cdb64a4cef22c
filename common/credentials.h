/* The bus's credentials, as the settings give them. */
#pragma once

#include <lyric/xapp.h>

#include "common/bus/bus.h"
#include "common/settings.h"

typedef struct {
    bus_credentials files; /* they point into `paths` */
    char paths[4][PATH_MAX];
} credentials;

/* Returns the files. */
const bus_credentials *credentials_of(const settings *config, credentials *found);

/* For an xApp of the API or of `lyric`. They point into `config` and `found`. */
lyric_options credentials_for_xapp(const settings *config, credentials *found);
