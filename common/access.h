/*
 * Who may connect, and what each xApp may do: the rules of access.file. Every daemon reads the file itself.
 * With no rules, every node is let in, and so is every xApp of the RIC's user or root, or on another host.
 */
#pragma once

#include <sys/types.h>

#include "common/log.h"
#include "common/settings.h"
#include "common/text.h"

enum { SHORTEST_TOKEN = 16, LONGEST_TOKEN = 128 };

typedef enum { MAY_SUBSCRIBE, MAY_CONTROL, MAY_ASSIST, MAY_READ, MAY_WRITE, MAY_ENFORCE, RIGHTS } right;

typedef struct xapp_rule xapp_rule;

/* What one xApp has shown, and what follows from it. */
typedef struct {
    uid_t user;
    char token[LONGEST_TOKEN + 1]; /* padded with zeros */
    bool is_unlimited;
    const xapp_rule *rule; /* with neither, it may do nothing */
    uint64_t rule_digest;
    log_budget refusals;
} grant;

/* Replaces the process's rules, or keeps them if the file is at fault. Each grant must then be renewed. */
bool access_load(const settings *config, problem *why);
void access_free(void);

/*
 * Equal on hosts whose [xapp] sections say the same, but for their users, and 0 if there are none. Its 32 bits are too
 * few to give a token away.
 */
uint32_t access_digest(void);

/* `peer` is an address and port, as "192.0.2.1:36421" or "[2001:db8::1]:36421". */
bool access_admits_node(const char *name, asn_text peer, problem *why);

/* `token` may be empty. */
bool grant_issue(grant *issued, uid_t user, asn_octets token, problem *why);
/* False if the xApp's rule is no longer the same, and the grant is then void. */
bool grant_renew(grant *held);
/* The xApp's name in the RIC. Under a rule it starts with the rule's, so that none can pass for another. */
void grant_name(const grant *held, asn_text given, char name[NAME_SIZE]);

/* Whether it is `lyric` or the API, acting for an operator. */
static inline bool grant_is_operators(const grant *held, const char *name)
{
    return held->is_unlimited && strncmp(name, "lyric-", strlen("lyric-")) == 0;
}

enum { ANY_FUNCTION = -1 };

/* `subject` is a node, a space or a policy type. */
bool grant_covers(const grant *held, right needed, asn_text subject, int64_t function);
/* The same, but a refusal is worded, and goes to the log and the audit log. */
bool grant_permits(grant *held, const char *xapp, right needed, asn_text subject, int64_t function, problem *why);
