/* The loop. One epoll descriptor stands for the bus, the timers and lyric_stop. */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "xapp-sdk/core.h"

static bool poll_on(lyric_xapp *app, int fd)
{
    return fd >= 0 && epoll_ctl(app->poll_fd, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}}) == 0;
}

bool run_open(lyric_xapp *app)
{
    app->clock.now_ms = monotonic_ms;
    return (app->poll_fd = epoll_create1(EPOLL_CLOEXEC)) >= 0 &&
           poll_on(app, app->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK)) &&
           poll_on(app, app->stop_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) && (app->hub = bus_open(&app->clock)) &&
           poll_on(app, bus_fd(app->hub));
}

void run_close(lyric_xapp *app)
{
    bus_close(app->hub);
    const int descriptors[] = {app->poll_fd, app->timer_fd, app->stop_fd};
    for (size_t i = 0; i < COUNT_OF(descriptors); i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
}

void run_flush(lyric_xapp *app)
{
    if (app->dispatching)
        return;
    bus_flush(app->hub);
    /* Only ever moved earlier: a wake-up for nothing is cheaper than a system call for each request. */
    const timer *earliest = app->clock.earliest;
    if (!earliest || (app->armed_ms && app->armed_ms <= earliest->deadline_ms))
        return;
    app->armed_ms = earliest->deadline_ms;
    struct itimerspec when = {.it_value = {(time_t)(app->armed_ms / 1000), (long)(app->armed_ms % 1000) * 1000000 + 1}};
    timerfd_settime(app->timer_fd, TFD_TIMER_ABSTIME, &when, NULL);
}

lyric_status check_may_wait(const lyric_xapp *app)
{
    if (!app)
        return xapp_fail(LYRIC_INVALID, "the xApp is NULL");
    return app->dispatching ? xapp_fail(LYRIC_INVALID, "a callback cannot wait; use the call's asynchronous form")
                            : LYRIC_OK;
}

static lyric_status check_not_evicted(const lyric_xapp *app)
{
    return app->evicted ? xapp_fail(LYRIC_REFUSED, "an operator has evicted the xApp") : LYRIC_OK;
}

lyric_status check_may_start(const lyric_xapp *app, const void *given)
{
    if (!app || !given)
        return xapp_fail(LYRIC_INVALID, "the xApp or the request is NULL");
    return app->closing ? xapp_fail(LYRIC_CANCELLED, "the xApp is closing") : check_not_evicted(app);
}

int lyric_fd(const lyric_xapp *app)
{
    return app ? app->poll_fd : -1;
}

static bool take_count(int fd)
{
    eventfd_t ignored;
    return eventfd_read(fd, &ignored) == 0;
}

lyric_status lyric_dispatch(lyric_xapp *app, int timeout_ms)
{
    if (check_may_wait(app))
        return LYRIC_INVALID;
    run_flush(app);
    struct epoll_event events[3];
    int count = epoll_wait(app->poll_fd, events, COUNT_OF(events), timeout_ms);
    if (count < 0 && errno != EINTR)
        return xapp_fail(LYRIC_INVALID, "cannot wait: %s", strerror(errno));

    app->dispatching = true;
    for (int i = 0; i < count; i++) {
        int fd = events[i].data.fd;
        if (fd == bus_fd(app->hub))
            bus_dispatch(app->hub);
        else if (fd == app->stop_fd)
            app->stopping |= take_count(fd);
        else if (take_count(fd))
            app->armed_ms = 0;
    }
    timers_run_due(&app->clock);
    watches_sweep(app, false);
    app->dispatching = false;
    run_flush(app);
    return check_not_evicted(app);
}

lyric_status run_until(lyric_xapp *app, bool (*done)(const lyric_xapp *app, const void *context), const void *context,
                       int timeout_ms)
{
    uint64_t deadline = monotonic_ms() + (uint64_t)timeout_ms;
    lyric_status status = LYRIC_OK;
    run_flush(app);
    while (!status && !done(app, context)) {
        uint64_t now = monotonic_ms();
        if (timeout_ms >= 0 && now >= deadline)
            break;
        status = lyric_dispatch(app, timeout_ms < 0 ? -1 : (int)(deadline - now));
    }
    return status;
}

/* One step, since the xApp's own thread may close it as soon as that has been seen. */
void lyric_stop(lyric_xapp *app)
{
    int saved = errno;
    if (app)
        eventfd_write(app->stop_fd, 1);
    errno = saved;
}

/* Signals belong to the process, so all threads inside lyric_run share this. The descriptor is never closed. */
static struct {
    pthread_mutex_t lock;
    unsigned runners;
    atomic_int fd;
} interruption = {PTHREAD_MUTEX_INITIALIZER, 0, -1};

static void on_signal(int number)
{
    (void)number;
    int saved = errno;
    eventfd_write(interruption.fd, 1);
    errno = saved;
}

/* Ignored counts as not handled, since that is how a script's background jobs start. */
static void set_handlers(bool ours)
{
    static const int numbers[] = {SIGINT, SIGTERM};
    static struct sigaction earlier[COUNT_OF(numbers)];
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction current;
        sigaction(numbers[i], NULL, &current);
        if (ours && (current.sa_handler == SIG_DFL || current.sa_handler == SIG_IGN))
            sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, &earlier[i]);
        else if (!ours && current.sa_handler == on_signal)
            sigaction(numbers[i], &earlier[i], NULL);
    }
}

static void catch_signals(bool wanted)
{
    pthread_mutex_lock(&interruption.lock);
    if (interruption.fd < 0)
        interruption.fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (wanted && interruption.runners++ == 0 && interruption.fd >= 0) {
        take_count(interruption.fd);
        set_handlers(true);
    }
    if (!wanted && --interruption.runners == 0)
        set_handlers(false);
    pthread_mutex_unlock(&interruption.lock);
}

lyric_status lyric_run(lyric_xapp *app)
{
    if (check_may_wait(app))
        return LYRIC_INVALID;
    catch_signals(true);
    run_flush(app);
    lyric_status status = LYRIC_OK;
    struct pollfd sources[] = {{.fd = app->poll_fd, .events = POLLIN},
                               {.fd = interruption.fd, .events = POLLIN},
                               {.fd = app->stop_fd, .events = POLLIN}};
    while (!status && !app->stopping) {
        if (poll(sources, COUNT_OF(sources), -1) > 0 && (sources[1].revents || sources[2].revents))
            break;
        status = lyric_dispatch(app, 0);
    }
    take_count(app->stop_fd);
    app->stopping = false;
    catch_signals(false);
    return status;
}
