#include "e2sim/scenario.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <sys/param.h>

#include "common/options.h"

enum { MAX_NODES_OF_A_KIND = 100000, E2AP_PPID = 70 };

const char scenario_help[] =
    "Usage: lyric-e2sim [OPTION]...\n"
    "Simulates E2 nodes, with KPM as RAN function 2, RC as 3 and an echo as 200.\n"
    "\n"
    "  --gnbs N           gNBs (default 1 if no kind of node is given)\n"
    "  --cus N            gNB-CUs, each a CU-CP and a CU-UP\n"
    "  --dus N            gNB-DUs; the n-th has the gNB ID of the n-th CU\n"
    "  --enbs N           eNBs\n"
    "  --ng-enbs N        ng-eNBs\n"
    "  --en-gnbs N        en-gNBs\n"
    "  --ues N            UEs per node (default 4)\n"
    "  --first-id N       the first gNB or eNB ID; the others follow (default 1)\n"
    "  --plmn DIGITS      MCC and MNC (default that of ric.plmn)\n"
    "  --seed N           of the channels and the traffic (default 1)\n"
    "  --duration S       stops after S seconds\n"
    "  --reject PROCEDURE[:CAUSE]\n"
    "                     refuses the RIC's requests, as in --reject subscription:function-resource-limit\n"
    "  --delay PROCEDURE:MS\n"
    "                     takes them up late\n"
    "  --silent PROCEDURE ignores them\n"
    "  --commands         takes commands on standard input and answers in JSON; the command `help` lists them\n"
    "  --ppid N           SCTP's payload protocol identifier (default 70)\n"
    "  --ric ADDRESS[:PORT]\n"
    "                     the RIC, such as 192.0.2.1 or [::1]:36421 (default e2.address and e2.port)\n"
    "  --transport KIND   auto, kernel, raw or udp (default e2.transport)\n" SHARED_OPTIONS_HELP
    "  --help             prints this\n";

static bool read_plmn(scenario *wanted, const char *value, problem *why)
{
    return plmn_parse(value, wanted->plmn) || fail(why, "expected 5 or 6 digits, such as 00101");
}

static bool read_transport(scenario *wanted, const char *value, problem *why)
{
    return settings_set(&wanted->config, "e2.transport", value, why);
}

static bool read_ric(scenario *wanted, const char *value, problem *why)
{
    asn_text host = text_of(value);
    const char *port = strchr(value, ':'), *bracket = strchr(value, ']');
    if (*value == '[' && bracket && (!bracket[1] || bracket[1] == ':')) {
        host = (asn_text){value + 1, (size_t)(bracket - value - 1)};
        port = bracket[1] ? bracket + 1 : NULL;
    } else if (port && port == strrchr(value, ':')) {
        host.size = (size_t)(port - value);
    } else {
        port = NULL;
    }
    char address[SETTING_TEXT_SIZE];
    return settings_set(&wanted->config, "e2.address", TEXT_COPY(address, host), why) &&
           (!port || settings_set(&wanted->config, "e2.port", port + 1, why));
}

static bool read_behaviour(scenario *wanted, behaviour_reader *read, const char *value, problem *why)
{
    const char *colon = strchrnul(value, ':');
    char procedure[NAME_SIZE];
    TEXT_COPY(procedure, ((asn_text){value, (size_t)(colon - value)}));
    return read(wanted->behaviours, procedure, *colon ? colon + 1 : NULL, why);
}

static bool read_reject(scenario *wanted, const char *value, problem *why)
{
    return read_behaviour(wanted, behave_rejecting, value, why);
}

static bool read_delay(scenario *wanted, const char *value, problem *why)
{
    return read_behaviour(wanted, behave_late, value, why);
}

static bool read_silent(scenario *wanted, const char *value, problem *why)
{
    return read_behaviour(wanted, behave_silently, value, why);
}

typedef struct {
    const char *name;
    bool (*read)(scenario *wanted, const char *value, problem *why); /* NULL for a number */
    size_t offset;
    int64_t least, most;
} option;

#define NUMBER(field, low, high) .offset = offsetof(scenario, field), .least = low, .most = high

static const option options[] = {
    {"--gnbs", NUMBER(gnbs, 0, MAX_NODES_OF_A_KIND)},
    {"--cus", NUMBER(cus, 0, MAX_NODES_OF_A_KIND)},
    {"--dus", NUMBER(dus, 0, MAX_NODES_OF_A_KIND)},
    {"--enbs", NUMBER(enbs, 0, MAX_NODES_OF_A_KIND)},
    {"--ng-enbs", NUMBER(ng_enbs, 0, MAX_NODES_OF_A_KIND)},
    {"--en-gnbs", NUMBER(en_gnbs, 0, MAX_NODES_OF_A_KIND)},
    {"--ues", NUMBER(ues, 0, RADIO_MAX_UES)},
    {"--first-id", NUMBER(first_id, 0, MAX_BASE_STATION_ID)},
    {"--seed", NUMBER(seed, 0, UINT32_MAX)},
    {"--duration", NUMBER(duration_s, 1, INT32_MAX)},
    {"--ppid", NUMBER(ppid, 0, UINT32_MAX)},
    {"--reject", .read = read_reject},
    {"--delay", .read = read_delay},
    {"--silent", .read = read_silent},
    {"--plmn", .read = read_plmn},
    {"--ric", .read = read_ric},
    {"--transport", .read = read_transport},
};

