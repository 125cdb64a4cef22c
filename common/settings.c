#include "common/settings.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "common/ini_file.h"
#include "common/node_id.h"
#include "common/places.h"
#include "common/text.h"

enum { VARIABLE_SIZE = 64 };

typedef enum { NUMBER, SIZE, WORD, ADDRESSES, PORTS, PATTERNS, FILE_PATH, TEXT, NAME, PLACE, PLMN } setting_kind;

typedef struct {
    const char *name;
    size_t offset;
    setting_kind kind;
    const char *fallback;
    int64_t least, most; /* of a number or a size, or how many addresses */
    const char *words;   /* separated by ", "; the value is the word's index */
    const char *meaning;
} setting;

#define AT(field) #field, offsetof(settings, field)
#define RANGE(least, most) least, most, NULL
#define ONE_OF(words) 0, 0, words
#define GIB (1024LL * MIB)

static const setting table[] = {
    {AT(ric.plmn), PLMN, "00101", RANGE(0, 0), "PLMN of the Global RIC ID"},
    {AT(ric.id), NUMBER, "1", RANGE(0, 0xFFFFF), "Near-RT RIC ID of the Global RIC ID"},

    {AT(e2.transport), WORD, "auto", ONE_OF("auto, kernel, raw, udp"),
     "SCTP stack; auto is kernel if there is one, else udp"},
    {AT(e2.address), ADDRESSES, "127.0.0.1", RANGE(1, 8), "Where nodes connect; 0.0.0.0 or :: is everywhere"},
    {AT(e2.port), NUMBER, "36421", RANGE(1, 65535), "SCTP port"},
    {AT(e2.udp_port), NUMBER, "0", RANGE(0, 65535), "UDP port of the udp transport; 0 is the number of e2.port"},
    {AT(e2.max_message), SIZE, "1M", RANGE(KIB, 8LL * MIB), "Longest E2AP message, in either direction"},
    {AT(e2.send_queue), SIZE, "2M", RANGE(KIB, GIB),
     "What may wait for a slow node; an xApp's requests are refused from 3/4 of it"},
    {AT(e2.max_associations), NUMBER, "16384", RANGE(1, 1000000), "SCTP associations at one time"},
    {AT(e2.max_nodes), NUMBER, "20000", RANGE(1, 1000000), "Nodes on record, connected or not"},
    {AT(e2.max_pending), NUMBER, "4096", RANGE(1, 16384), "Controls and queries that await one node's answer"},
    {AT(e2.heartbeat_ms), NUMBER, "2000", RANGE(50, 600000), "Time between SCTP heartbeats"},
    {AT(e2.max_retransmits), NUMBER, "4", RANGE(1, 100),
     "Unanswered heartbeats or retransmissions before a node is dead"},
    {AT(e2.more_ports), PORTS, "", RANGE(0, MAX_MORE_PORTS), "Further SCTP ports, for E2 Connection Update"},
    {AT(e2.strict), WORD, "no", ONE_OF("no, yes"), "Refuse IEs that are out of order or have the wrong criticality"},
    {AT(e2.refuse), PATTERNS, "", RANGE(0, 0), "Nodes that get an E2 Setup Failure"},
    {AT(e2.time_to_wait), WORD, "10s", ONE_OF("none, 1s, 2s, 5s, 10s, 20s, 60s"), "Time To Wait of that failure"},
    {AT(e2.redirect_address), ADDRESSES, "", RANGE(0, 1), "Another RIC, which that failure names"},
    {AT(e2.redirect_port), NUMBER, "36421", RANGE(1, 65535), "Its SCTP port"},
    {AT(e2.takeover), WORD, "allow", ONE_OF("allow, refuse"),
     "A connected node's identity, claimed from another address"},
    {AT(e2.name), NAME, "", RANGE(0, 0), "This e2term's name; by default e2term, or with bus.core the host's name"},
    {AT(e2.advertise), ADDRESSES, "", RANGE(0, 1), "Where nodes are sent to reach this e2term; by default e2.address"},

    {AT(profile.cautious), PATTERNS, "", RANGE(0, 0), "Nodes that abort on the unexpected; the default for PPID 0"},
    {AT(profile.standard), PATTERNS, "", RANGE(0, 0), "Nodes that get whatever is asked for, and nothing else"},
    {AT(profile.v02), PATTERNS, "", RANGE(0, 0), "Nodes that speak E2AP v02"},
    {AT(profile.v03), PATTERNS, "", RANGE(0, 0), "Nodes that speak E2AP v03 or v04"},
    {AT(profile.v05), PATTERNS, "", RANGE(0, 0), "Nodes that speak E2AP v05 or v06"},
    {AT(profile.v07), PATTERNS, "", RANGE(0, 0),
     "Nodes that speak E2AP v07; they are audited, and asked for their load"},

    {AT(timers.setup_ms), NUMBER, "30000", RANGE(10, 3600000),
     "Time for a new association to send its E2 Setup Request"},
    {AT(timers.create_ms), NUMBER, "5000", RANGE(10, LONGEST_TIMER_MS),
     "TRICEVENTcreate: time for a node to answer a subscription"},
    {AT(timers.delete_ms), NUMBER, "5000", RANGE(10, LONGEST_TIMER_MS),
     "TRICEVENTdelete: time for a node to answer a deletion"},
    {AT(timers.modify_ms), NUMBER, "5000", RANGE(10, LONGEST_TIMER_MS),
     "TRICEVENTmodify: time to answer a modification or a suspension"},
    {AT(timers.decide_ms), NUMBER, "1000", RANGE(1, LONGEST_TIMER_MS),
     "Time for xApps to decide on a node's Modification Required"},
    {AT(timers.assist_ms), NUMBER, "2000", RANGE(1, LONGEST_TIMER_MS),
     "Time for a provider to answer a RIC Assistance Request"},
    {AT(timers.global_ms), NUMBER, "5000", RANGE(10, LONGEST_TIMER_MS),
     "Time for a node to answer a global procedure or Load Status"},
    {AT(timers.audit_ms), NUMBER, "300000", RANGE(0, 86400000), "Time between audits of a v07 node; 0 is never"},
    {AT(timers.load_ms), NUMBER, "30000", RANGE(10, 3600000), "How long a node's last load report counts"},
    {AT(timers.control_ms), NUMBER, "2000", RANGE(1, LONGEST_TIMER_MS), "TRICcontrol, unless the xApp gives its own"},
    {AT(timers.query_ms), NUMBER, "5000", RANGE(1, LONGEST_TIMER_MS), "TRICquery, unless the xApp gives its own"},

    {AT(xapp.queue), SIZE, "8M", RANGE(4LL * KIB, GIB),
     "Indications that may wait for a slow xApp; it is told of those dropped"},
    {AT(xapp.lease_ms), NUMBER, "10000", RANGE(100, 3600000),
     "How long a vanished xApp keeps its subscriptions and claims"},
    {AT(xapp.max_count), NUMBER, "256", RANGE(1, 10000), "xApps at one time"},
    {AT(xapp.max_subscriptions), NUMBER, "100000", RANGE(1, 10000000), "Subscriptions of one xApp"},
    {AT(xapp.subscription_bytes), SIZE, "256M", RANGE(KIB, 64LL * GIB),
     "Triggers and actions of all subscriptions of one xApp, each at its largest"},
    {AT(xapp.max_claims), NUMBER, "65536", RANGE(1, 10000000), "Claims of one xApp"},
    {AT(xapp.proposals), WORD, "accept", ONE_OF("accept, refuse"),
     "The answer to a Modification Required, unless an xApp gives one"},

    {AT(db.max_value), SIZE, "1M", RANGE(KIB, 8LL * MIB), "Largest value of the shared data"},
    {AT(db.max_space), SIZE, "64M", RANGE(KIB, 64 * GIB),
     "Keys and values of one space, counting 64 bytes more for each"},
    {AT(db.max_spaces), NUMBER, "256", RANGE(1, 100000), "Spaces that hold a key"},

    {AT(api.address), ADDRESSES, "127.0.0.1", RANGE(1, 1), "Where the REST API listens"},
    {AT(api.port), NUMBER, "8080", RANGE(1, 65535), "TCP port of the REST API"},
    {AT(api.token_file), FILE_PATH, "", RANGE(0, 0), "Bearer tokens and their roles; needed anywhere but on loopback"},
    {AT(api.tls_certificate), FILE_PATH, "", RANGE(0, 0), "PEM certificate chain; with it the API speaks HTTPS only"},
    {AT(api.tls_key), FILE_PATH, "", RANGE(0, 0), "Its PEM private key"},

    {AT(a1.max_policies), NUMBER, "10000", RANGE(1, 1000000), "Policies of all types together"},
    {AT(a1.notify_hosts), PATTERNS, "*", RANGE(0, 0), "Hosts, or HOST:PORT, to which status notifications may go"},
    {AT(a1.notify_attempts), NUMBER, "5", RANGE(1, 20), "Attempts at one notification"},
    {AT(a1.notify_retry_ms), NUMBER, "1000", RANGE(1, 600000), "Wait before the second attempt; it then doubles"},

    {AT(bus.listen), PLACE, "", RANGE(0, 0), "Where this host's daemons serve other hosts, on 7 ports from 36430"},
    {AT(bus.advertise), PLACE, "", RANGE(0, 0), "How other hosts reach this e2term; by default bus.listen"},
    {AT(bus.core), PLACE, "", RANGE(0, 0), "Where the managers are, if this host has only an e2term"},
    {AT(bus.certificate), FILE_PATH, "", RANGE(0, 0), "This host's PEM certificate, for the name lyric"},
    {AT(bus.key), FILE_PATH, "", RANGE(0, 0), "Its PEM private key"},
    {AT(bus.ca), FILE_PATH, "", RANGE(0, 0), "The authority that signs the daemons' certificates"},
    {AT(bus.xapp_ca), FILE_PATH, "", RANGE(0, 0), "The authority that signs the xApps' certificates"},
    {AT(bus.allow_plain), WORD, "no", ONE_OF("no, yes"),
     "Allow tcp:// off loopback, where anyone can pass for a daemon"},

    {AT(access.file), FILE_PATH, "", RANGE(0, 0), "Which nodes may connect, and what each xApp may do"},
    {AT(access.group), TEXT, "", RANGE(0, 0), "Group whose members may reach the xApps' sockets"},
    {AT(access.audit_size), SIZE, "16M", RANGE(KIB, 64 * GIB),
     "Size at which an audit log takes the place of the one before"},

    {AT(log.level), WORD, "info", ONE_OF("error, warning, info, debug"), "Least important lines that are logged"},
    {AT(log.format), WORD, "text", ONE_OF("text, json"), "Form of a log line"},
};

