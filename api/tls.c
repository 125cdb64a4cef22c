#include "api/tls.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>

#include "api/secret_file.h"
#include "common/memory.h"

static gnutls_datum_t datum_of(char *text)
{
    return (gnutls_datum_t){(unsigned char *)text, (unsigned)strlen(text)};
}

static int try_out(const tls_identity *identity)
{
    gnutls_certificate_credentials_t trial;
    if (gnutls_certificate_allocate_credentials(&trial) != 0)
        out_of_memory();
    gnutls_datum_t certificate = datum_of(identity->certificate);
    gnutls_datum_t key = datum_of(identity->key);
    int error = gnutls_certificate_set_x509_key_mem(trial, &certificate, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(trial);
    return error;
}

bool tls_load(const settings *config, tls_identity *identity, problem *why)
{
    char certificate[PATH_MAX];
    char key[PATH_MAX];
    if (!*config->api.tls_certificate != !*config->api.tls_key)
        return fail(why, "api.tls_certificate and api.tls_key go together; set both or neither");
    if (!*config->api.tls_key)
        return true;
    if (!settings_file_path(config, config->api.tls_certificate, certificate) ||
        !settings_file_path(config, config->api.tls_key, key))
        return fail(why, "the path of api.tls_certificate or api.tls_key is too long");
    if (!(identity->certificate = secret_file_read("api.tls_certificate", certificate, false, why)) ||
        !(identity->key = secret_file_read("api.tls_key", key, true, why)))
        return false;
    int error = try_out(identity);
    return error >= 0 || fail(why, "%s and %s are not a PEM certificate and its unencrypted key: %s", certificate, key,
                              gnutls_strerror(error));
}

void tls_free(tls_identity *identity)
{
    free(identity->certificate);
    free(identity->key);
}
