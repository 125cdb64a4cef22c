#include "tests/fakes/transport.h"

enum { LOCAL_PORT = 36421, STREAMS = 2 };

static ip_address loopback(uint16_t port)
{
    ip_address address = {0};
    address.v4.sin_family = AF_INET;
    address.v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return address_with_port(address, port);
}

void fake_association_start(association *assoc, uint16_t peer_port)
{
    assoc->is_closing = false;
    assoc->owner = NULL;
    assoc->peer = loopback(peer_port);
    assoc->local = loopback(LOCAL_PORT);
    assoc->events->on_up(assoc, assoc->user);
}

void fake_association_deliver(association *assoc, const transport_message *message)
{
    if (!assoc->is_closing)
        assoc->events->on_message(assoc, message, assoc->user);
}

void fake_association_end(association *assoc, const char *reason)
{
    assoc->is_closing = true;
    assoc->events->on_down(assoc, reason, assoc->user);
}

transport_outcome association_send(association *assoc, const transport_message *message)
{
    if (assoc->is_closing)
        return TRANSPORT_CLOSED;
    if (assoc->is_full)
        return TRANSPORT_FULL;
    if (assoc->on_sent)
        assoc->on_sent(assoc, message);
    return TRANSPORT_SENT;
}

void association_close(association *assoc)
{
    bool is_news = !assoc->is_closing;
    assoc->is_closing = true;
    if (is_news && assoc->on_closing)
        assoc->on_closing(assoc);
}

void association_abort(association *assoc)
{
    association_close(assoc);
}

void association_set_owner(association *assoc, void *owner)
{
    assoc->owner = owner;
}

void *association_owner(const association *assoc)
{
    return assoc->owner;
}

size_t association_queued(const association *assoc)
{
    return assoc->is_full;
}

uint16_t association_streams(const association *assoc)
{
    (void)assoc;
    return STREAMS;
}

const struct sockaddr *association_peer(const association *assoc)
{
    return &assoc->peer.any;
}

const struct sockaddr *association_local(const association *assoc)
{
    return &assoc->local.any;
}
