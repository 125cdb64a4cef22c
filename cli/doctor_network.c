/* The doctor's checks of SCTP and of ports. They do what the daemons would, and undo it at once. */
#include <errno.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli/child.h"
#include "cli/doctor.h"
#include "common/loop.h"
#include "common/text.h"
#include "common/transport/address.h"
#include "common/transport/error.h"

static void on_up(association *assoc, void *user)
{
    (void)user;
    association_abort(assoc);
}

static void on_message(association *assoc, const transport_message *message, void *user)
{
    (void)message;
    on_up(assoc, user);
}

static void on_down(association *assoc, const char *reason, void *user)
{
    (void)assoc;
    (void)reason;
    (void)user;
}

static transport *open_stack(event_loop *loop, transport_kind kind, transport_error *error)
{
    static const transport_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    return transport_open(&loop->uv, &(transport_options){.kind = kind}, &events, NULL, error);
}

static void try_port(examination *self, transport *stack, uint16_t port, uint16_t udp_port, const char *setting)
{
    transport_error error;
    if (transport_listen(stack, &(transport_endpoint){self->config.e2.address, port, udp_port}, &error))
        finding_add(self, FINDING_OK, "e2 port", "%u is free on %s", udp_port ? udp_port : port,
                    self->config.e2.address);
    else
        finding_add(self, FINDING_FAULT, "e2 port", "%s (e2.address, %s)", error.text, setting);
}

static void try_ports(examination *self, transport *stack)
{
    const settings *config = &self->config;
    uint16_t udp_port = transport_kind_of(stack) == TRANSPORT_UDP ? (uint16_t)config->e2.udp_port : 0;
    try_port(self, stack, (uint16_t)config->e2.port, udp_port, udp_port ? "e2.udp_port" : "e2.port");
    for (const uint16_t *port = config->e2.more_ports; *port; port++)
        try_port(self, stack, *port, 0, "e2.more_ports");
}

/* Then e2term may open raw sockets though we may not. */
static bool e2term_has_capabilities(void)
{
    problem why;
    char path[PATH_MAX];
    return program_find(&(program){.path = "lyric-e2term"}, path, &why) &&
           getxattr(path, "security.capability", NULL, 0) > 0;
}

static void examine_transport(examination *self, event_loop *loop, transport_kind kind, bool is_chosen)
{
    char check[NAME_SIZE];
    snprintf(check, sizeof check, "sctp %s", transport_kind_name(kind));
    bool e2term_runs = examination_sees_process(self, "e2term");
    transport_error error;
    transport *stack = open_stack(loop, kind, &error);
    if (!stack) {
        bool is_doubtful = kind == TRANSPORT_RAW && (e2term_runs || e2term_has_capabilities());
        finding_level if_chosen = is_doubtful ? FINDING_WARNING : FINDING_FAULT;
        finding_add(self, is_chosen ? if_chosen : FINDING_NOTE, check, "%s", error.text);
        return;
    }
    if (is_chosen && kind == TRANSPORT_UDP)
        finding_add(self, FINDING_WARNING, check,
                    "is chosen, and suits only lyric-e2sim; for a real gNB, set e2.transport to kernel or raw");
    else
        finding_add(self, FINDING_OK, check, "%s", is_chosen ? "is available, and chosen" : "is available");
    transport_close(stack);
}

static bool is_only_loopback(const char *addresses)
{
    address_list list;
    bool is_so = address_list_parse(&list, addresses, 1, NULL);
    for (size_t i = 0; is_so && i < list.count; i++)
        is_so = address_is_loopback(&list.items[i]);
    return is_so;
}

void examine_e2(examination *self)
{
    problem why;
    event_loop loop;
    if (!loop_open(&loop, &why)) {
        finding_add(self, FINDING_FAULT, "sctp", "%s; see `ulimit -n`", why.text);
        return;
    }
    transport_kind wanted = (transport_kind)self->config.e2.transport;
    transport *stack = open_stack(&loop, wanted, NULL);
    transport_kind chosen = stack ? transport_kind_of(stack) : wanted;
    for (transport_kind kind = TRANSPORT_KERNEL; kind <= TRANSPORT_UDP; kind++)
        examine_transport(self, &loop, kind, kind == chosen);
    if (stack && !examination_sees_process(self, "e2term"))
        try_ports(self, stack);
    transport_close(stack);
    loop_close(&loop);
    if (is_only_loopback(self->config.e2.address))
        finding_add(self, FINDING_NOTE, "e2 address",
                    "only nodes on this host can reach %s; for others, set e2.address=0.0.0.0",
                    self->config.e2.address);
}

static void try_api_port(examination *self)
{
    const settings *config = &self->config;
    transport_error error;
    address_list list;
    bool is_free = address_list_parse(&list, config->api.address, (uint16_t)config->api.port, &error);
    if (is_free) {
        int trial = socket(list.items[0].any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        is_free = (trial >= 0 && setsockopt(trial, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                   bind(trial, &list.items[0].any, address_size(&list.items[0])) == 0) ||
                  transport_fail_at(&error, "listen on", &list.items[0], errno);
        if (trial >= 0)
            close(trial);
    }
    if (is_free)
        finding_add(self, FINDING_OK, "api port", "%d is free on %s", (int)config->api.port, config->api.address);
    else
        finding_add(self, FINDING_FAULT, "api port", "%s (api.address, api.port)", error.text);
}

void examine_api_port(examination *self)
{
    const settings *config = &self->config;
    if (!examination_sees_process(self, "api"))
        try_api_port(self);
    if (is_only_loopback(config->api.address))
        return;
    if (!*config->api.token_file)
        finding_add(self, FINDING_FAULT, "api address",
                    "%s is not loopback, so it needs tokens; set api.token_file, or api.address=127.0.0.1",
                    config->api.address);
    else if (!*config->api.tls_certificate)
        finding_add(self, FINDING_WARNING, "api address",
                    "tokens cross the network in the clear; set api.tls_certificate and api.tls_key");
}
