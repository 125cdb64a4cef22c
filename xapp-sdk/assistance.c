/* Providing assistance. */
#include <stdlib.h>

#include "asn1/value.h"
#include "common/cause.h"
#include "xapp-sdk/core.h"

enum { LONGEST_TEXT = 1024 };

struct provider {
    lyric_xapp *app;
    bus_provide offer; /* its request is open until an e2term has first answered */
    asn_arena memory;
    lyric_provider callbacks;
    provider *prev, *next;
};

struct plea {
    uint64_t id; /* ours, which stays unique when e2term restarts */
    daemon_id term;
    int64_t remote_id;
    const provider *role;
    int64_t answers_left; /* the response and the updates; negative if endless */
    UT_hash_handle hh;
};

static provider *find_provider(const lyric_xapp *app, lyric_handle handle)
{
    provider *role;
    DL_SEARCH_SCALAR(app->providers, role, offer.handle, (int64_t)handle);
    return role;
}

static void forget(lyric_xapp *app, plea *open)
{
    HASH_DEL(app->pleas, open);
    free(open);
}

static void destroy(provider *role)
{
    lyric_xapp *app = role->app;
    EACH_HASHED (open, app->pleas)
        if (open->role == role)
            forget(app, open);
    LIST_LEAVE(app->providers, role, prev, next);
    asn_arena_free(&role->memory);
    free(role);
}

void providers_free(lyric_xapp *app)
{
    EACH_LISTED (role, app->providers)
        destroy(role);
}

void providers_restate(lyric_xapp *app, daemon_id term)
{
    EACH_LISTED (role, app->providers)
        link_send(app->daemons[term].link, &(bus_message){.choice = BUS_MESSAGE_PROVIDE, .provide = role->offer});
}

static void withdraw(provider *role)
{
    terms_send(role->app, &(bus_message){.choice = BUS_MESSAGE_UNPROVIDE, .unprovide = role->offer.handle});
    destroy(role);
}

static void on_expiry(request *open)
{
    withdraw(find_provider(open->app, open->subscription));
}

static lyric_status check_provider(const lyric_provider *given)
{
    size_t size = 0;
    if (XAPP_CHECK_RESERVED(given, "lyric_provider") || check_bytes(given->header_prefix, "header_prefix", &size))
        return LYRIC_INVALID;
    if (!given->on_request)
        return xapp_fail(LYRIC_INVALID, "a provider needs on_request");
    if (size > LONGEST_TEXT || (given->nodes && strlen(given->nodes) > LONGEST_TEXT))
        return xapp_fail(LYRIC_INVALID, "nodes and header_prefix have at most %d bytes", LONGEST_TEXT);
    return LYRIC_OK;
}

static lyric_status provide(lyric_xapp *app, const lyric_provider *given, lyric_result_fn *done, void *user,
                            lyric_handle *handle)
{
    lyric_status status;
    if ((status = check_may_start(app, given)) || (status = check_provider(given)))
        return status;
    provider *role = malloc(sizeof *role);
    if (!role)
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    *role = (provider){.app = app, .callbacks = *given};
    asn_arena_init(&role->memory, SIZE_MAX);
    bus_provide offer = {0, (int64_t)++app->last_number, text_of(given->nodes ? given->nodes : "*"),
                         bytes_in(given->header_prefix)};
    request *open = NULL;
    status = asn_copy(&bus_provide_type, &offer, &role->memory, &role->offer)
                 ? LYRIC_OK
                 : xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    /* Without a callback it waits for the RIC however long that takes. */
    if (status || (done && (status = request_open(app, E2TERM, PATIENCE_MS, done, user, &open)))) {
        destroy(role);
        return status;
    }
    if (open) {
        open->subscription = (lyric_handle)offer.handle;
        open->survives_link = true;
        open->on_expiry = on_expiry;
        role->offer.request = open->number;
    }
    DL_APPEND(app->providers, role);
    if (handle)
        *handle = (lyric_handle)offer.handle;
    terms_send(app, &(bus_message){.choice = BUS_MESSAGE_PROVIDE, .provide = role->offer});
    run_flush(app);
    return LYRIC_OK;
}

lyric_status lyric_provide(lyric_xapp *app, const lyric_provider *given, lyric_result_fn *done, lyric_handle *handle)
{
    return provide(app, given, done, given ? given->user : NULL, handle);
}

lyric_status lyric_provide_wait(lyric_xapp *app, const lyric_provider *given, lyric_handle *handle,
                                const lyric_result **result)
{
    waiter wait = {.app = app};
    return waiter_wait(&wait, check_may_wait(app) ?: provide(app, given, waiter_on_result, &wait, handle), result);
}

lyric_status lyric_unprovide(lyric_xapp *app, lyric_handle handle)
{
    provider *role = app ? find_provider(app, handle) : NULL;
    if (!role)
        return xapp_fail(LYRIC_INVALID, "there is no provider %llu", (unsigned long long)handle);
    request *unanswered = request_find(app, role->offer.request);
    if (unanswered)
        request_end_soon(unanswered, BUS_STATUS_CANCELLED);
    withdraw(role);
    run_flush(app);
    return LYRIC_OK;
}