static const char *size_text(int64_t bytes, char text[32])
{
    const char *unit = "KMG";
    for (bytes /= KIB; bytes >= KIB; bytes /= KIB)
        unit++;
    snprintf(text, 32, "%" PRId64 "%c", bytes, *unit);
    return text;
}

static const char *allowed_values(const setting *row, problem *wording)
{
    char least[32];
    char most[32];
    switch (row->kind) {
    case NUMBER:
        fail(wording, "%" PRId64 " to %" PRId64, row->least, row->most);
        return wording->text;
    case SIZE:
        fail(wording, "%s to %s bytes", size_text(row->least, least), size_text(row->most, most));
        return wording->text;
    case WORD:
        return row->words;
    case ADDRESSES:
        return row->most > 1 ? "IP addresses, with commas between" : "an IP address";
    case PORTS:
        return "up to 8 ports, with commas between";
    case PATTERNS:
        return "names or shell patterns, with commas between";
    case TEXT:
        return "a name or a number";
    case NAME:
        return "up to 64 letters, digits, '.', '_' and '-'";
    case PLACE:
        return "tls://HOST[:PORT] or tcp://HOST[:PORT]";
    case FILE_PATH:
        return "a file, absolute or relative to the RIC's directory";
    case PLMN:
        break;
    }
    return "MCC and MNC, as 5 or 6 digits";
}

