/* Which associations may speak for a node. */
#include "common/access.h"
#include "common/audit_log.h"
#include "e2mgr/e2mgr.h"

/* e2term says nothing of a setup whose association has ended meanwhile. */
enum { NEWCOMER_MS = 1000 };

void admission_expect(node *known, asn_text peer)
{
    TEXT_COPY(known->newcomer, peer);
    known->newcomer_until_ms = known->manager->clock->now_ms() + NEWCOMER_MS;
}

/* An address that has the identity, unless `peer`'s host has it too. Otherwise empty. */
static asn_text rival_of(const node *known, asn_text peer)
{
    asn_text nobody = text_of("");
    if (known->starts_afresh && known->manager->clock->now_ms() < known->newcomer_until_ms)
        return text_same_host(text_of(known->newcomer), peer) ? nobody : text_of(known->newcomer);
    if (!known->term || !known->associations.count)
        return nobody;
    ASN_EACH (link, known->associations)
        if (text_same_host(link->peer, peer))
            return nobody;
    return known->associations.items[0].peer;
}

static bool may_take_over(const e2mgr *manager, const node *known, asn_text peer, problem *why)
{
    asn_text rival = known ? rival_of(known, peer) : text_of("");
    if (!rival.size)
        return true;
    ANNOUNCE(LOG_WARNING, "node.claimed", known->name, "is connected from %.*s, and %.*s claims its identity",
             TEXT_ARGS(rival), TEXT_ARGS(peer));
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
