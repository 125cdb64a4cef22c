#include "e2sim/sctp.h"

#include "e2sim/connection.h"
#include "e2sim/procedures.h"

enum { MAX_ASSOCIATIONS = 1000000 };

static void on_up(association *assoc, void *user)
{
    (void)user;
    sim_link *link = association_owner(assoc);
    link->ric = endpoint_of_socket(association_peer(assoc));
    link->local = endpoint_of_socket(association_local(assoc));
    sim_link_up(link);
}

static void on_message(association *assoc, const transport_message *message, void *user)
{
    (void)user;
    sim_link_receive(association_owner(assoc), (asn_octets){message->data, message->size});
}

static void on_oversize(association *assoc, size_t size, void *user)
{
    (void)user;
    sim_link_oversize(association_owner(assoc), size);
}

static void on_down(association *assoc, const char *reason, void *user)
{
    (void)user;
    sim_link_down(association_owner(assoc), reason);
}

static bool connect_link(void *user, sim_link *link, problem *why)
{
    sctp_client *client = user;
    transport_error error;
    transport_endpoint ric = client->ric;
    if (*link->ric.address) {
        /* E2AP cannot name a UDP port, so another SCTP port is taken to be carried on its own number. */
        uint16_t udp_port = link->ric.port == ric.port ? ric.udp_port : 0;
        ric = (transport_endpoint){link->ric.address, link->ric.port, udp_port};
    }
    link->handle = transport_connect(client->stack, &ric, &error);
    if (!link->handle)
        return fail(why, "%s", error.text);
    association_set_owner(link->handle, link);
    return true;
}

static bool send_on_link(void *user, sim_link *link, uint16_t stream, asn_octets pdu)
{
    const sctp_client *client = user;
    transport_message message = {.data = pdu.data, .size = pdu.size, .stream = stream, .ppid = client->ppid};
    return association_send(link->handle, &message) == TRANSPORT_SENT;
}

static void abort_link(sim_link *link)
{
    association_abort(link->handle);
}

static void close_link(sim_link *link)
{
    association_close(link->handle);
}

bool sctp_client_open(sctp_client *client, uv_loop_t *loop, const settings *config, uint32_t ppid, problem *why)
{
    static const transport_events events = {
        .on_up = on_up, .on_message = on_message, .on_oversize = on_oversize, .on_down = on_down};
    transport_options options = {
        .kind = (transport_kind)config->e2.transport,
        .max_message = (size_t)config->e2.max_message,
        .max_queued = (size_t)config->e2.send_queue,
        .max_associations = MAX_ASSOCIATIONS,
        .heartbeat_ms = (unsigned)config->e2.heartbeat_ms,
        .max_retransmits = (unsigned)config->e2.max_retransmits,
        .streams = 1 + SERVICE_STREAMS,
    };
    transport_error error;
    client->ppid = ppid;
    client->ric = (transport_endpoint){config->e2.address, (uint16_t)config->e2.port, (uint16_t)config->e2.udp_port};
    client->stack = transport_open(loop, &options, &events, client, &error);
    return client->stack || fail(why, "%s", error.text);
}

sim_network sctp_client_network(sctp_client *client)
{
    return (sim_network){
        .connect = connect_link, .send = send_on_link, .abort = abort_link, .close = close_link, .user = client};
}

void sctp_client_close(sctp_client *client)
{
    transport_close(client->stack);
}
