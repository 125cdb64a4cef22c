#include "common/access_rules.h"

#include <arpa/inet.h>
#include <pwd.h>
#include <strings.h>
#include <sys/stat.h>

#include "common/containers.h"
#include "common/ini_file.h"

enum { MAX_RULES = 20000, LONGEST_RULE_NAME = 32, MAPPED_PREFIX_BITS = 96 };

const char *const right_keys[RIGHTS] = {"subscribe", "control", "assist", "read", "write", "policies"};

typedef struct {
    access_rules *rules;
    size_t count;
    node_rule *node; /* of the section being read, one or the other */
    xapp_rule *xapp;
} reader;

bool list_next(const char **list, asn_text *item)
{
    *list += strspn(*list, ", \t");
    *item = (asn_text){*list, strcspn(*list, ",")};
    *list += item->size;
    while (item->size && strchr(" \t", item->data[item->size - 1]))
        item->size--;
    return item->size > 0;
}

bool network_parse(asn_text text, network *parsed)
{
    char address[INET6_ADDRSTRLEN + sizeof "/128"];
    char *slash = strchr(TEXT_COPY(address, text), '/');
    if (slash)
        *slash = '\0';
    *parsed = (network){.address.s6_addr = {[10] = 0xFF, 0xFF}};
    bool is_v4 = inet_pton(AF_INET, address, &parsed->address.s6_addr[12]) == 1;
    int64_t bits = is_v4 ? 32 : 128;
    if (text.size >= sizeof address || (!is_v4 && inet_pton(AF_INET6, address, &parsed->address) != 1) ||
        (slash && !text_to_integer(slash + 1, 0, bits, &bits)))
        return false;
    parsed->bits = (unsigned)bits + (is_v4 ? MAPPED_PREFIX_BITS : 0);
    return true;
}

static bool take_networks(node_rule *rule, const char *list, problem *why)
{
    for (asn_text item; list_next(&list, &item);)
        if (rule->network_count == MAX_NETWORKS || !network_parse(item, &rule->networks[rule->network_count++]))
            return fail(why,
                        "address cannot have '%.*s'; it takes up to %d addresses, or networks such as 192.0.2.0/24",
                        TEXT_ARGS(item), MAX_NETWORKS);
    return rule->network_count || fail(why, "address is empty; leave it out to allow any address");
}

static bool take_user(xapp_rule *rule, const char *value, problem *why)
{
    int64_t number;
    const struct passwd *account = getpwnam(value);
    if (!account && !text_to_integer(value, 0, INT32_MAX, &number))
        return fail(why, "there is no user '%.80s'; give a name or a number", value);
    rule->user = account ? account->pw_uid : (uid_t)number;
    rule->has_user = true;
    return true;
}

static bool take_token(xapp_rule *rule, const char *value, problem *why)
{
    size_t size = strlen(value);
    if (size < SHORTEST_TOKEN || size > LONGEST_TOKEN)
        return fail(why, "a token has %d to %d characters; `openssl rand -hex 24` makes one", SHORTEST_TOKEN,
                    LONGEST_TOKEN);
    memcpy(rule->token, value, size);
    return true;
}

/* No name has any other character, and matching would take it for a wildcard. */
static bool check_printable(const char *patterns, problem *why)
{
    for (const char *c = patterns; *c; c++)
        if (*c < ' ' || *c > '~')
            return fail(why, "a pattern has only printable ASCII, and '%.80s' has more", patterns);
    return true;
}

static bool take_right(xapp_rule *rule, right given, const char *value, problem *why)
{
    const char *list = value;
    if (!check_printable(value, why))
        return false;
    for (asn_text item; list_next(&list, &item);) {
        char entry[NAME_SIZE * 2];
        int64_t function;
        const char *colon = strchr(TEXT_COPY(entry, item), ':');
        bool has_functions = given == MAY_SUBSCRIBE || given == MAY_CONTROL;
        if (item.size >= sizeof entry || strchr(entry, ' ') ||
            (has_functions && colon && strcmp(colon, ":*") != 0 &&
             !text_to_integer(colon + 1, 0, LAST_FUNCTION_ID, &function)) ||
            (given == MAY_ASSIST && colon))
            return fail(why, "%s cannot have '%s'; it takes name patterns%s, with commas between", right_keys[given],
                        entry, has_functions ? " such as gnbd_*, or gnbd_*:2 for one RAN function" : "");
    }
    rule->rights[given] = must(strdup(value));
    return true;
}

