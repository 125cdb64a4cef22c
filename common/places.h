/* Where a host's daemons are on the network. A place is "tls://HOST[:PORT]" or "tcp://HOST[:PORT]". */
#pragma once

#include "common/settings.h"

/* What every daemon's certificate is for. */
#define DAEMONS_NAME "lyric"

enum { PLACE_SIZE = 280, DEFAULT_BUS_PORT = 36430, BUS_PORTS = 7, MAX_TERMS = 64 };

typedef struct {
    bool is_plain;
    char host[PLACE_SIZE]; /* an IPv6 address keeps its brackets */
    int64_t port;          /* the first of BUS_PORTS */
} place;

bool place_parse(const char *text, place *parsed);
bool place_is_loopback(const place *where);

/* The bus address of a daemon's socket there. False for a socket that stays on its host, or a malformed place. */
bool place_address(const char *text, const char *daemon, const char *socket, char address[PLACE_SIZE]);

/* Whether that daemon belongs on this host. */
bool place_runs(const settings *config, const char *daemon);
/* Whether the settings give other hosts a way to this host's e2term, if they need one. */
bool place_reaches_e2term(const settings *config, problem *why);
