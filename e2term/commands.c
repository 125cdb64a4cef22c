/* What operators ask of e2term. */
#include "e2term/e2term.h"

static void show_counters(admin_request *asked, void *user)
{
    const node *known = node_find(user, text_of(asked->target));
    if (!known) {
        admin_refuse(asked, ADMIN_NOT_FOUND, "%s is not connected", asked->target);
        return;
    }
    json_int_t queued = 0;
    EACH_LINKED (remote, known->peers, next_of_node)
        queued += (json_int_t)association_queued(remote->assoc);
    const node_counts *counts = &known->counts;
    admin_answer(asked, ADMIN_OK,
                 json_pack("{sI sI sI sI sI sI sI sI sI so}", "received", counts->received, "sent", counts->sent,
                           "indications", counts->indications, "indication_bytes", counts->indication_bytes, "unrouted",
                           counts->unrouted, "bad", counts->bad, "controls", counts->requests[0], "queries",
                           counts->requests[1], "send_queue_bytes", queued, "subscriptions", routes_view(known)));
}

/* By its name or its tag. */
static bool is_among(const channel *xapp, const char *patterns)
{
    char tag[SESSION_TAG_SIZE];
    return text_matches(patterns, xapp->name) || text_matches(patterns, session_tag(xapp->session, tag));
}

static json_t *view_claim(const claim *entry, const char *node_patterns)
{
    char name[NAME_SIZE];
    char tag[SESSION_TAG_SIZE];
    const char *space = strchr(entry->key, ' ');
    TEXT_COPY(name, ((asn_text){entry->key, (size_t)(space - entry->key)}));
    session_tag(entry->holder->session, tag);
    if (!text_matches(node_patterns, name))
        return NULL;
    int64_t left_ms = (int64_t)(entry->expiry.deadline_ms - entry->holder->term->clock->now_ms());
    return json_pack("{ss ss ss ss sI sI}", "node", name, "resource", space + 1, "xapp", entry->holder->name,
                     "xapp_tag", tag, "priority", (json_int_t)entry->priority, "expires_in_ms",
                     (json_int_t)(left_ms > 0 ? left_ms : 0));
}

static void list_claims(admin_request *asked, void *user)
{
    const char *node_patterns = "*";
    const char *xapps = "*";
    admin_list list;
    if (!admin_list_open(&list, asked, true, "{s?s s?s !}", "node", &node_patterns, "xapp", &xapps))
        return;
    EACH_LINKED (entry, ((e2term *)user)->claims_by_id, by_id.next)
        if (!entry->is_displaced && admin_list_wants_id(&list, entry->id) && is_among(entry->holder, xapps))
            admin_list_add(&list, view_claim(entry, node_patterns));
    admin_list_answer(&list);
}

static json_t *view_channel(const channel *xapp)
{
    char tag[SESSION_TAG_SIZE];
    json_t *roles = json_array();
    EACH_LISTED (role, xapp->term->providers)
        if (role->xapp == xapp)
            json_array_append_new(roles, json_string(role->nodes));
    return json_pack("{ss ss sb sI sI sI sI so}", "xapp", xapp->name, "xapp_tag", session_tag(xapp->session, tag),
                     "connected", xapp->link != NULL, "queued_bytes", (json_int_t)channel_queued(xapp), "indications",
                     xapp->delivered, "dropped", xapp->dropped, "claims", (json_int_t)xapp->claim_count, "provides",
                     roles);
}

static void list_channels(admin_request *asked, void *user)
{
    const char *xapps = "*";
    admin_list list;
    if (!admin_list_open(&list, asked, true, "{s?s !}", "xapp", &xapps))
        return;
    EACH_HASHED (xapp, ((e2term *)user)->channels)
        if (admin_list_wants_id(&list, xapp->id) && is_among(xapp, xapps))
            admin_list_add(&list, view_channel(xapp));
    admin_list_answer(&list);
}

static void reload(admin_request *asked, void *user)
{
    if (admin_reload_access(asked))
        EACH_HASHED (xapp, ((e2term *)user)->channels)
            if (!welcome_renew(xapp->link, &xapp->rights))
                claims_limit(xapp, 0);
}

static json_int_t sum(const uint64_t *counts, size_t count)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += counts[i];
    return (json_int_t)total;
}

static void show_stats(admin_request *asked, void *user)
{
    const term_counts *counts = &((e2term *)user)->counts;
    admin_answer(asked, ADMIN_OK,
                 json_pack("{sI sI sI sI sI sI}", "time_us", (json_int_t)unix_microseconds(), "received",
                           sum(counts->received, E2AP_MESSAGE_KINDS), "sent", sum(counts->sent, E2AP_MESSAGE_KINDS),
                           "indications", (json_int_t)counts->received[E2AP_RIC_INDICATION], "controls",
                           (json_int_t)counts->sent[E2AP_RIC_CONTROL_REQUEST], "dropped",
                           sum(counts->dropped, DROP_REASONS)));
}

static void show_readiness(admin_request *asked, void *user)
{
    const e2term *term = user;
    const manager *away = term->e2mgr.link ? &term->submgr : &term->e2mgr;
    if (away->link)
        admin_answer(asked, ADMIN_OK, json_object());
    else
        admin_refuse(asked, ADMIN_UNAVAILABLE, "e2term has no link with %s", away->name);
}

const admin_verb e2term_verbs[] = {
    {"ready", show_readiness, ADMIN_SHOWS},
    {"stats", show_stats, ADMIN_SHOWS},
    {"counters", show_counters, ADMIN_SHOWS},
    {"claims", list_claims, ADMIN_SHOWS},
    {"channels", list_channels, ADMIN_SHOWS},
    {"metrics", metrics_command, ADMIN_SHOWS},
    {"reload", reload, ADMIN_ACTS},
    {"trace", trace_command, ADMIN_ACTS},
    {"indications", tap_command, ADMIN_SHOWS},
    {0},
};
