#include "common/access.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/access_rules.h"
#include "common/audit_log.h"
#include "common/bus/link.h"
#include "common/lists.h"

static access_rules rules;

bool access_load(const settings *config, problem *why)
{
    char path[PATH_MAX];
    access_rules read = {0};
    if (!settings_file_path(config, config->access.file, path))
        return fail(why, "the path of access.file is too long");
    if (*config->access.file && !access_rules_read(&read, path, why))
        return false;
    access_free();
    rules = read;
    return true;
}

void access_free(void)
{
    access_rules_free(&rules);
}

static bool network_has(const network *range, const struct in6_addr *address)
{
    size_t whole = range->bits / 8;
    unsigned rest = range->bits % 8;
    return memcmp(&range->address, address, whole) == 0 &&
           (!rest || (range->address.s6_addr[whole] ^ address->s6_addr[whole]) >> (8 - rest) == 0);
}

bool access_admits_node(const char *name, asn_text peer, problem *why)
{
    network from;
    bool has_address = network_parse(text_host(peer), &from);
    bool is_named = false;
    EACH_LISTED (rule, rules.nodes) {
        if (!text_matches(rule->names, name))
            continue;
        is_named = true;
        if (!rule->network_count)
            return true;
        for (size_t i = 0; has_address && i < rule->network_count; i++)
            if (network_has(&rule->networks[i], &from.address))
                return true;
    }
    return !rules.nodes || fail(why, "access.file does not list %s%s", name, is_named ? " at that address" : "");
}

/* In a time that does not depend on where they differ. */
static bool is_same_token(const char *a, const char *b)
{
    volatile char difference = 0;
    for (size_t i = 0; i < LONGEST_TOKEN; i++)
        difference = (char)(difference | (a[i] ^ b[i]));
    return !difference;
}

#define EMPTY_DIGEST 0xCBF29CE484222325

/* FNV-1a, with a zero after the text. */
static uint64_t digest_add(uint64_t digest, asn_text text)
{
    for (size_t i = 0; i <= text.size; i++)
        digest = (digest ^ (uint8_t)(i < text.size ? text.data[i] : 0)) * 0x100000001B3;
    return digest;
}

static uint64_t digest_of(const xapp_rule *rule)
{
    if (!rule)
        return EMPTY_DIGEST;
    uint64_t digest = digest_add(EMPTY_DIGEST, text_of(rule->name));
    for (right each = 0; each < RIGHTS; each++) {
        const char *list = rule->rights[each];
        for (asn_text item; list && list_next(&list, &item);)
            digest = digest_add(digest, item);
        digest = digest_add(digest, text_of(""));
    }
    return digest;
}

uint32_t access_digest(void)
{
    uint64_t sum = 0; /* so that their order does not count */
    EACH_LISTED (rule, rules.xapps)
        sum += digest_add(digest_add(digest_of(rule), text_of(rule->token)), text_of(rule->has_user ? "user" : ""));
    return rules.xapps ? (uint32_t)(sum >> 32 ^ sum) ?: 1 : 0;
}

static bool resolve(grant *held)
{
    held->rule = NULL;
    EACH_LISTED (rule, rules.xapps)
        if (is_same_token(rule->token, held->token) && (!rule->has_user || rule->user == held->user))
            held->rule = rule;
    /* These two can read the databases and use the operators' sockets anyway. */
    held->is_unlimited = !held->rule && !*held->token && (held->user == geteuid() || held->user == 0);
    /* With no rules, a certificate is enough. */
    held->is_unlimited |= !rules.xapps && !*held->token && held->user == LINK_REMOTE_USER;
    held->rule_digest = digest_of(held->rule);
    return held->rule || held->is_unlimited;
}

bool grant_issue(grant *issued, uid_t user, asn_octets token, problem *why)
{
    *issued = (grant){.user = user};
    if (token.size > LONGEST_TOKEN || (token.size && memchr(token.data, 0, token.size)))
        return fail(why, "its token is malformed");
    if (token.size)
        memcpy(issued->token, token.data, token.size);
    if (resolve(issued))
        return true;
    if (user == LINK_REMOTE_USER)
        return fail(why, "it is on another host, and has no LYRIC_TOKEN of a section of access.file");
    return token.size ? fail(why, "access.file has no section with its token, for user %d", (int)user)
                      : fail(why, "access.file has no section for user %d, and it has no LYRIC_TOKEN", (int)user);
}

bool grant_renew(grant *held)
{
    uint64_t before = held->rule_digest;
    if ((held->rule || held->is_unlimited) && resolve(held) && held->rule_digest == before)
        return true;
    *held = (grant){0};
    return false;
}

void grant_name(const grant *held, asn_text given, char name[NAME_SIZE])
{
    size_t used = 0;
    if (held->rule && !text_is(given, held->rule->name))
        used = (size_t)snprintf(name, NAME_SIZE, "%.32s.", held->rule->name);
    text_printable(given, name + used, NAME_SIZE - used);
}

static bool list_covers(const char *list, const char *subject, int64_t function)
{
    for (asn_text item; list && list_next(&list, &item);) {
        char pattern[NAME_SIZE * 2];
        TEXT_COPY(pattern, item);
        char *colon = function == ANY_FUNCTION ? NULL : strchr(pattern, ':');
        if (colon)
            *colon = '\0';
        if (fnmatch(pattern, subject, 0) == 0 && (!colon || colon[1] == '*' || strtol(colon + 1, NULL, 10) == function))
            return true;
    }
    return false;
}

bool grant_covers(const grant *held, right needed, asn_text subject, int64_t function)
{
    if (!held->rule)
        return held->is_unlimited;
    char name[SETTING_TEXT_SIZE];
    TEXT_COPY(name, subject);
    return list_covers(held->rule->rights[needed], name, function) ||
           (needed == MAY_READ && list_covers(held->rule->rights[MAY_WRITE], name, function));
}

bool grant_permits(grant *held, const char *xapp, right needed, asn_text subject, int64_t function, problem *why)
{
    if (grant_covers(held, needed, subject, function))
        return true;
    char suffix[24] = "";
    if (function != ANY_FUNCTION)
        snprintf(suffix, sizeof suffix, ":%d", (int)function);
    fail(why, "%s may not: `%s` of [xapp %s] in access.file does not cover %.*s%s", xapp, right_keys[needed],
         held->rule ? held->rule->name : "", TEXT_ARGS(subject), suffix);
    log_warning(xapp, "%s", why->text);
    audit_refusal(&held->refusals, xapp, right_keys[needed], subject, why->text);
    return false;
}
