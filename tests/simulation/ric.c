/* Starts, kills and restarts the daemons, in place of common/daemon.c and `lyric up`. */
#include <ftw.h>
#include <sqlite3.h>

#include "common/paths.h"
#include "tests/simulation/world.h"

enum { QUICK_RESTART_MS = 50, SLOW_RESTART_MS = 4000 };

typedef struct {
    task process;
    const daemon_logic *logic;
    daemon_process host;
    void *state;
    sqlite3 *connection;
    timer restart;
} hosted;

static hosted daemons[DAEMONS];
static sqlite3 *last_opened;

void daemon_fail(const problem *why)
{
    violation("a daemon cannot start: %s", why->text);
}

void daemon_listen(daemon_process *process, const char *socket, size_t max_links, const link_events *events, void *user)
{
    problem why;
    char path[PATH_MAX];
    if (!bus_listen(process->loop.hub, path_in_run(process->config.dir, process->name, socket, path), max_links, events,
                    user, &why))
        daemon_fail(&why);
}

void daemon_ready(void)
{
    note("a manager is ready");
}

static void start(timer *restart)
{
    hosted *daemon = CONTAINER_OF(restart, hosted, restart);
    note("START %s", daemon->logic->name);
    daemon_process *host = &daemon->host;
    *host = (daemon_process){.name = daemon->logic->name, .config = world.config, .loop.clock.now_ms = monotonic_ms};
    daemon->process.hub = host->loop.hub = bus_open(&host->loop.clock);
    last_opened = NULL;
    daemon->state = daemon->logic->start(host);
    daemon->connection = last_opened;
}

static void work(task *self)
{
    timers_run_due(self->clock);
    if (self == ric_process(E2TERM))
        wires_feed_e2term();
    bus_dispatch(self->hub);
}

static void commit(task *self)
{
    const hosted *daemon = CONTAINER_OF(self, hosted, process);
    if (daemon->logic->commit)
        daemon->logic->commit(daemon->state);
}

/* Closing serves only to free the memory: it can write nothing, and nothing that it sends is flushed. */
static void stop(hosted *daemon)
{
    if (daemon->connection && !sqlite3_get_autocommit(daemon->connection))
        sqlite3_exec(daemon->connection, "ROLLBACK", NULL, NULL, NULL);
    if (daemon->connection)
        sqlite3_exec(daemon->connection, "PRAGMA query_only = 1", NULL, NULL, NULL);
    if (daemon == &daemons[E2TERM])
        wires_lose_e2term();
    daemon->logic->release(daemon->state);
    bus_close(daemon->process.hub);
    daemon->process.hub = NULL;
    daemon->state = NULL;
}

static void kill_daemon(task *self)
{
    hosted *daemon = CONTAINER_OF(self, hosted, process);
    stop(daemon);
    timer_start(&world.clock, &daemon->restart, fake_random(fake_random(3) ? QUICK_RESTART_MS : SLOW_RESTART_MS),
                start);
}

static int note_opened(sqlite3 *connection, char **error, const sqlite3_api_routines *routines)
{
    (void)error;
    (void)routines;
    last_opened = connection;
    return SQLITE_OK;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

void remove_tree(const char *path)
{
    nftw(path, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

void ric_open(void)
{
    static const daemon_logic *const logics[DAEMONS] = {&e2term_logic, &e2mgr_logic, &submgr_logic};
    remove_tree(world.config.dir);
    EXPECT(mkdir(world.config.dir, S_IRWXU) == 0, "cannot create %s", world.config.dir);
    /* It spares the system calls for locks, which only other processes need. */
    sqlite3_vfs_register(must(sqlite3_vfs_find("unix-excl")), true);
    sqlite3_auto_extension((void (*)(void))note_opened);
    for (daemon_index i = 0; i < DAEMONS; i++) {
        hosted *daemon = &daemons[i];
        *daemon = (hosted){.logic = logics[i],
                           .process = {logics[i]->name, NULL, &daemon->host.loop.clock, work, commit, kill_daemon}};
        world_add(&daemon->process);
        timer_start(&world.clock, &daemon->restart, fake_random(QUICK_RESTART_MS), start);
    }
}

task *ric_process(daemon_index index)
{
    return &daemons[index].process;
}

settings *ric_configure(daemon_index index)
{
    return &daemons[index].host.config;
}

void *ric_e2term(void)
{
    return daemons[E2TERM].state;
}

void ric_restart_after(daemon_index index, const char *sql)
{
    EXPECT(sqlite3_exec(daemons[index].connection, sql, NULL, NULL, NULL) == SQLITE_OK, "cannot run %s", sql);
    kill_daemon(ric_process(index));
}

void ric_close(void)
{
    for (hosted *daemon = daemons; daemon < daemons + DAEMONS; daemon++)
        stop(daemon);
}
