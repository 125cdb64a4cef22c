#include "common/paths.h"
#include "common/places.h"
#include "e2term/e2term.h"

enum { STREAMS = 4 };

static transport *listen_for_nodes(daemon_process *process, e2term *term)
{
    const settings *config = &process->config;
    transport_options options = {
        .kind = (transport_kind)config->e2.transport,
        .max_message = (size_t)config->e2.max_message,
        .max_queued = (size_t)config->e2.send_queue,
        .max_associations = (size_t)config->e2.max_associations,
        .heartbeat_ms = (unsigned)config->e2.heartbeat_ms,
        .max_retransmits = (unsigned)config->e2.max_retransmits,
        .streams = STREAMS,
    };
    transport_endpoint local = {config->e2.address, (uint16_t)config->e2.port, (uint16_t)config->e2.udp_port};
    transport_error error;
    transport *stack = transport_open(&process->loop.uv, &options, &peer_events, term, &error);
    bool listens = stack && transport_listen(stack, &local, &error);
    for (const uint16_t *port = config->e2.more_ports; listens && *port; port++)
        listens = transport_listen(stack, &(transport_endpoint){config->e2.address, *port, 0}, &error);
    if (!listens) {
        problem why;
        fail(&why, "%s", error.text);
        daemon_fail(&why);
    }
    transport_kind kind = transport_kind_of(stack);
    log_info(NULL, "E2 on %s port %u, %s transport", local.addresses, local.port, transport_kind_name(kind));
    if (options.kind == TRANSPORT_AUTO && kind == TRANSPORT_UDP)
        log_warning(NULL, "this kernel has no SCTP, so E2 runs inside UDP, which suits lyric-e2sim; for a real gNB, "
                          "run `modprobe sctp`, or set e2.transport=raw (needs CAP_NET_RAW)");
    return stack;
}

static void dial(daemon_process *process, manager *owner)
{
    problem why;
    char path[PATH_MAX];
    if (!place_address(process->config.bus.core, owner->name, SOCKET_FOR_TERMS, path))
        path_in_run(process->config.dir, owner->name, SOCKET_FOR_TERMS, path);
    if (!bus_may_use(loop_bus(&process->loop), path, &why))
        daemon_fail(&why);
    if (!bus_dial(loop_bus(&process->loop), path, &manager_events, owner))
        out_of_memory();
}

int main(int argc, char **argv)
{
    static daemon_process process;
    static e2term term;
    daemon_open(&process, "e2term", "Terminates E2: carries indications, controls and queries between nodes and xApps.",
                argc, argv);
    problem why;
    if (!place_reaches_e2term(&process.config, &why))
        daemon_fail(&why);
    e2term_init(&term, &process.config, &process.loop.clock);
    transport *stack = listen_for_nodes(&process, &term);
    dial(&process, &term.e2mgr);
    dial(&process, &term.submgr);
    daemon_listen(&process, SOCKET_FOR_XAPPS, xapp_link_limit(&process.config), &channel_events, &term);
    admin_serve(&process, e2term_verbs, &term);
    daemon_ready();

    int exit_code = loop_run(&process.loop);
    transport_close(stack);
    e2term_free(&term);
    daemon_close(&process);
    return exit_code;
}
