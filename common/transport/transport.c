/* A transport's life, and its turn in the loop. */
#include "common/transport/backend.h"
#include "common/transport/error.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <utlist.h>

static void take_turn(transport *stack)
{
    /* An association that is woken meanwhile waits for the next turn. */
    for (size_t waiting = stack->ready_count; waiting > 0 && stack->ready && !stack->closed; waiting--)
        association_serve_next(stack);
    if (stack->closed)
        return;
    if (stack->backend->end_turn)
        stack->backend->end_turn(stack);
    if (!stack->ready)
        uv_idle_stop(&stack->idle);
}

static void on_idle(uv_idle_t *idle)
{
    take_turn(idle->data);
}

bool transport_is_busy(const transport *stack)
{
    return uv_is_active((const uv_handle_t *)&stack->idle);
}

static void on_check(uv_check_t *check)
{
    transport *stack = check->data;
    if (transport_is_busy(stack))
        take_turn(stack);
}

void transport_wake(transport *stack)
{
    if (!stack->closed)
        uv_idle_start(&stack->idle, on_idle);
}

/* The usual soft limit of 1,024 is too low where each association takes a descriptor. */
static void allow_descriptors(size_t associations)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur / 2 < associations) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static transport_options with_defaults(transport_options options)
{
    if (options.kind == TRANSPORT_AUTO)
        options.kind = kernel_has_sctp() ? TRANSPORT_KERNEL : TRANSPORT_UDP;
    options.max_message = options.max_message ?: 1 << 20;
    options.max_queued = options.max_queued ?: 1 << 20;
    options.max_associations = options.max_associations ?: 10000;
    options.heartbeat_ms = options.heartbeat_ms ?: 5000;
    options.max_retransmits = options.max_retransmits ?: 5;
    if (options.max_retransmits > UINT16_MAX)
        options.max_retransmits = UINT16_MAX;
    options.streams = options.streams ?: 1;
    return options;
}

transport *transport_open(uv_loop_t *loop, const transport_options *options, const transport_events *events, void *user,
                          transport_error *error)
{
    transport *stack = calloc(1, sizeof *stack);
    if (!stack) {
        transport_fail(error, "cannot start SCTP: out of memory");
        return NULL;
    }
    stack->loop = loop;
    stack->options = with_defaults(*options);
    stack->events = *events;
    stack->user = user;
    stack->backend = stack->options.kind == TRANSPORT_KERNEL ? &kernel_backend : &userland_backend;
    if (!stack->backend->open(stack, error)) {
        free(stack);
        return NULL;
    }
    if (stack->options.kind != TRANSPORT_UDP)
        allow_descriptors(stack->options.max_associations);

    uv_idle_init(loop, &stack->idle);
    uv_check_init(loop, &stack->check);
    uv_timer_init(loop, &stack->close_timer);
    stack->idle.data = stack->check.data = stack->close_timer.data = stack;
    stack->open_handles = 3;
    uv_check_start(&stack->check, on_check);
    return stack;
}

/* Memory goes only here, since transport_close may be called from a callback that is still using it. */
static void on_handle_closed(uv_handle_t *handle)
{
    transport *stack = handle->data;
    if (--stack->open_handles > 0)
        return;
    while (stack->all)
        association_free(stack->all);
    free(stack);
}

void transport_close(transport *stack)
{
    if (!stack || stack->closed)
        return;
    stack->closed = true;
    association *assoc;
    DL_FOREACH (stack->all, assoc)
        association_end(assoc, "closed", false);
    stack->backend->close(stack);
    uv_close((uv_handle_t *)&stack->idle, on_handle_closed);
    uv_close((uv_handle_t *)&stack->check, on_handle_closed);
    uv_close((uv_handle_t *)&stack->close_timer, on_handle_closed);
}

transport_kind transport_kind_of(const transport *stack)
{
    return stack->options.kind;
}

const char *transport_kind_name(transport_kind kind)
{
    static const char *const names[] = {
        [TRANSPORT_AUTO] = "auto", [TRANSPORT_KERNEL] = "kernel", [TRANSPORT_RAW] = "raw", [TRANSPORT_UDP] = "udp"};
    return names[kind];
}

static bool resolve(const transport *stack, const transport_endpoint *endpoint, address_list *list,
                    transport_error *error)
{
    if (endpoint->port == 0)
        return transport_fail(error, "0 is not an SCTP port; choose one from 1 to 65535");
    bool encapsulated = stack->options.kind == TRANSPORT_UDP && endpoint->udp_port != 0;
    return address_list_parse(list, endpoint->addresses, encapsulated ? endpoint->udp_port : endpoint->port, error);
}

bool transport_listen(transport *stack, const transport_endpoint *local, transport_error *error)
{
    address_list list;
    return resolve(stack, local, &list, error) && stack->backend->listen(stack, &list, local->port, error);
}

association *transport_connect(transport *stack, const transport_endpoint *remote, transport_error *error)
{
    address_list list;
    if (!resolve(stack, remote, &list, error))
        return NULL;
    if (stack->count >= stack->options.max_associations) {
        transport_fail(error, "cannot connect: all %zu associations are in use; raise the limit", stack->count);
        return NULL;
    }
    channel *link = stack->backend->connect(stack, &list, remote->port, error);
    if (!link)
        return NULL;
    association *assoc = association_new(stack, link);
    if (!assoc) {
        stack->backend->release(link, true);
        transport_fail(error, "cannot connect: out of memory");
        return NULL;
    }
    assoc->known = true;
    assoc->peer = address_with_port(list.items[0], remote->port);
    return assoc;
}
