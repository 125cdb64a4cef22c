/* Which xApp holds which resource. A claim outlives its node's restart, and refers to its holder's channel. */
#include <sys/param.h>

#include "common/audit_log.h"
#include "e2term/e2term.h"

static claim *find(const e2term *term, asn_text node_name, asn_text resource, char key[CLAIM_KEY_SIZE])
{
    snprintf(key, CLAIM_KEY_SIZE, "%.*s %.*s", TEXT_ARGS(node_name), TEXT_ARGS(resource));
    text_printable(text_of(key), key, CLAIM_KEY_SIZE);
    claim *held_claim;
    HASH_FIND_STR(term->claims, key, held_claim);
    return held_claim;
}

static void destroy(claim *entry)
{
    channel *holder = entry->holder;
    timer_stop(holder->term->clock, &entry->expiry);
    if (!entry->is_displaced)
        HASH_DEL(holder->term->claims, entry);
    HASH_DELETE(by_id, holder->term->claims_by_id, entry);
    DL_DELETE(holder->claims, entry);
    holder->claim_count--;
    free(entry);
    channel_release(holder);
}

static void on_expiry(timer *expiry)
{
    destroy(CONTAINER_OF(expiry, claim, expiry));
}

static bool refuse(channel *xapp, const bus_target *target, bus_result result)
{
    log_warning(xapp->name, "the control is not sent: %.*s", TEXT_ARGS(result.outcome.text));
    problem reason;
    audit_refusal(&xapp->rights.refusals, xapp->name, "control", target->node,
                  TEXT_COPY(reason.text, result.outcome.text));
    result.request = target->request;
    channel_send_result(xapp, &result);
    return false;
}

bool claim_permits(channel *xapp, const bus_target *target, const bus_claim *wanted)
{
    char key[CLAIM_KEY_SIZE];
    const claim *entry = find(xapp->term, target->node, wanted->resource, key);
    bool is_own = entry && entry->holder == xapp;
    if (entry && !is_own && entry->priority >= wanted->priority) {
        uint64_t left_ms = entry->expiry.deadline_ms - MIN(entry->expiry.deadline_ms, xapp->term->clock->now_ms());
        const bus_outcome *outcome =
            OUTCOME(BUS_STATUS_CONFLICT, NULL, "%s holds %.*s of %.*s at priority %lld, for another %llu ms",
                    entry->holder->name, TEXT_ARGS(wanted->resource), TEXT_ARGS(target->node),
                    (long long)entry->priority, (unsigned long long)left_ms);
        return refuse(xapp, target,
                      (bus_result){.outcome = *outcome, .holder = text_of(entry->holder->name), .has_holder = true});
    }
    if (wanted->hold_ms && !is_own && xapp->claim_count >= (size_t)xapp->term->config->xapp.max_claims)
        return refuse(xapp, target,
                      (bus_result){.outcome = *OUTCOME(BUS_STATUS_BUSY, NULL,
                                                       "%s has as many claims as xapp.max_claims allows", xapp->name)});
    return true;
}

int64_t claim_take(channel *xapp, const bus_target *target, const bus_claim *wanted)
{
    if (!wanted->hold_ms)
        return 0;
    e2term *term = xapp->term;
    char key[CLAIM_KEY_SIZE];
    claim *entry = find(term, target->node, wanted->resource, key);
    int64_t displaced = 0;
    if (entry && entry->holder != xapp) {
        log_info(xapp->name, "takes the claim on %s from %s", key, entry->holder->name);
        HASH_DEL(term->claims, entry);
        entry->is_displaced = true;
        displaced = entry->id;
        entry = NULL;
    }
    if (!entry) {
        entry = NEW(claim);
        *entry = (claim){.id = ++term->last_claim_id, .holder = xapp, .displaced = displaced};
        memcpy(entry->key, key, strlen(key));
        HASH_ADD_STR(term->claims, key, entry);
        HASH_ADD(by_id, term->claims_by_id, id, sizeof entry->id, entry);
        DL_APPEND(xapp->claims, entry);
        xapp->claim_count++;
        channel_retain(xapp);
    }
    entry->priority = wanted->priority;
    entry->until_ms = term->clock->now_ms() + (uint64_t)wanted->hold_ms;
    timer_start(term->clock, &entry->expiry, (uint64_t)wanted->hold_ms, on_expiry);
    entry->controls++;
    return entry->id;
}

static claim *find_id(const e2term *term, int64_t id)
{
    claim *entry;
    HASH_FIND(by_id, term->claims_by_id, &id, sizeof id, entry);
    return entry;
}

void claim_settle(e2term *term, int64_t id, bool was_refused)
{
    claim *entry = find_id(term, id);
    if (!entry || (was_refused && --entry->controls))
        return;
    claim *earlier = find_id(term, entry->displaced);
    bool returns = was_refused && !entry->is_displaced;
    if (was_refused)
        destroy(entry);
    if (earlier && returns) {
        earlier->is_displaced = false;
        HASH_ADD_STR(term->claims, key, earlier);
    } else if (earlier) {
        destroy(earlier);
    }
}

void claim_release(channel *xapp, const bus_release *given)
{
    char key[CLAIM_KEY_SIZE];
    claim *entry = find(xapp->term, given->node, given->resource, key);
    if (entry && entry->holder == xapp)
        destroy(entry);
}

void claims_limit(channel *xapp, uint64_t longest_ms)
{
    uint64_t now = xapp->term->clock->now_ms();
    EACH_LISTED (entry, xapp->claims) {
        if (longest_ms)
            timer_start(xapp->term->clock, &entry->expiry, MIN(longest_ms, entry->until_ms - MIN(entry->until_ms, now)),
                        on_expiry);
        else
            destroy(entry);
    }
}

void claims_free(e2term *term)
{
    EACH_LINKED (entry, term->claims_by_id, by_id.next)
        destroy(entry);
}
