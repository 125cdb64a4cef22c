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

static json_t *view_claim(const claim *entry, const char *node_patterns, const char *xapp_tag)
{
    char name[NAME_SIZE];
    char tag[SESSION_TAG_SIZE];
    const char *space = strchr(entry->key, ' ');
    TEXT_COPY(name, ((asn_text){entry->key, (size_t)(space - entry->key)}));
    session_tag(entry->holder->session, tag);
    if (!text_matches(node_patterns, name) || (xapp_tag && strcmp(xapp_tag, tag) != 0))
        return NULL;
    int64_t left_ms = (int64_t)(entry->expiry.deadline_ms - entry->holder->term->clock->now_ms());
    return json_pack("{ss ss ss ss sI sI}", "node", name, "resource", space + 1, "xapp", entry->holder->name,
                     "xapp_tag", tag, "priority", (json_int_t)entry->priority, "expires_in_ms",
                     (json_int_t)(left_ms > 0 ? left_ms : 0));
}

static void list_claims(admin_request *asked, void *user)
{
    const char *node_patterns = "*";
    const char *xapp_tag = NULL;
    admin_list list;
    if (!admin_list_open(&list, asked, true, "{s?s s?s !}", "node", &node_patterns, "xapp", &xapp_tag))
        return;
    EACH_LINKED (entry, ((e2term *)user)->claims_by_id, by_id.next)
        if (!entry->is_displaced && admin_list_wants_id(&list, entry->id))
            admin_list_add(&list, view_claim(entry, node_patterns, xapp_tag));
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
    admin_list list;
    if (!admin_list_open(&list, asked, true, "{!}"))
        return;
    EACH_HASHED (xapp, ((e2term *)user)->channels)
        if (admin_list_wants_id(&list, xapp->id))
            admin_list_add(&list, view_channel(xapp));
    admin_list_answer(&list);
}

const admin_verb e2term_verbs[] = {
    {"counters", show_counters},
    {"claims", list_claims},
    {"channels", list_channels},
    {"metrics", metrics_command},
    {"trace", trace_command},
    {"indications", tap_command},
    {0},
};