static bool parse_size(const setting *row, const char *value, int64_t *bytes)
{
    static const char *const units[][3] = {{"", "B", ""}, {"K", "KB", "KiB"}, {"M", "MB", "MiB"}, {"G", "GB", "GiB"}};
    char digits[16];
    size_t size = strspn(value, "0123456789");
    const char *unit = value + size + strspn(value + size, " ");
    int64_t count;
    if (size >= sizeof digits || !text_to_integer(TEXT_COPY(digits, ((asn_text){value, size})), 0, row->most, &count))
        return false;
    for (size_t power = 0; power < COUNT_OF(units); power++, count *= KIB)
        for (size_t i = 0; i < COUNT_OF(units[0]); i++)
            if (strcasecmp(unit, units[power][i]) == 0) {
                *bytes = count;
                return count >= row->least && count <= row->most;
            }
    return false;
}

static bool parse_word(const char *words, const char *value, int64_t *index)
{
    for (int64_t i = 0; *words; i++) {
        size_t size = strcspn(words, ",");
        if (size == strlen(value) && strncasecmp(words, value, size) == 0) {
            *index = i;
            return true;
        }
        words += size + strspn(words + size, ", ");
    }
    return false;
}

/* Stores them with no spaces. */
static bool parse_addresses(const setting *row, const char *value, char *list)
{
    int64_t count = 0;
    *list = '\0';
    for (char *end = list; *(value += strspn(value, ", \t")); value += strcspn(value, ", \t")) {
        char address[INET6_ADDRSTRLEN + 1];
        struct in6_addr parsed;
        TEXT_COPY(address, ((asn_text){value, strcspn(value, ", \t")}));
        if (++count > row->most ||
            (inet_pton(AF_INET, address, &parsed) != 1 && inet_pton(AF_INET6, address, &parsed) != 1))
            return false;
        end += sprintf(end, "%s%s", count > 1 ? "," : "", address);
    }
    return count >= row->least;
}

