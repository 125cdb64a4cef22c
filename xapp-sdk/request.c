/* Requests that await their one result. Each has a timer of its own, in case the RIC falls silent. */
#include <stdlib.h>

#include "xapp-sdk/core.h"

enum { MAX_OPEN_REQUESTS = 262144, MAX_UNSENT_BYTES = 32 * MIB, SILENCE_MS = 1000 };

request *request_find(const lyric_xapp *app, int64_t number)
{
    request *open;
    HASH_FIND(hh, app->requests, &number, sizeof number, open);
    return open;
}

void request_discard(request *open)
{
    timer_stop(&open->app->clock, &open->deadline);
    HASH_DEL(open->app->requests, open);
    free(open);
}

void request_end(request *open, lyric_result *result)
{
    lyric_result_fn *done = open->done;
    void *user = open->user;
    result->subscription = open->subscription;
    request_discard(open);
    if (done)
        done(result, user);
}

static void end_locally(request *open, bus_status status)
{
    problem wording;
    bus_outcome outcome = {.status = BUS_STATUS_OK};
    if (status == BUS_STATUS_CANCELLED)
        outcome = outcome_of(&wording, status, NULL, "the xApp gave the request up");
    else if (status)
        outcome = outcome_of(&wording, status, NULL, "the RIC's %s %s", daemon_name(open->daemon),
                             status == BUS_STATUS_TIMEOUT ? "did not answer" : "is out of reach");
    full_result full;
    request_end(open, result_fill(&full, &outcome, NULL));
}

static void on_decided(timer *deadline)
{
    request *open = CONTAINER_OF(deadline, request, deadline);
    end_locally(open, open->decided);
}

void request_end_soon(request *open, bus_status status)
{
    open->decided = status;
    open->survives_link = true;
    timer_start(&open->app->clock, &open->deadline, 0, on_decided);
}

static void on_expiry(timer *deadline)
{
    request *open = CONTAINER_OF(deadline, request, deadline);
    /* An e2term that is talking will answer. The result may only be behind indications that are not read yet. */
    uint64_t heard = open->app->daemons[open->daemon].heard;
    if (is_term(open->daemon) && open->heard != heard) {
        open->heard = heard;
        timer_start(&open->app->clock, deadline, SILENCE_MS, on_expiry);
        return;
    }
    if (open->on_expiry)
        open->on_expiry(open);
    end_locally(open, open->app->daemons[open->daemon].link ? BUS_STATUS_TIMEOUT : BUS_STATUS_UNREACHABLE);
}

lyric_status check_room(const lyric_xapp *app, daemon_id daemon)
{
    const bus_link *link = app->daemons[daemon].link;
    if (HASH_COUNT(app->requests) >= MAX_OPEN_REQUESTS || (link && link_queued(link) >= MAX_UNSENT_BYTES))
        return xapp_fail(LYRIC_BUSY, "too many requests are open; let callbacks run, and try again");
    return LYRIC_OK;
}

lyric_status request_open(lyric_xapp *app, daemon_id daemon, uint64_t patience_ms, lyric_result_fn *done, void *user,
                          request **opened)
{
    if (check_room(app, daemon))
        return LYRIC_BUSY;
    request *open = malloc(sizeof *open);
    if (open) {
        *open =
            (request){.app = app, .number = (int64_t)++app->last_number, .daemon = daemon, .done = done, .user = user};
        HASH_ADD(hh, app->requests, number, sizeof open->number, open);
    }
    if (!open || !HASH_ADDED(open)) {
        free(open);
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    }
    open->heard = app->daemons[daemon].heard;
    timer_start(&app->clock, &open->deadline, patience_ms, on_expiry);
    *opened = open;
    return LYRIC_OK;
}

void requests_on_result(lyric_xapp *app, const bus_result *given)
{
    request *open = request_find(app, given->request);
    /* A subscription's own request ends only with its state. */
    const subscription *sub = open ? subscription_find(app, (int64_t)open->subscription) : NULL;
    if (!open || (sub && sub->request == open->number))
        return;
    full_result full;
    lyric_result *result = result_fill(&full, &given->outcome, given->has_admissions ? &given->admissions : NULL);
    if (given->has_payload)
        result->outcome = bytes_out(given->payload);
    if (given->has_call_process)
        result->call_process_id = bytes_out(given->call_process);
    if (given->has_holder)
        result->holder = TEXT_COPY(full.holder, given->holder);
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    if (given->has_page && !data_fill_result(result, &given->page, &arena))
        result = result_fill(&full, OUTCOME(BUS_STATUS_NO_MEMORY, NULL, "no memory is left for the result"), NULL);
    request_end(open, result);
    asn_arena_free(&arena);
}

void requests_on_link_lost(lyric_xapp *app, daemon_id daemon)
{
    EACH_HASHED (open, app->requests)
        if (open->daemon == daemon && !open->survives_link)
            request_end_soon(open, BUS_STATUS_UNREACHABLE);
}

void requests_cancel(lyric_xapp *app)
{
    while (app->requests) {
        request *open = app->requests;
        end_locally(open, open->deadline.expired == on_decided ? open->decided : BUS_STATUS_CANCELLED);
    }
}
