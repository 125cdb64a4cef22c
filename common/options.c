#include "common/options.h"

#include "common/paths.h"
#include "common/text.h"

static const char **slot_for(shared_options *options, asn_text option)
{
    if (text_is(option, "--dir"))
        return &options->dir;
    if (text_is(option, "--config"))
        return &options->config;
    if (text_is(option, "--set"))
        return &options->overrides[options->override_count++];
    return NULL;
}

bool options_take_shared(int *argc, char **argv, shared_options *options, problem *why)
{
    *options = (shared_options){0};
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        if (options->override_count == MAX_OVERRIDES)
            return fail(why, "too many --set options; put the settings in a file");
        const char *equals = strchrnul(argv[i], '=');
        const char **slot = slot_for(options, (asn_text){argv[i], (size_t)(equals - argv[i])});
        if (!slot)
            argv[kept++] = argv[i];
        else if (*equals)
            *slot = equals + 1;
        else if (i + 1 < *argc)
            *slot = argv[++i];
        else
            return fail(why, "%s needs a value", argv[i]);
    }
    argv[kept] = NULL;
    *argc = kept;
    return true;
}

static bool read_file(const shared_options *options, settings *config, problem *why)
{
    char usual[PATH_MAX];
    const char *path = path_of_settings(options->config, config->dir, usual);
    return !path || settings_read_file(config, path, why);
}

bool options_load_settings(const shared_options *options, settings *config, problem *why)
{
    settings_defaults(config);
    if (!path_of_ric(options->dir, config->dir, why) || !read_file(options, config, why) ||
        !settings_read_environment(config, why))
        return false;
    for (size_t i = 0; i < options->override_count; i++) {
        const char *given = options->overrides[i];
        char name[100];
        TEXT_COPY(name, ((asn_text){given, strcspn(given, "= ")}));
        const char *equals = strchr(given, '=');
        if (!equals)
            return fail(why, "--set %s: expected section.key=value, such as e2.port=36422", name);
        if (!settings_set(config, name, equals + 1, why))
            return fail(why, "--set: %s", why->text);
    }
    return true;
}
