/*
 * Certificates. nng cannot tell us a peer's name, so what a peer is follows from the authority that signed it: daemons
 * have one, and xApps another. For the same reason all daemons' certificates have the one name.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/bus/private.h"

#define THREE_FILES "bus.certificate, bus.key and bus.ca (for an xApp, LYRIC_BUS_CERTIFICATE and so on)"

enum { LARGEST_FILE = MIB };

static bool append_file(asn_buffer *text, const char *path, problem *why)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return fail(why, "cannot read %.300s: %s", path, strerror(errno));
    char piece[4 * KIB];
    bool fits = true;
    for (size_t size; fits && (size = fread(piece, 1, sizeof piece, file));)
        fits = text->size < LARGEST_FILE && asn_buffer_append(text, piece, size);
    fits = fits && !ferror(file) && asn_buffer_append(text, "\n", 2);
    fclose(file);
    text->size -= fits; /* the terminator stays behind the text */
    return fits || fail(why, "cannot read %.300s: it must be a PEM file of at most 1 MiB", path);
}

static bool configure(nng_tls_config **config, nng_tls_mode mode, const bus_credentials *files,
                      const asn_buffer texts[3], problem *why)
{
    const char *certificate = (const char *)texts[0].data, *key = (const char *)texts[1].data;
    int error;
    if ((error = nng_tls_config_alloc(config, mode)) ||
        (error = nng_tls_config_auth_mode(*config, NNG_TLS_AUTH_MODE_REQUIRED)) ||
        (error = nng_tls_config_version(*config, NNG_TLS_1_2, NNG_TLS_1_3)) ||
        (mode == NNG_TLS_MODE_CLIENT && (error = nng_tls_config_server_name(*config, DAEMONS_NAME))))
        return fail(why, "nng cannot set up TLS: %s", nng_strerror(error));
    if (nng_tls_config_ca_chain(*config, (const char *)texts[2].data, NULL))
        return fail(why, "%.200s%s%.200s is not an authority's certificate in PEM", files->authority,
                    files->xapp_authority ? " or " : "", files->xapp_authority ?: "");
    return !nng_tls_config_own_cert(*config, certificate, key, NULL) ||
           fail(why, "%.200s and %.200s are not a certificate and its unencrypted key, in PEM", files->certificate,
                files->key);
}

bool bus_trust(bus *hub, const bus_credentials *files, problem *why)
{
    hub->allows_plain = files->allows_plain;
    hub->on_refused = files->on_refused;
    if (hub->tls[TLS_DIALLING] || (!files->certificate && !files->key && !files->authority))
        return true;
    if (!files->certificate || !files->key || !files->authority)
        return fail(why, "TLS needs all of " THREE_FILES);
    asn_buffer texts[3] = {0};
    bool done = (bus_start_nng() || fail(why, "cannot start nng")) && append_file(&texts[0], files->certificate, why) &&
                append_file(&texts[1], files->key, why) && append_file(&texts[2], files->authority, why) &&
                configure(&hub->tls[TLS_DIALLING], NNG_TLS_MODE_CLIENT, files, texts, why) &&
                configure(&hub->tls[TLS_FOR_DAEMONS], NNG_TLS_MODE_SERVER, files, texts, why) &&
                (!files->xapp_authority || append_file(&texts[2], files->xapp_authority, why)) &&
                configure(&hub->tls[TLS_FOR_XAPPS], NNG_TLS_MODE_SERVER, files, texts, why);
    if (texts[1].data)
        explicit_bzero(texts[1].data, texts[1].size);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        asn_buffer_free(&texts[i]);
    if (!done)
        trust_free(hub);
    return done;
}

void trust_free(bus *hub)
{
    for (size_t i = 0; i < COUNT_OF(hub->tls); i++)
        if (hub->tls[i])
            nng_tls_config_free(hub->tls[i]);
    memset(hub->tls, 0, sizeof hub->tls);
}

bool bus_may_use(const bus *hub, const char *address, problem *why)
{
    place where;
    if (!address_is_remote(address))
        return true;
    if (!place_parse(address, &where))
        return fail(why, "'%.300s' is not tls://HOST[:PORT] or tcp://HOST[:PORT]", address);
    if (where.is_plain)
        return hub->allows_plain || place_is_loopback(&where) ||
               fail(why, "%s is neither encrypted nor on loopback; use tls://, or set bus.allow_plain=yes", address);
    return hub->tls[TLS_DIALLING] || fail(why, "%s needs " THREE_FILES, address);
}