static void decline(lyric_xapp *app, daemon_id term, int64_t remote_id, e2ap_cause cause)
{
    link_send(app->daemons[term].link, &(bus_message){.choice = BUS_MESSAGE_DECLINE, .decline = {remote_id, cause}});
}

void assistance_on_plea(lyric_xapp *app, daemon_id term, const bus_plea *given)
{
    char node[NAME_SIZE];
    bool has_left = node_has_left(app, TEXT_COPY(node, given->node), term, given->epoch);
    const provider *role = has_left ? NULL : find_provider(app, (lyric_handle)given->handle);
    plea *open = role ? malloc(sizeof *open) : NULL;
    if (open) {
        *open =
            (plea){++app->last_number, term, given->id, role, given->updates < 0 ? -1 : given->updates + 1, .hh = {0}};
        HASH_ADD(hh, app->pleas, id, sizeof open->id, open);
    }
    if (!open || !HASH_ADDED(open)) {
        free(open);
        decline(app, term, given->id, CAUSE_REQUEST(SYSTEM_NOT_READY));
        return;
    }
    role->callbacks.on_request(&(lyric_assistance){open->id, (lyric_handle)given->handle, node,
                                                   bytes_out(given->header), bytes_out(given->message),
                                                   (int32_t)given->updates},
                               role->callbacks.user);
}

static void end(lyric_xapp *app, plea *open, const bus_outcome *why)
{
    lyric_provider callbacks = open->role->callbacks;
    uint64_t id = open->id;
    forget(app, open);
    full_result full;
    if (callbacks.on_end)
        callbacks.on_end(id, result_fill(&full, why, NULL), callbacks.user);
}

void assistance_on_end(lyric_xapp *app, daemon_id term, const bus_plea_end *given)
{
    EACH_HASHED (open, app->pleas)
        if (open->term == term && open->remote_id == given->id) {
            end(app, open, &given->outcome);
            return;
        }
}

static plea *first_from(const lyric_xapp *app, daemon_id term)
{
    EACH_HASHED (open, app->pleas)
        if (open->term == term)
            return open;
    return NULL;
}

void assistance_on_term_lost(lyric_xapp *app, daemon_id term)
{
    for (plea *open; (open = first_from(app, term));)
        end(app, open, OUTCOME(BUS_STATUS_UNREACHABLE, NULL, "the RIC's e2term is out of reach"));
}

static lyric_status find_open(lyric_xapp *app, uint64_t id, plea **open)
{
    lyric_status status = check_may_start(app, app);
    if (status)
        return status;
    HASH_FIND(hh, app->pleas, &id, sizeof id, *open);
    return *open ? LYRIC_OK
                 : xapp_fail(LYRIC_CANCELLED, "the node wants no more of assistance %llu", (unsigned long long)id);
}

lyric_status lyric_assist(lyric_xapp *app, uint64_t id, lyric_bytes header, lyric_bytes outcome)
{
    plea *open = NULL;
    size_t size = 0;
    lyric_status status;
    if ((status = find_open(app, id, &open)) || (status = check_bytes(header, "header", &size)) ||
        (status = check_bytes(outcome, "outcome", &size)) || (status = check_size(app, size)) ||
        (status = check_room(app, open->term)))
        return status;
    link_send(
        app->daemons[open->term].link,
        &(bus_message){.choice = BUS_MESSAGE_ASSIST, .assist = {open->remote_id, bytes_in(header), bytes_in(outcome)}});
    if (open->answers_left > 0 && --open->answers_left == 0)
        forget(app, open);
    run_flush(app);
    return LYRIC_OK;
}

static lyric_status cause_in(const lyric_cause *given, e2ap_cause *cause)
{
    size_t size = 0;
    *cause = CAUSE_REQUEST(UNSPECIFIED);
    if (!given || given->group == LYRIC_CAUSE_NONE)
        return LYRIC_OK;
    if (given->group == LYRIC_CAUSE_SERVICE_LAYER) {
        *cause = (e2ap_cause){.choice = E2AP_CAUSE_SERVICE_LAYER, .service_layer = {bytes_in(given->service_layer)}};
        return check_bytes(given->service_layer, "service_layer", &size)
                   ?: size > LONGEST_TEXT
                      ? xapp_fail(LYRIC_INVALID, "a service layer's cause has at most %d bytes", LONGEST_TEXT)
                      : LYRIC_OK;
    }
    if ((unsigned)given->group > LYRIC_CAUSE_MISC ||
        given->value >= e2ap_cause_type.members[given->group - 1].type->count)
        return xapp_fail(LYRIC_INVALID, "E2AP has no cause %u in group %d", given->value, (int)given->group);
    *cause = (e2ap_cause){.choice = (e2ap_cause_alternative)given->group, .misc = (e2ap_cause_misc)given->value};
    return LYRIC_OK;
}

lyric_status lyric_refuse_assistance(lyric_xapp *app, uint64_t id, const lyric_cause *cause)
{
    plea *open = NULL;
    e2ap_cause converted;
    lyric_status status;
    if ((status = find_open(app, id, &open)) || (status = cause_in(cause, &converted)))
        return status;
    decline(app, open->term, open->remote_id, converted);
    forget(app, open);
    run_flush(app);
    return LYRIC_OK;
}
