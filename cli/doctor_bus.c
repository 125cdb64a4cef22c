/* The doctor's checks of the settings and certificates for several hosts. */
#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <time.h>

#include "cli/doctor.h"
#include "common/credentials.h"
#include "common/loop.h"
#include "common/memory.h"
#include "common/places.h"

enum { WARNING_DAYS = 30, DAY_S = 24 * 3600 };

/* Zero, or GnuTLS's reasons against the chain. */
static unsigned doubts_about(gnutls_x509_crt_t *chain, unsigned length, const char *authority)
{
    gnutls_x509_trust_list_t trusted;
    unsigned doubts = GNUTLS_CERT_SIGNER_NOT_FOUND;
    if (gnutls_x509_trust_list_init(&trusted, 0) < 0)
        out_of_memory();
    if (gnutls_x509_trust_list_add_trust_file(trusted, authority, NULL, GNUTLS_X509_FMT_PEM, 0, 0) > 0)
        gnutls_x509_trust_list_verify_crt(trusted, chain, length, 0, &doubts, NULL);
    gnutls_x509_trust_list_deinit(trusted, true);
    return doubts;
}

/* Whether a peer that shows an xApp's certificate, with its authority's, is taken for a daemon. */
static bool trusts_xapps(const bus_credentials *files)
{
    gnutls_datum_t text = {0};
    gnutls_x509_crt_t *authorities = NULL;
    unsigned count = 0;
    bool does = false;
    if (gnutls_load_file(files->xapp_authority, &text) >= 0 &&
        gnutls_x509_crt_list_import2(&authorities, &count, &text, GNUTLS_X509_FMT_PEM, 0) >= 0) {
        for (unsigned i = 0; i < count; i++) {
            does |= !doubts_about(&authorities[i], 1, files->authority);
            gnutls_x509_crt_deinit(authorities[i]);
        }
        gnutls_free(authorities);
    }
    gnutls_free(text.data);
    return does;
}

static void examine_chain(examination *self, const bus_credentials *files, gnutls_x509_crt_t *chain, unsigned length)
{
    const char *path = files->certificate;
    unsigned doubts = doubts_about(chain, length, files->authority);
    long days = (long)((gnutls_x509_crt_get_expiration_time(chain[0]) - time(NULL)) / DAY_S);
    if (doubts & (GNUTLS_CERT_EXPIRED | GNUTLS_CERT_NOT_ACTIVATED))
        finding_add(self, FINDING_FAULT, "bus tls",
                    "%s or its authority has expired or is not valid yet; check the clock, or renew it", path);
    else if (doubts)
        finding_add(self, FINDING_FAULT, "bus tls", "bus.ca has not signed %s; give a daemon's certificate of this RIC",
                    path);
    else if (!gnutls_x509_crt_check_hostname(chain[0], DAEMONS_NAME))
        finding_add(self, FINDING_FAULT, "bus tls",
                    "%s lacks the DNS name " DAEMONS_NAME "; make it with make-bus-certificates", path);
    else if (files->xapp_authority && (!doubts_about(chain, length, files->xapp_authority) || trusts_xapps(files)))
        finding_add(self, FINDING_FAULT, "bus tls",
                    "bus.ca vouches for bus.xapp_ca, so an xApp can pass for a daemon; give xApps a root of their own");
    else if (days < WARNING_DAYS)
        finding_add(self, FINDING_WARNING, "bus tls", "%s expires in %ld days; renew it", path, days);
    else
        finding_add(self, FINDING_OK, "bus tls", "the certificate fits its key and bus.ca, for another %ld days", days);
}

static void examine_certificate(examination *self, const bus_credentials *files)
{
    gnutls_x509_crt_t *chain;
    unsigned length;
    gnutls_certificate_credentials_t pair;
    if (gnutls_certificate_allocate_credentials(&pair) < 0)
        out_of_memory();
    int result = gnutls_certificate_set_x509_key_file(pair, files->certificate, files->key, GNUTLS_X509_FMT_PEM);
    if (result < 0 || (result = gnutls_certificate_get_x509_crt(pair, 0, &chain, &length)) < 0) {
        finding_add(self, FINDING_FAULT, "bus tls", "%s Give bus.certificate with its own bus.key",
                    gnutls_strerror(result));
    } else {
        examine_chain(self, files, chain, length);
        while (length)
            gnutls_x509_crt_deinit(chain[--length]);
        gnutls_free(chain);
    }
    gnutls_certificate_free_credentials(pair);
}

/* What a daemon does when it starts. */
static bool would_start(const settings *config, const bus_credentials *files, problem *why)
{
    event_loop loop;
    if (!loop_open(&loop, why))
        return false;
    bus *hub = loop_bus(&loop);
    bool would = bus_trust(hub, files, why) && (!*config->bus.listen || bus_may_use(hub, config->bus.listen, why)) &&
                 (!*config->bus.core || bus_may_use(hub, config->bus.core, why));
    loop_close(&loop);
    return would;
}

void examine_bus(examination *self)
{
    const settings *config = &self->config;
    if (!*config->bus.listen && !*config->bus.core && !*config->bus.ca)
        return;
    problem why;
    credentials own;
    char path[PATH_MAX];
    const bus_credentials *files = credentials_of(config, &own);
    if (!would_start(config, files, &why)) {
        finding_add(self, FINDING_FAULT, "bus", "%s", why.text);
        return;
    }
    /* A core whose daemons run apart need not have an e2term. */
    if (!place_reaches_e2term(config, &why))
        finding_add(self, *config->bus.core ? FINDING_FAULT : FINDING_WARNING, "bus", "%s", why.text);
    else if (config->bus.allow_plain)
        finding_add(
            self, FINDING_WARNING, "bus",
            "over tcp://, whoever reaches the ports can pass for a daemon; use tls://, and unset bus.allow_plain");
    else
        finding_add(self, FINDING_OK, "bus", "the settings fit together");
    if (!files->certificate)
        return;
    examine_file(self, "bus files", "bus.key", config->bus.key, true, path);
    examine_certificate(self, files);
    if (!files->xapp_authority)
        finding_add(self, FINDING_NOTE, "bus tls", "xApps on other hosts are turned away; for them, set bus.xapp_ca");
    else if (!*config->access.file)
        finding_add(self, FINDING_NOTE, "access",
                    "any xApp with a certificate may do anything here; give every host the same access.file");
}
