/* Which associations may speak for a node. */
#include "common/access.h"
#include "common/audit_log.h"
#include "e2mgr/e2mgr.h"

static bool is_at(const node *known, asn_text peer)
{
    ASN_EACH (link, known->associations)
        if (text_same_host(link->peer, peer))
            return true;
    return false;
}

static bool may_take_over(const e2mgr *manager, const node *known, asn_text peer, problem *why)
{
    if (!known || !known->term || !known->associations.count || is_at(known, peer))
        return true;
    ANNOUNCE(LOG_WARNING, "node.claimed", known->name, "is connected from %.*s, and %.*s claims its identity",
             TEXT_ARGS(known->associations.items[0].peer), TEXT_ARGS(peer));
    return !manager->config->e2.takeover ||
           fail(why, "%s is connected from another address, and e2.takeover is refuse", known->name);
}

bool admission_allows(const e2mgr *manager, const node *known, const char *name, asn_text peer, problem *why)
{
    static log_budget budget;
    if (access_admits_node(name, peer, why) && may_take_over(manager, known, peer, why))
        return true;
    char who[NAME_SIZE];
    audit_refusal(&budget, TEXT_COPY(who, peer), "connect", text_of(name), why->text);
    return false;
}