static bool on_entry(void *user, const char *section, const char *key, const char *value, problem *why)
{
    (void)section;
    reader *in = user;
    if (in->node)
        return strcasecmp(key, "address") == 0 ? take_networks(in->node, value, why)
                                               : fail(why, "a node's section has only the key address, not %.80s", key);
    if (!in->xapp)
        return fail(why, "%.80s stands before any [node NAMES] or [xapp NAME]", key);
    if (strcasecmp(key, "user") == 0)
        return take_user(in->xapp, value, why);
    if (strcasecmp(key, "token") == 0)
        return take_token(in->xapp, value, why);
    suggestion search = {.typed = key};
    suggestion_offer(&search, "user");
    suggestion_offer(&search, "token");
    for (right each = 0; each < RIGHTS; each++) {
        if (strcasecmp(key, right_keys[each]) == 0)
            return take_right(in->xapp, each, value, why);
        suggestion_offer(&search, right_keys[each]);
    }
    return fail(why, "an xApp's section has no key %.80s%s", key, suggestion_hint(&search));
}

static bool begin_xapp(reader *in, const char *name, problem *why)
{
    if (!text_is_name(text_of(name)) || strchr(name, '.') || strlen(name) > LONGEST_RULE_NAME)
        return fail(why, "an xApp's section is named with 1 to %d letters, digits, '_' and '-'", LONGEST_RULE_NAME);
    EACH_LISTED (other, in->rules->xapps)
        if (strcmp(other->name, name) == 0)
            return fail(why, "there is an [xapp %s] already; keep one", name);
    in->xapp = NEW(xapp_rule);
    TEXT_COPY(in->xapp->name, text_of(name));
    DL_APPEND(in->rules->xapps, in->xapp);
    return true;
}

static bool on_section(void *user, const char *title, problem *why)
{
    reader *in = user;
    size_t kind_size = strcspn(title, " \t");
    const char *name = title + kind_size + strspn(title + kind_size, " \t");
    in->node = NULL;
    in->xapp = NULL;
    if (++in->count > MAX_RULES)
        return fail(why, "more than %d sections", MAX_RULES);
    if (kind_size == 4 && strncasecmp(title, "xapp", kind_size) == 0)
        return begin_xapp(in, name, why);
    if (kind_size != 4 || strncasecmp(title, "node", kind_size) != 0 || !*name || strlen(name) >= SETTING_TEXT_SIZE)
        return fail(why, "a section is [node NAMES] or [xapp NAME], not [%.80s]", title);
    if (!check_printable(name, why))
        return false;
    in->node = NEW(node_rule);
    TEXT_COPY(in->node->names, text_of(name));
    DL_APPEND(in->rules->nodes, in->node);
    return true;
}

static bool check_credentials(const access_rules *rules, const char *path, problem *why)
{
    struct stat file;
    EACH_LISTED (rule, rules->xapps) {
        if (!rule->has_user && !*rule->token)
            return fail(why, "%s: [xapp %s] needs a user, a token or both", path, rule->name);
        if (*rule->token && stat(path, &file) == 0 && (file.st_mode & S_IROTH))
            return fail(why, "%s holds tokens, and anyone may read it; run chmod o-r on it", path);
        EACH_LISTED (other, rule->next)
            if (strcmp(rule->token, other->token) == 0 && (*rule->token || rule->user == other->user))
                return fail(why, "%s: [xapp %s] and [xapp %s] cannot be told apart; give each a token of its own", path,
                            rule->name, other->name);
    }
    return true;
}

bool access_rules_read(access_rules *rules, const char *path, problem *why)
{
    *rules = (access_rules){0};
    reader in = {.rules = rules};
    if (ini_file_read(path, on_section, on_entry, &in, why) && check_credentials(rules, path, why))
        return true;
    access_rules_free(rules);
    return false;
}

void access_rules_free(access_rules *rules)
{
    EACH_LISTED (rule, rules->nodes)
        free(rule);
    EACH_LISTED (rule, rules->xapps) {
        for (right each = 0; each < RIGHTS; each++)
            free(rule->rights[each]);
        free(rule);
    }
    *rules = (access_rules){0};
}
