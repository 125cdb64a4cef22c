/* Plays stories in worker processes, so that a crash, too, is reported with its seed. */
#include <getopt.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/simulation/world.h"

enum { MAX_JOBS = 256, MAX_FAILURES = 50, PROGRESS_EVERY = 5000 };

static const char usage[] =
    "Usage: simulation [--first SEED] [--seeds COUNT] [--jobs COUNT] [--log] [--traces] [--scene NAME]\n"
    "  --log     tells each story, with every message\n"
    "  --traces  prints a hash of each story's messages\n"
    "  --scene   plays wrap, return, full-hold or timeouts, in place of a story\n";

typedef struct {
    int64_t first, seeds, jobs;
    int logs, prints_traces;
    const char *scene; /* NULL for stories */
    char dir[64];
} plan;

/* In memory that the parent shares. */
typedef struct {
    pid_t pid;
    int64_t seed;
    tally counts;
} worker;

static bool read_plan(int argc, char **argv, plan *given)
{
    int64_t *numbers[] = {NULL, &given->first, &given->seeds, &given->jobs};
    const struct option options[] = {{"first", required_argument, NULL, 1},
                                     {"seeds", required_argument, NULL, 2},
                                     {"jobs", required_argument, NULL, 3},
                                     {"log", no_argument, &given->logs, 1},
                                     {"traces", no_argument, &given->prints_traces, 1},
                                     {"scene", required_argument, NULL, 's'},
                                     {0}};
    for (int found; (found = getopt_long(argc, argv, "", options, NULL)) != -1;)
        if (found == 's')
            given->scene = optarg;
        else if (found == '?' || (found && !text_to_integer(optarg, 1, INT64_MAX / 4, numbers[found])))
            return false;
    given->jobs = given->jobs < MAX_JOBS ? given->jobs : MAX_JOBS;
    return optind == argc && (!given->scene || scene_named(given->scene));
}

static void start(worker *self, const plan *given)
{
    fflush(stdout);
    pid_t pid = fork();
    EXPECT(pid >= 0, "cannot start a worker");
    if (pid) {
        self->pid = pid;
        return;
    }
    static char dir[sizeof given->dir + 16];
    snprintf(dir, sizeof dir, "%s/%d", given->dir, (int)getpid());
    world.dir = dir;
    world.is_logging = given->logs;
    world.counts = &self->counts;
    for (; self->seed < given->first + given->seeds; self->seed += given->jobs) {
        (given->scene ? scene_named(given->scene) : story_play)((uint64_t)self->seed);
        if (self->seed % PROGRESS_EVERY == 0) {
            printf("seed %lld is reached\n", (long long)self->seed);
            fflush(stdout);
        }
        if (given->prints_traces)
            printf("seed %lld: trace %016llx\n", (long long)self->seed, (unsigned long long)world.trace);
    }
    exit(EXIT_SUCCESS);
}

static void summarize(const worker *workers, const plan *given, unsigned failures)
{
    tally sum = {0};
    for (const worker *one = workers; one < workers + given->jobs; one++)
        sum = (tally){sum.stories + one->counts.stories,   sum.turns + one->counts.turns,
                      sum.kills + one->counts.kills,       sum.breaks + one->counts.breaks,
                      sum.requests + one->counts.requests, sum.probes + one->counts.probes,
                      sum.excused + one->counts.excused};
    printf("%lu passed, %u failed: %lu turns, %lu kills, %lu broken links, %lu requests, %lu probes, %lu excused\n",
           sum.stories, failures, sum.turns, sum.kills, sum.breaks, sum.requests, sum.probes, sum.excused);
}

int main(int argc, char **argv)
{
    plan given = {.first = 1, .seeds = 1, .jobs = 1};
    if (!read_plan(argc, argv, &given)) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    worker *workers = mmap(NULL, MAX_JOBS * sizeof *workers, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    EXPECT(workers != MAP_FAILED, "out of memory");
    /* In memory where that can be had, since each commit would wait for a disk. */
    snprintf(given.dir, sizeof given.dir, "%s/lyric-simulation-XXXXXX", access("/dev/shm", W_OK) ? "/tmp" : "/dev/shm");
    EXPECT(mkdtemp(given.dir), "cannot create %s", given.dir);
    for (int64_t i = 0; i < given.jobs; i++) {
        workers[i].seed = given.first + i;
        start(&workers[i], &given);
    }
    unsigned failures = 0;
    int status;
    for (pid_t pid; (pid = wait(&status)) > 0;) {
        worker *ended = workers;
        while (ended->pid != pid)
            ended++;
        if (!status)
            continue;
        failures++;
        if (ended->seed >= given.first + given.seeds) {
            puts("FAILED after the last seed, as by a leak; halve --seeds to find which");
            continue;
        }
        printf("FAILED: seed %lld; replay it with: %s --first %lld --log%s%s\n", (long long)ended->seed, argv[0],
               (long long)ended->seed, given.scene ? " --scene " : "", given.scene ? given.scene : "");
        ended->seed += given.jobs;
        if (failures < MAX_FAILURES)
            start(ended, &given);
    }
    remove_tree(given.dir);
    summarize(workers, &given, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
