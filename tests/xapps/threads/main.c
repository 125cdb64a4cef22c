/* Uses threads in each way that <lyric/xapp.h> allows, against the simulator's echo function. It is run under TSan. */
#include <lyric/xapp.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { THREADS = 4, ROUNDS = 10, ECHO_FUNCTION = 200 };

typedef struct {
    lyric_xapp *app;
    pthread_t thread;
    char name[16];
    unsigned indications;
} worker;

static const char *node;
static sem_t running;
static pthread_barrier_t together;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static lyric_xapp *_Atomic stopped_by_signal;

#define REQUIRE(condition) require(condition, #condition)

static void require(bool holds, const char *text)
{
    if (!holds) {
        fprintf(stderr, "threads: not so: %s; the last error was: %s\n", text, lyric_error());
        _Exit(EXIT_FAILURE);
    }
}

static lyric_bytes bytes_of(const char *text)
{
    return (lyric_bytes){(const uint8_t *)text, strlen(text)};
}

static bool is_text(lyric_bytes bytes, const char *text)
{
    return bytes.size == strlen(text) && memcmp(bytes.data, text, bytes.size) == 0;
}

static void on_indication(const lyric_indication *indication, void *user)
{
    worker *self = user;
    REQUIRE(is_text(indication->message, self->name));
    self->indications++;
}

static void on_report(const lyric_kpm_report *report, void *user)
{
    (void)user;
    REQUIRE(report->count > 0 && strcmp(report->node, node) == 0);
}

static void open_and_subscribe(worker *self)
{
    REQUIRE(lyric_open(&self->app, self->name, NULL) == LYRIC_OK);
    while (!lyric_connected(self->app) || lyric_data_get_wait(self->app, "threads", "none", NULL) != LYRIC_NOT_FOUND)
        lyric_dispatch(self->app, 10);
    lyric_subscription every_10_ms = {.node = node,
                                      .function_id = ECHO_FUNCTION,
                                      .trigger = bytes_of("\x0A"),
                                      .actions = &(lyric_action){.id = 1, .definition = bytes_of(self->name)},
                                      .action_count = 1,
                                      .on_indication = on_indication,
                                      .user = self};
    REQUIRE(lyric_subscribe_wait(self->app, &every_10_ms, NULL, NULL) == LYRIC_OK);
    lyric_kpm_request measurements = {.nodes = node, .period_ms = 50, .on_report = on_report};
    REQUIRE(lyric_kpm_subscribe(self->app, &measurements, NULL) == LYRIC_OK);
}

/* A request to each daemon that takes one often, and an indication. */
static void work(worker *self)
{
    const lyric_result *result;
    lyric_control_request control = {.node = node, .function_id = ECHO_FUNCTION, .message = bytes_of(self->name)};
    REQUIRE(lyric_control_wait(self->app, &control, &result) == LYRIC_OK && is_text(result->outcome, self->name));
    lyric_data_write write = {.space = "threads", .key = self->name, .value = bytes_of(self->name)};
    REQUIRE(lyric_data_put_wait(self->app, &write, NULL) == LYRIC_OK);
    for (unsigned before = self->indications; self->indications == before;)
        REQUIRE(lyric_dispatch(self->app, -1) == LYRIC_OK);
}

static void on_running(void *user)
{
    (void)user;
    sem_post(&running);
}

static void *run_until_stopped(void *user)
{
    worker *self = user;
    REQUIRE(lyric_after(self->app, 0, on_running, NULL, NULL) == LYRIC_OK);
    REQUIRE(lyric_run(self->app) == LYRIC_OK);
    return NULL;
}

static void *live_alone(void *user)
{
    worker *self = user;
    pthread_barrier_wait(&together);
    open_and_subscribe(self);
    for (int i = 0; i < ROUNDS; i++)
        work(self);

    REQUIRE(lyric_control(self->app, &(lyric_control_request){.node = self->name}, NULL, NULL) == LYRIC_UNKNOWN_NODE);
    pthread_barrier_wait(&together);
    REQUIRE(strstr(lyric_error(), self->name) != NULL);
    run_until_stopped(self);
    lyric_close(self->app);
    return NULL;
}

static void an_xapp_each_until_sigterm(void)
{
    worker workers[THREADS] = {0};
    pthread_barrier_init(&together, NULL, THREADS);
    for (int i = 0; i < THREADS; i++) {
        snprintf(workers[i].name, sizeof workers[i].name, "alone-%c", '0' + i);
        REQUIRE(pthread_create(&workers[i].thread, NULL, live_alone, &workers[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++)
        sem_wait(&running);
    raise(SIGTERM);
    for (int i = 0; i < THREADS; i++)
        pthread_join(workers[i].thread, NULL);
    pthread_barrier_destroy(&together);
}

static void *take_turns(void *user)
{
    for (int i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&turn);
        work(user);
        pthread_mutex_unlock(&turn);
    }
    return NULL;
}

static void handed_between_threads(worker *shared)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&threads[i], NULL, take_turns, shared) == 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

static void on_signal(int number)
{
    (void)number;
    lyric_stop(stopped_by_signal); /* NOLINT(bugprone-signal-handler,cert-sig30-c): the header allows it */
}

static void stop_by_call(worker *self)
{
    lyric_stop(self->app);
}

static void stop_by_signal_here(worker *self)
{
    (void)self;
    raise(SIGUSR1);
}

static void stop_by_signal_there(worker *self)
{
    pthread_kill(self->thread, SIGUSR1);
}

static void stopped(worker *self, void (*stop)(worker *))
{
    for (int i = 0; i < ROUNDS; i++) {
        REQUIRE(pthread_create(&self->thread, NULL, run_until_stopped, self) == 0);
        sem_wait(&running);
        stop(self);
        pthread_join(self->thread, NULL);
    }
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 2);
    node = argv[1];
    sem_init(&running, 0, 0);
    an_xapp_each_until_sigterm();

    worker shared = {.name = "shared"};
    open_and_subscribe(&shared);
    handed_between_threads(&shared);
    stopped_by_signal = shared.app;
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
    stopped(&shared, stop_by_call);
    stopped(&shared, stop_by_signal_here);
    stopped(&shared, stop_by_signal_there);
    lyric_close(shared.app);
    puts("done");
    return EXIT_SUCCESS;
}