static bool parse_ports(const setting *row, const char *value, uint16_t *ports)
{
    int64_t count = 0;
    for (; *(value += strspn(value, ", \t")); value += strcspn(value, ", \t")) {
        char digits[8];
        int64_t port;
        if (count == row->most ||
            !text_to_integer(TEXT_COPY(digits, ((asn_text){value, strcspn(value, ", \t")})), 1, UINT16_MAX, &port))
            return false;
        ports[count++] = (uint16_t)port;
    }
    ports[count] = 0;
    return true;
}

static bool parse(const setting *row, const char *value, void *field)
{
    switch (row->kind) {
    case NUMBER:
        return text_to_integer(value, row->least, row->most, field);
    case SIZE:
        return parse_size(row, value, field);
    case WORD:
        return parse_word(row->words, value, field);
    case ADDRESSES:
        return parse_addresses(row, value, field);
    case PORTS:
        return parse_ports(row, value, field);
    case PATTERNS:
        return text_printable(text_of(value), field, SETTING_TEXT_SIZE) != NULL;
    case NAME:
        return (!*value || text_is_name(text_of(value))) && text_printable(text_of(value), field, SETTING_TEXT_SIZE);
    case PLACE:
        return (!*value || place_parse(value, &(place){0})) && text_printable(text_of(value), field, SETTING_TEXT_SIZE);
    case TEXT:
    case FILE_PATH:
        return snprintf(field, SETTING_TEXT_SIZE, "%s", value) >= 0;
    case PLMN:
        break;
    }
    return plmn_parse(value, field);
}

