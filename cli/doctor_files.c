/* The doctor's checks of the RIC's directory, and of the files that settings name. */
#include <errno.h>
#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <libgen.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "api/tokens.h"
#include "cli/doctor.h"
#include "common/access.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

enum { LITTLE_ROOM_MIB = 64 };

void examine_directory(examination *self)
{
    const char *dir = self->config.dir;
    char nearest[PATH_MAX], run[PATH_MAX + sizeof "/run"];
    snprintf(nearest, sizeof nearest, "%s", dir);
    snprintf(run, sizeof run, "%s/run", dir);
    struct stat status = {0};
    struct statvfs disk;
    const char *existing = nearest;
    mode_t unwanted = S_IRWXO | (*self->config.access.group ? S_IRGRP | S_IWGRP : S_IRWXG);
    while (stat(existing, &status) != 0 && strcmp(existing, "/") != 0)
        existing = dirname(nearest);

    if (!S_ISDIR(status.st_mode))
        finding_add(self, FINDING_FAULT, "directory", "%s is not a directory; choose another place with --dir",
                    existing);
    else if (access(existing, W_OK | X_OK) != 0 || (access(run, W_OK | X_OK) != 0 && errno != ENOENT))
        finding_add(self, FINDING_FAULT, "directory",
                    "cannot write in %s: %s; run as its owner, or choose another place with --dir", existing,
                    strerror(errno));
    else if (stat(run, &status) == 0 && (status.st_mode & unwanted))
        finding_add(self, FINDING_WARNING, "directory",
                    "other users can reach the daemons' sockets; run `chmod 700 %s`", run);
    else if (statvfs(existing, &disk) == 0 && disk.f_blocks && disk.f_bavail * disk.f_frsize / MIB < LITTLE_ROOM_MIB)
        finding_add(self, FINDING_WARNING, "directory", "%s has less than %d MiB free; make room for the databases",
                    existing, LITTLE_ROOM_MIB);
    else
        finding_add(self, FINDING_OK, "directory", "%s %s", dir,
                    strcmp(existing, dir) == 0 ? "is writable" : "can be created");
}

bool examine_file(examination *self, const char *check, const char *setting, const char *value, bool is_secret,
                  char path[PATH_MAX])
{
    struct stat status;
    if (!settings_file_path(&self->config, value, path) || stat(path, &status) != 0 || access(path, R_OK) != 0) {
        finding_add(self, FINDING_FAULT, check, "cannot read %s: %s; put it there, or change %s", path, strerror(errno),
                    setting);
        return false;
    }
    if (!S_ISREG(status.st_mode) || !status.st_size) {
        finding_add(self, FINDING_FAULT, check, "%s is empty, or not a file; fill it, or change %s", path, setting);
        return false;
    }
    if (is_secret && (status.st_mode & S_IRWXO))
        finding_add(self, FINDING_WARNING, check, "%s is open to every user; run `chmod 600 %s`", setting, path);
    else
        finding_add(self, FINDING_OK, check, "%s can be read", path);
    return true;
}

static void examine_tokens(examination *self, const char *path)
{
    problem why;
    /* The reader would log what examine_file has found already. */
    log_threshold = LOG_ERROR;
    if (!tokens_load(path, &why))
        finding_add(self, FINDING_FAULT, "api tokens", "%s", why.text);
}

static bool has_expired(gnutls_certificate_credentials_t credentials)
{
    gnutls_datum_t encoded;
    gnutls_x509_crt_t certificate;
    if (gnutls_x509_crt_init(&certificate) < 0)
        out_of_memory();
    bool is_over = gnutls_certificate_get_crt_raw(credentials, 0, 0, &encoded) >= 0 &&
                   gnutls_x509_crt_import(certificate, &encoded, GNUTLS_X509_FMT_DER) >= 0 &&
                   gnutls_x509_crt_get_expiration_time(certificate) < time(NULL);
    gnutls_x509_crt_deinit(certificate);
    return is_over;
}

static void examine_key_pair(examination *self, const char *certificate, const char *key)
{
    gnutls_certificate_credentials_t credentials;
    if (gnutls_certificate_allocate_credentials(&credentials) < 0)
        out_of_memory();
    int result = gnutls_certificate_set_x509_key_file(credentials, certificate, key, GNUTLS_X509_FMT_PEM);
    if (result < 0)
        finding_add(self, FINDING_FAULT, "api tls", "%s Give a PEM certificate, and its PEM key without a passphrase",
                    gnutls_strerror(result));
    else if (has_expired(credentials))
        finding_add(self, FINDING_FAULT, "api tls", "%s has expired; renew it", certificate);
    else
        finding_add(self, FINDING_OK, "api tls", "the key fits the certificate");
    gnutls_certificate_free_credentials(credentials);
}

void examine_api_files(examination *self)
{
    const settings *config = &self->config;
    char tokens[PATH_MAX], certificate[PATH_MAX], key[PATH_MAX];
    if (*config->api.token_file &&
        examine_file(self, "api files", "api.token_file", config->api.token_file, true, tokens))
        examine_tokens(self, tokens);
    if (!*config->api.tls_certificate != !*config->api.tls_key) {
        finding_add(self, FINDING_FAULT, "api tls", "set both api.tls_certificate and api.tls_key, or neither");
    } else if (*config->api.tls_key) {
        bool has_certificate =
            examine_file(self, "api files", "api.tls_certificate", config->api.tls_certificate, false, certificate);
        if (examine_file(self, "api files", "api.tls_key", config->api.tls_key, true, key) && has_certificate)
            examine_key_pair(self, certificate, key);
    }
}

void examine_access_rules(examination *self)
{
    problem why;
    if (!*self->config.access.file)
        return;
    if (access_load(&self->config, &why))
        finding_add(self, FINDING_OK, "access", "the rules can be read");
    else
        finding_add(self, FINDING_FAULT, "access", "%s; mend the file, or change access.file", why.text);
    access_free();
}