static const option *find_option(asn_text name, problem *why)
{
    char typed[NAME_SIZE];
    suggestion search = {.typed = TEXT_COPY(typed, name)};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (text_is(name, options[i].name))
            return &options[i];
        suggestion_offer(&search, options[i].name);
    }
    fail(why, "unknown option %s%s; see --help", typed, suggestion_hint(&search));
    return NULL;
}

static bool read_value(const option *row, const char *value, scenario *wanted, problem *why)
{
    if (row->read)
        return row->read(wanted, value, why);
    return text_to_integer(value, row->least, row->most, (int64_t *)(void *)((char *)wanted + row->offset)) ||
           fail(why, "expected a whole number from %" PRId64 " to %" PRId64, row->least, row->most);
}

static bool read_options(int argc, char **argv, scenario *wanted, problem *why)
{
    bool kind_given = false;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--commands") == 0) {
            wanted->commands = true;
            continue;
        }
        const char *equals = strchrnul(argv[i], '=');
        const option *row = find_option((asn_text){argv[i], (size_t)(equals - argv[i])}, why);
        if (!row)
            return false;
        if (!*equals && i + 1 == argc)
            return fail(why, "%s needs a value", row->name);
        if (!read_value(row, *equals ? equals + 1 : argv[++i], wanted, why))
            return fail(why, "%s: %s", row->name, why->text);
        kind_given |= row->most == MAX_NODES_OF_A_KIND;
    }
    if (!kind_given)
        wanted->gnbs = 1;
    return true;
}

/* The settings say where the RIC listens: perhaps at several addresses, perhaps everywhere. */
static void choose_address(char address[SETTING_TEXT_SIZE])
{
    struct in6_addr ipv6;
    address[strcspn(address, ", ")] = '\0';
    if (strcmp(address, "0.0.0.0") == 0)
        memcpy(address, "127.0.0.1", sizeof "127.0.0.1");
    else if (inet_pton(AF_INET6, address, &ipv6) == 1 && IN6_IS_ADDR_UNSPECIFIED(&ipv6))
        memcpy(address, "::1", sizeof "::1");
}

bool scenario_read(int argc, char **argv, scenario *wanted, problem *why)
{
    *wanted = (scenario){.ues = 4, .first_id = 1, .seed = 1, .ppid = E2AP_PPID};
    for (int i = 1; i < argc; i++)
        wanted->help |= strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0;
    if (wanted->help)
        return true;
    shared_options shared;
    if (!options_take_shared(&argc, argv, &shared, why) || !options_load_settings(&shared, &wanted->config, why))
        return false;
    memcpy(wanted->plmn, wanted->config.ric.plmn, PLMN_SIZE);
    if (!read_options(argc, argv, wanted, why))
        return false;
    choose_address(wanted->config.e2.address);
    int64_t ids = wanted->gnbs + MAX(wanted->cus, wanted->dus) + wanted->enbs + wanted->ng_enbs + wanted->en_gnbs;
    if (!ids)
        return fail(why, "no node to simulate; give --gnbs 1, for example");
    return wanted->first_id + ids - 1 <= MAX_BASE_STATION_ID ||
           fail(why, "the last node's ID would pass %d; lower --first-id", MAX_BASE_STATION_ID);
}

/* Returns the next free ID. */
static int64_t add_nodes(const scenario *wanted, simulation *sim, sim_kind kind, int64_t first_id, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        sim_identity identity = {.kind = kind, .base_station = (uint32_t)(first_id + i)};
        memcpy(identity.plmn, wanted->plmn, PLMN_SIZE);
        sim_node *node = sim_add_node(sim, identity, (size_t)wanted->ues, (uint64_t)wanted->seed);
        memcpy(node->behaviours, wanted->behaviours, sizeof node->behaviours);
    }
    return first_id + count;
}

void scenario_add_nodes(const scenario *wanted, simulation *sim)
{
    int64_t id = add_nodes(wanted, sim, SIM_GNB, wanted->first_id, wanted->gnbs);
    add_nodes(wanted, sim, SIM_CU_CP, id, wanted->cus);
    add_nodes(wanted, sim, SIM_CU_UP, id, wanted->cus);
    add_nodes(wanted, sim, SIM_DU, id, wanted->dus);
    id = add_nodes(wanted, sim, SIM_ENB, id + MAX(wanted->cus, wanted->dus), wanted->enbs);
    id = add_nodes(wanted, sim, SIM_NG_ENB, id, wanted->ng_enbs);
    add_nodes(wanted, sim, SIM_EN_GNB, id, wanted->en_gnbs);
}