static bool assign(settings *config, const setting *row, const char *given, problem *why)
{
    asn_text trimmed = text_of(given + strspn(given, " \t"));
    while (trimmed.size && isspace((unsigned char)trimmed.data[trimmed.size - 1]))
        trimmed.size--;
    if (trimmed.size >= 2 && trimmed.data[0] == '"' && trimmed.data[trimmed.size - 1] == '"')
        trimmed = (asn_text){trimmed.data + 1, trimmed.size - 2};

    char value[SETTING_TEXT_SIZE];
    char shown[SETTING_TEXT_SIZE];
    snprintf(value, sizeof value, "%.*s", TEXT_ARGS(trimmed));
    for (char *tab = value; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    if (strcmp(TEXT_COPY(shown, text_of(value)), value) != 0 && row->kind != FILE_PATH && row->kind != TEXT)
        return fail(why, "%s cannot be '%.80s'; it has a character beyond printable ASCII", row->name, shown);
    if (trimmed.size < sizeof value && parse(row, value, (char *)config + row->offset))
        return true;
    problem wording;
    return fail(why, "%s cannot be '%.80s'; it takes %s", row->name, shown, allowed_values(row, &wording));
}

void settings_defaults(settings *config)
{
    *config = (settings){0};
    for (size_t i = 0; i < COUNT_OF(table); i++)
        parse(&table[i], table[i].fallback, (char *)config + table[i].offset);
}

bool settings_set(settings *config, const char *name, const char *value, problem *why)
{
    char shown[100];
    suggestion search = {.typed = TEXT_COPY(shown, text_of(name))};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        if (strcasecmp(table[i].name, name) == 0)
            return assign(config, &table[i], value, why);
        suggestion_offer(&search, table[i].name);
    }
    return fail(why, "there is no setting %s%s; `lyric settings` lists them", shown, suggestion_hint(&search));
}

static bool take_entry(void *config, const char *section, const char *key, const char *value, problem *why)
{
    char name[128];
    snprintf(name, sizeof name, "%.60s%s%.60s", section, *section ? "." : "", key);
    return settings_set(config, name, value, why);
}

bool settings_read_file(settings *config, const char *path, problem *why)
{
    return ini_file_read(path, NULL, take_entry, config, why);
}

/* Only a near miss counts, since other programs make variables of our name too, as Kubernetes does for a service. */
static bool check_spelling(const char *entry, char variables[][VARIABLE_SIZE], problem *why)
{
    char name[VARIABLE_SIZE];
    suggestion search = {.typed = TEXT_COPY(name, ((asn_text){entry, strcspn(entry, "=")}))};
    for (size_t i = 0; i < COUNT_OF(table); i++)
        suggestion_offer(&search, variables[i]);
    return !search.best || strcmp(search.best, name) == 0 || search.distance > 2 ||
           fail(why, "the variable %s is no setting%s", name, suggestion_hint(&search));
}

bool settings_read_environment(settings *config, problem *why)
{
    char variables[COUNT_OF(table)][VARIABLE_SIZE];
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        snprintf(variables[i], VARIABLE_SIZE, "LYRIC_%s", table[i].name);
        for (char *c = variables[i]; *c; c++)
            *c = (char)(*c == '.' ? '_' : toupper((unsigned char)*c));
        const char *value = getenv(variables[i]);
        if (value && *value && !assign(config, &table[i], value, why))
            return fail(why, "%s: %s", variables[i], why->text);
    }
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, "LYRIC_", strlen("LYRIC_")) == 0 && !check_spelling(*entry, variables, why))
            return false;
    return true;
}

bool settings_file_path(const settings *config, const char *value, char path[PATH_MAX])
{
    bool is_absolute = *value == '/';
    return snprintf(path, PATH_MAX, "%s%s%s", is_absolute ? "" : config->dir, is_absolute ? "" : "/", value) < PATH_MAX;
}

void settings_print_help(FILE *out)
{
    problem wording;
    for (const setting *row = table; row < table + COUNT_OF(table); row++)
        fprintf(out, "%s = %s\n    %s (%s)\n", row->name, row->fallback, row->meaning, allowed_values(row, &wording));
}

void settings_print_markdown(FILE *out)
{
    problem wording;
    fputs("| Setting | Default | Takes | Meaning |\n|---|---|---|---|\n", out);
    for (const setting *row = table; row < table + COUNT_OF(table); row++)
        fprintf(out, "| `%s` | %s | %s | %s |\n", row->name, row->fallback, allowed_values(row, &wording),
                row->meaning);
}
