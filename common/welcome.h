/* How each daemon's link with an xApp begins and ends. */
#pragma once

#include "common/access.h"
#include "common/bus/link.h"
#include "common/settings.h"
#include "common/text.h"

enum { SESSION_SIZE = 16, SESSION_TAG_SIZE = 9 };

/* The start of a session in hex, by which operators can match what the daemons say of one xApp. Returns `tag`. */
char *session_tag(const uint8_t session[SESSION_SIZE], char tag[SESSION_TAG_SIZE]);

/* Tells the xApp, if it has a link, and turns it away from now on. The latest 1024 sessions are remembered. */
void session_evict(const uint8_t session[SESSION_SIZE], bus_link *link);

/* Room for the links of xApps that are being turned away or replaced. */
static inline size_t xapp_link_limit(const settings *config)
{
    return (size_t)config->xapp.max_count * 2 + 16;
}

typedef struct {
    char name[NAME_SIZE];
    grant rights;
} newcomer;

/* Answers a Hello with Welcome, or with Goodbye and the reason. `others` counts the daemon's xApps besides this one. */
bool welcome_xapp(bus_link *link, const bus_hello *hello, size_t others, const settings *config, newcomer *welcomed);

/* After the rules were read again. False if the xApp's have changed, and it must say Hello anew. `link` may be NULL. */
bool welcome_renew(bus_link *link, grant *rights);
