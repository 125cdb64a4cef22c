#include "common/credentials.h"

static const char *path_of(const settings *config, const char *value, char path[PATH_MAX])
{
    settings_file_path(config, value, path);
    return *value ? path : NULL;
}

const bus_credentials *credentials_of(const settings *config, credentials *found)
{
    found->files = (bus_credentials){
        .certificate = path_of(config, config->bus.certificate, found->paths[0]),
        .key = path_of(config, config->bus.key, found->paths[1]),
        .authority = path_of(config, config->bus.ca, found->paths[2]),
        .xapp_authority = path_of(config, config->bus.xapp_ca, found->paths[3]),
        .allows_plain = config->bus.allow_plain,
    };
    return &found->files;
}

lyric_options credentials_for_xapp(const settings *config, credentials *found)
{
    const bus_credentials *files = credentials_of(config, found);
    return (lyric_options){.dir = config->dir,
                           .core = config->bus.core,
                           .certificate = files->certificate ?: "",
                           .key = files->key ?: "",
                           .ca = files->authority ?: "",
                           .allow_plain = files->allows_plain};
}
