/* `lyric up`, and `lyric demo`, which is the same with guests. */
#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/room.h"
#include "cli/supervisor.h"
#include "common/daemon.h"
#include "common/log.h"
#include "common/paths.h"
#include "common/pid_file.h"
#include "common/text.h"

enum { LONGEST_DEMO_S = 365 * 24 * 3600, E2TERM = 3 };

static const char owner_name[] = "lyric";

/* They start together, and stop from the last, so that the managers see the nodes leave. */
static const program daemons[] = {
    {.name = "e2mgr", .path = "lyric-e2mgr", .is_daemon = true},
    {.name = "submgr", .path = "lyric-submgr", .is_daemon = true},
    {.name = "db", .path = "lyric-db", .is_daemon = true},
    [E2TERM] = {.name = "e2term", .path = "lyric-e2term", .is_daemon = true},
    {.name = "api", .path = "lyric-api", .is_daemon = true},
};

static const char *const simulated_nodes[] = {"--gnbs", "1", "--cus", "1", "--dus", "1", NULL};

static const program demo_guests[] = {
    {.name = "e2sim", .path = "lyric-e2sim", .arguments = simulated_nodes},
    {.name = "kpm_monitor", .path = "../libexec/lyric/kpm_monitor", .is_xapp = true},
};

typedef struct {
    const program *guests;
    size_t guest_count;
    uint64_t duration_ms;
} plan;

static void print_endpoints(const char *addresses, int64_t port)
{
    while (*addresses) {
        int size = (int)strcspn(addresses, ",");
        bool is_ipv6 = memchr(addresses, ':', (size_t)size) != NULL;
        printf("%s%.*s%s:%d%s", is_ipv6 ? "[" : "", size, addresses, is_ipv6 ? "]" : "", (int)port,
               addresses[size] ? " and " : "");
        addresses += size + (addresses[size] != '\0');
    }
}

/* Browsers refuse the addresses that stand for "everywhere". */
static const char *address_to_visit(const char *listening)
{
    if (strcmp(listening, "0.0.0.0") == 0)
        return "127.0.0.1";
    return strcmp(listening, "::") == 0 ? "::1" : listening;
}

static void announce(const settings *config)
{
    printf("Lyric is ready: E2 on ");
    print_endpoints(config->e2.address, config->e2.port);
    if (*config->bus.core) {
        printf(", for the core at %s", config->bus.core);
    } else {
        printf(", dashboard on %s://", *config->api.tls_certificate ? "https" : "http");
        print_endpoints(address_to_visit(config->api.address), config->api.port);
        putchar('/');
    }
    printf(", files in %s\n", config->dir);
    /* The RIC serves whether or not anyone reads this. */
    fflush(stdout);
    clearerr(stdout);
    daemon_ready();
}

static int supervise(const shared_options *shared, const settings *config, const plan *what)
{
    problem why;
    supervisor family;
    if (!supervisor_open(&family, shared, &why)) {
        tell("%s", why.text);
        return EXIT_FAILURE;
    }
    bool has_core = !*config->bus.core;
    if (supervisor_start(&family, has_core ? daemons : &daemons[E2TERM], has_core ? COUNT_OF(daemons) : 1)) {
        announce(config);
        supervisor_start(&family, what->guests, what->guest_count);
        supervisor_run(&family, what->duration_ms);
    }
    return supervisor_close(&family);
}

static int run_ric(shared_options shared, const plan *what)
{
    problem why;
    settings config;
    if (!options_load_settings(&shared, &config, &why)) {
        tell("%s", why.text);
        return EXIT_USAGE;
    }
    log_open(owner_name, (log_level)config.log.level, config.log.format);
    if (!room_await(config.dir, owner_name))
        return EXIT_SUCCESS;
    int pid_file = path_prepare(config.dir, &why) ? pid_file_claim(config.dir, owner_name, &why) : -1;
    if (pid_file < 0) {
        tell("%s", why.text);
        return EXIT_FAILURE;
    }
    shared.dir = config.dir;
    int code = supervise(&shared, &config, what);
    pid_file_release(config.dir, owner_name, pid_file);
    return code;
}

static int run_up(invocation *call)
{
    next_option(call, &(struct option){0});
    return run_ric(call->shared, &(plan){0});
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static int run_in_scratch_directory(shared_options shared, const plan *what)
{
    enum { OPEN_FOLDERS = 8 };
    char dir[PATH_MAX];
    const char *parent = getenv("TMPDIR");
    snprintf(dir, sizeof dir, "%s/lyric-demo.XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(dir)) {
        tell("cannot create %s: %s; choose a place with --dir", dir, strerror(errno));
        return EXIT_FAILURE;
    }
    shared.dir = dir;
    int code = run_ric(shared, what);
    if (nftw(dir, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) != 0)
        tell("cannot remove %s: %s", dir, strerror(errno));
    return code;
}

static uint64_t read_duration(const invocation *call, const char *text)
{
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds >= 0.001 && seconds <= LONGEST_DEMO_S))
        usage_error(call, "--duration cannot be '%.80s'; it takes seconds, above 0 and up to a year", text);
    return (uint64_t)(seconds * 1000);
}

static int run_demo(invocation *call)
{
    static const struct option known[] = {{"duration", required_argument, NULL, 'd'}, {0}};
    plan demo = {.guests = demo_guests, .guest_count = COUNT_OF(demo_guests)};
    while (next_option(call, known))
        demo.duration_ms = read_duration(call, optarg);

    /* Simulated nodes must not end up among the records of the user's real RIC. */
    const char *inherited = getenv("LYRIC_DIR");
    bool has_dir = call->shared.dir || (inherited && *inherited);
    return has_dir ? run_ric(call->shared, &demo) : run_in_scratch_directory(call->shared, &demo);
}

const command up_command = {
    .name = "up",
    .summary = "Run the RIC's daemons in the foreground, and restart any that dies",
    .usage = "[OPTION]...",
    .examples = "  lyric up\n"
                "  lyric up --set e2.address=0.0.0.0 --set e2.transport=kernel\n"
                "  lyric up --dir /srv/ric --config /etc/lyric.ini\n"
                "  lyric up --set bus.core=tls://core --set bus.listen=tls://edge-1     only an e2term\n",
    .run = run_up,
};

const command demo_command = {
    .name = "demo",
    .summary = "Run the RIC with simulated nodes, and print their KPM measurements",
    .usage = "[--duration S] [OPTION]...",
    .options = "  --duration S       stop after S seconds (default: at Ctrl-C)\n",
    .examples = "  lyric demo --duration 10           in a directory that is removed afterwards\n"
                "  lyric demo --dir /tmp/ric          then, elsewhere: lyric nodes --dir /tmp/ric\n"
                "  lyric demo --set api.port=8081     if port 8080 is taken\n",
    .run = run_demo,
};
