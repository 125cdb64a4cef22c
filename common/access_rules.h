/* The contents of access.file. */
#pragma once

#include <netinet/in.h>

#include "common/access.h"

enum { MAX_NETWORKS = 16 };

typedef struct {
    struct in6_addr address; /* IPv4 is mapped */
    unsigned bits;
} network;

typedef struct node_rule {
    char names[SETTING_TEXT_SIZE];
    network networks[MAX_NETWORKS]; /* none means any address */
    size_t network_count;
    struct node_rule *prev, *next;
} node_rule;

struct xapp_rule {
    char name[NAME_SIZE];
    bool has_user;
    uid_t user;
    char token[LONGEST_TOKEN + 1]; /* padded with zeros */
    char *rights[RIGHTS];          /* PATTERN or PATTERN:FUNCTION, with commas between; NULL is none */
    xapp_rule *prev, *next;
};

typedef struct {
    node_rule *nodes;
    xapp_rule *xapps;
} access_rules;

/* Each right's key in the file. */
extern const char *const right_keys[RIGHTS];

/* Leaves nothing to free if it fails. */
bool access_rules_read(access_rules *rules, const char *path, problem *why);
void access_rules_free(access_rules *rules);

/* "192.0.2.0/24", "2001:db8::/32", or one address. */
bool network_parse(asn_text text, network *parsed);

/* Takes the next of a list's comma-separated items, trimmed. False at the end. */
bool list_next(const char **list, asn_text *item);
