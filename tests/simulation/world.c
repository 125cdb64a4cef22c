/* Turns the processes in a random order, and moves the clock to whatever is due next. */
#include "tests/simulation/world.h"

#include <stdarg.h>
#include <sys/param.h>

#include "asn1/json.h"
#include "common/log.h"

enum { MAX_PROCESSES = DAEMONS + XAPPS + 1, MAX_TURNS_AT_ONCE = 100000, SLOW_BUS_MS = 300 };

struct world world;

static void write_line(const char *format, va_list arguments) PRINTF_LIKE(1, 0);
static void write_line(const char *format, va_list arguments)
{
    printf("%.3f ", (double)fake_now_ms / 1000);
    vprintf(format, arguments);
    putchar('\n');
    fflush(stdout);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (world.is_logging)
        write_line(format, arguments);
    va_end(arguments);
}

void violation(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(format, arguments);
    va_end(arguments);
    _Exit(EXIT_FAILURE);
}

void fake_log_write(log_budget *budget, log_level level, const char *subject, const char *format,
                    ...) __asm__("__wrap_log_write") PRINTF_LIKE(4, 5);

void fake_log_write(log_budget *budget, log_level level, const char *subject, const char *format, ...)
{
    (void)budget;
    problem line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    EXPECT(level != LOG_ERROR, "a daemon logs an error: %s", line.text);
    /* Only submgr knows whether an answer came in time. */
    for (model_node *node = nodes; subject && node < nodes + NODES; node++)
        node->was_slow_to_suspend |=
            strcmp(subject, node->name) == 0 && strstr(line.text, "did not answer the State Control");
    note("    log: %s: %s", subject ? subject : "-", line.text);
}

bool happens(noise kind)
{
    return world.noises[kind] && fake_random(100) < world.noises[kind];
}

/* FNV-1a */
void trace_bytes(asn_octets bytes)
{
    world.trace ^= fake_now_ms;
    for (size_t i = 0; i < bytes.size; i++)
        world.trace = (world.trace ^ bytes.data[i]) * 0x100000001B3;
}

static void observe(const char *path, const bus_message *message, asn_octets frame)
{
    trace_bytes(frame);
    if (!world.is_logging)
        return;
    json_t *json = asn_to_json(&bus_message_type, message);
    char *text = must(json_dumps(json, JSON_COMPACT));
    json_decref(json);
    note("  bus %s %.400s", strrchr(path, '/') + 1, text);
    free(text);
}

static uint64_t bus_latency_ms(void)
{
    return fake_random(happens(SLOW_BUS) ? SLOW_BUS_MS : 3);
}

void world_open(uint64_t seed)
{
    world = (struct world){
        .clock.now_ms = monotonic_ms, .is_logging = world.is_logging, .dir = world.dir, .counts = world.counts};
    fake_restart(seed);
    fake_links = (fake_link_hooks){bus_latency_ms, observe};
    log_threshold = world.is_logging ? LOG_DEBUG : LOG_WARNING;
    settings *config = &world.config;
    settings_defaults(config);
    TEXT_COPY(config->dir, text_of(world.dir));
    /* Short, so that they run out within a story. */
    config->timers.create_ms = config->timers.delete_ms = config->timers.modify_ms = config->timers.global_ms = 1000;
    config->timers.control_ms = config->timers.decide_ms = 500;
    config->xapp.lease_ms = 3000;
    config->timers.audit_ms = (const int64_t[]){0, 2000, 30000}[fake_random(3)];
    note("timers.audit_ms is %lld", (long long)config->timers.audit_ms);
    nodes_open();
    ric_open();
    xapps_open();
    operator_open();
}

void world_close(void)
{
    operator_close();
    xapps_close();
    ric_close();
    wires_close();
    nodes_close();
    world.counts->stories++;
}

void world_add(task *added)
{
    added->input_due_ms = NEVER;
    DL_APPEND(world.processes, added);
}

static uint64_t deadline_of(const timers *clock)
{
    return clock && clock->earliest ? clock->earliest->deadline_ms : NEVER;
}

static uint64_t due_ms_of(const task *self)
{
    if (!self->hub)
        return NEVER;
    uint64_t bus_ms = fake_bus_due_ms(self->hub);
    uint64_t due_ms = MIN(MIN(bus_ms, deadline_of(self->clock)), self->input_due_ms);
    return MAX(MAX(due_ms, self->stopped_until_ms), fake_now_ms);
}

static bool dies(task *self, kill_point here)
{
    static const char *const places[] = {"", "before its commit", "before its flush", "after its flush"};
    if (self->doom != here || self->reprieve--)
        return false;
    note("KILL %s %s", self->name, places[here]);
    self->doom = NO_KILL;
    self->stopped_until_ms = 0;
    world.counts->kills++;
    self->kill(self);
    return true;
}

static void turn(task *self)
{
    world.counts->turns++;
    self->work(self);
    if (dies(self, BEFORE_COMMIT))
        return;
    if (self->commit)
        self->commit(self);
    if (dies(self, BEFORE_FLUSH))
        return;
    bus_flush(self->hub);
    dies(self, AFTER_FLUSH);
}

void world_run_for(uint64_t duration_ms)
{
    uint64_t end_ms = fake_now_ms + duration_ms;
    for (unsigned turns_at_once = 0;; turns_at_once++) {
        task *ready[MAX_PROCESSES];
        size_t count = 0;
        uint64_t next_ms = deadline_of(&world.clock);
        EACH_LISTED (candidate, world.processes) {
            uint64_t due_ms = due_ms_of(candidate);
            if (due_ms < next_ms)
                count = 0;
            if (due_ms <= next_ms && due_ms != NEVER) {
                next_ms = due_ms;
                ready[count++] = candidate;
            }
        }
        if (next_ms > end_ms)
            break;
        if (next_ms > fake_now_ms)
            turns_at_once = 0;
        EXPECT(turns_at_once < MAX_TURNS_AT_ONCE, "the processes never come to rest");
        fake_now_ms = next_ms;
        if (count)
            turn(ready[fake_random(count)]);
        else
            timers_run_due(&world.clock);
    }
    fake_now_ms = end_ms;
}
