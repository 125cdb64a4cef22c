/* Hands work from nng's threads to the loop's. */
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include <utlist.h>

#include "common/bus/private.h"

enum { ARENA_LIMIT = 128 * MIB };

bus *bus_open(timers *clock)
{
    bus *hub = calloc(1, sizeof *hub);
    if (!hub)
        return NULL;
    hub->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (hub->wake_fd < 0) {
        free(hub);
        return NULL;
    }
    hub->clock = clock;
    pthread_mutex_init(&hub->lock, NULL);
    asn_arena_init(&hub->arena, ARENA_LIMIT);
    return hub;
}

bool bus_start_nng(void)
{
    nng_stream_dialer *starter;
    if (nng_stream_dialer_alloc(&starter, "ipc:///"))
        return false;
    nng_stream_dialer_free(starter);
    return true;
}

void bus_close(bus *hub)
{
    if (!hub)
        return;
    while (hub->links)
        link_free(hub->links);
    while (hub->endpoints)
        endpoint_free(hub->endpoints);
    trust_free(hub);
    asn_arena_free(&hub->arena);
    pthread_mutex_destroy(&hub->lock);
    close(hub->wake_fd);
    free(hub);
}

int bus_fd(const bus *hub)
{
    return hub->wake_fd;
}

void completion_post(void *work)
{
    completion *done = work;
    bus *hub = done->hub;
    pthread_mutex_lock(&hub->lock);
    bool was_idle = !hub->ready;
    if (!done->prev)
        DL_APPEND(hub->ready, done);
    pthread_mutex_unlock(&hub->lock);
    if (was_idle)
        eventfd_write(hub->wake_fd, 1);
}

static void unlist(completion *work)
{
    DL_DELETE(work->hub->ready, work);
    work->prev = NULL;
}

void completion_cancel(completion *work)
{
    pthread_mutex_lock(&work->hub->lock);
    if (work->prev)
        unlist(work);
    pthread_mutex_unlock(&work->hub->lock);
}

bool completion_is_waiting(const completion *work)
{
    pthread_mutex_lock(&work->hub->lock);
    bool is_waiting = work->prev != NULL;
    pthread_mutex_unlock(&work->hub->lock);
    return is_waiting;
}

static completion *take_ready(bus *hub)
{
    pthread_mutex_lock(&hub->lock);
    completion *work = hub->ready;
    if (work)
        unlist(work);
    pthread_mutex_unlock(&hub->lock);
    return work;
}

static size_t count_ready(bus *hub)
{
    size_t count;
    completion *work;
    pthread_mutex_lock(&hub->lock);
    DL_COUNT(hub->ready, work, count);
    pthread_mutex_unlock(&hub->lock);
    return count;
}

void bus_dispatch(bus *hub)
{
    eventfd_t ignored;
    eventfd_read(hub->wake_fd, &ignored);
    /* Only what is ready now, so that a peer that never pauses cannot keep the loop here. */
    completion *work;
    for (size_t left = count_ready(hub); left && (work = take_ready(hub)); left--)
        work->run(work);
    if (count_ready(hub))
        eventfd_write(hub->wake_fd, 1);
}

void bus_flush(bus *hub)
{
    while (hub->unflushed)
        link_flush(hub->unflushed);
}
