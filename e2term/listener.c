/* The SCTP ports where nodes connect. */
#include "e2term/e2term.h"

enum { STREAMS = 4 };

transport *listener_open(daemon_process *process, e2term *term)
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
