#include "cli/supervisor.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/signals.h"
#include "common/log.h"

enum {
    START_LIMIT_S = 600, /* a daemon reads its whole database first */
    STOP_LIMIT_S = 4,
    FIRST_BACKOFF_MS = 100,
    LONGEST_BACKOFF_MS = 5000,
    STEADY_AFTER_MS = 5000, /* one that has run so long is restarted at once */
};

static void give_up(supervisor *self)
{
    self->stopping = true;
    self->exit_code = EXIT_FAILURE;
}

static bool launch(child *member)
{
    problem why;
    supervisor *self = member->owner;
    pid_t pid = child_start(member->program, &self->shared, self->notify_address, &why);
    member->started_ms = monotonic_ms();
    if (pid < 0) {
        log_error(NULL, "%s", why.text);
        return false;
    }
    member->pid = pid;
    return true;
}

static void restart(timer *deadline);

static void schedule_restart(child *member, const char *ending)
{
    if (monotonic_ms() - member->started_ms >= STEADY_AFTER_MS + member->backoff_ms)
        member->backoff_ms = 0;
    if (member->backoff_ms)
        log_warning(NULL, "%s ended again (%s); restarting it in %u ms", member->program->name, ending,
                    (unsigned)member->backoff_ms);
    else
        log_warning(NULL, "%s ended (%s); restarting it", member->program->name, ending);
    timer_start(&member->owner->clock, &member->deadline, member->backoff_ms, restart);
    member->backoff_ms = MIN(MAX(2 * member->backoff_ms, FIRST_BACKOFF_MS), LONGEST_BACKOFF_MS);
}

static void restart(timer *deadline)
{
    child *member = CONTAINER_OF(deadline, child, deadline);
    if (!member->owner->stopping && !launch(member))
        schedule_restart(member, "could not be run");
}

static bool ended_quietly(int status)
{
    return WIFSIGNALED(status) ? WTERMSIG(status) == SIGTERM || WTERMSIG(status) == SIGINT : WEXITSTATUS(status) == 0;
}

static void on_ended(child *member, int status)
{
    problem wording;
    supervisor *self = member->owner;
    const char *name = member->program->name;
    const char *ending = child_ending(status, &wording);
    member->pid = 0;
    timer_stop(&self->clock, &member->deadline);
    if (self->stopping) {
        if (!ended_quietly(status))
            log_warning(NULL, "%s did not stop cleanly (%s)", name, ending);
    } else if (member->has_served) {
        schedule_restart(member, ending);
    } else {
        log_error(NULL, "%s %s (%s), so everything stops", name,
                  member->program->is_daemon ? "could not start" : "ended", ending);
        give_up(self);
    }
}

static child *child_with_pid(supervisor *self, pid_t pid)
{
    for (size_t i = 0; pid > 0 && i < self->count; i++)
        if (self->children[i].pid == pid)
            return &self->children[i];
    return NULL;
}

static void take_events(supervisor *self)
{
    struct pollfd inputs[] = {{self->signals, POLLIN, 0}, {self->notifications, POLLIN, 0}};
    poll(inputs, COUNT_OF(inputs), (int)MIN(timers_delay(&self->clock), INT_MAX));
    self->stopping |= signals_take_stop(self->signals);

    child *member = child_with_pid(self, notify_take_ready(self->notifications));
    if (member && member->program->is_daemon && !self->stopping) {
        member->has_served = true;
        timer_stop(&self->clock, &member->deadline);
    }
    int status;
    for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;)
        if ((member = child_with_pid(self, pid)))
            on_ended(member, status);
    timers_run_due(&self->clock);
}

bool supervisor_open(supervisor *self, const shared_options *shared, problem *why)
{
    *self = (supervisor){.shared = *shared, .clock.now_ms = monotonic_ms};
    self->signals = signals_open(true, why);
    if (self->signals < 0)
        return false;
    self->notifications = notify_open(self->notify_address, why);
    if (self->notifications < 0)
        close(self->signals);
    return self->notifications >= 0;
}

static void on_start_overdue(timer *deadline)
{
    child *member = CONTAINER_OF(deadline, child, deadline);
    log_error(NULL, "%s does not serve after %d s, so everything stops", member->program->name, START_LIMIT_S);
    give_up(member->owner);
}

bool supervisor_start(supervisor *self, const program *programs, size_t count)
{
    if (self->count + count > MAX_CHILDREN) {
        log_error(NULL, "cannot run more than %d programs", MAX_CHILDREN);
        give_up(self);
    }
    for (size_t i = 0; i < count && !self->stopping; i++) {
        child *member = &self->children[self->count++];
        *member = (child){.owner = self, .program = &programs[i]};
        if (!launch(member))
            give_up(self);
        else if (programs[i].is_daemon)
            timer_start(&self->clock, &member->deadline, START_LIMIT_S * 1000ULL, on_start_overdue);
    }
    for (size_t i = 0; i < self->count; i++)
        while (self->children[i].program->is_daemon && !self->children[i].has_served && !self->stopping)
            take_events(self);
    return !self->stopping;
}

static void on_time_limit(timer *limit)
{
    CONTAINER_OF(limit, supervisor, time_limit)->stopping = true;
}

void supervisor_run(supervisor *self, uint64_t duration_ms)
{
    if (duration_ms)
        timer_start(&self->clock, &self->time_limit, duration_ms, on_time_limit);
    while (!self->stopping)
        take_events(self);
}

static void on_stop_overdue(timer *deadline)
{
    child *member = CONTAINER_OF(deadline, child, deadline);
    log_warning(NULL, "%s has not stopped after %d s; killing it", member->program->name, STOP_LIMIT_S);
    kill(member->pid, SIGKILL);
}

int supervisor_close(supervisor *self)
{
    self->stopping = true;
    for (size_t i = self->count; i-- > 0;) {
        child *member = &self->children[i];
        if (!member->pid)
            continue;
        kill(member->pid, SIGTERM);
        timer_start(&self->clock, &member->deadline, STOP_LIMIT_S * 1000ULL, on_stop_overdue);
        while (member->pid)
            take_events(self);
    }
    close(self->signals);
    close(self->notifications);
    return self->exit_code;
}
