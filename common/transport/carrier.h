/* The datagram sockets, UDP or raw IP, that carry usrsctp's packets. Both directions work in batches. */
#pragma once

#include "common/transport/address.h"

typedef struct carrier carrier;
typedef struct carrier_set carrier_set;

/* Both addresses carry SCTP ports, except that the remote end's UDP port, if any, is kept apart. Hashed as bytes. */
typedef struct {
    carrier *via;
    ip_address local, remote;
    uint64_t remote_udp_port;
} packet_path;

typedef struct {
    /* The packet has a sound checksum and may be changed in place. */
    void (*on_packet)(const packet_path *path, uint8_t *packet, size_t size, void *user);
    /* ICMP has said that nothing listens at the far end. May be called from inside carrier_send and carriers_flush. */
    void (*on_refused)(carrier *via, void *user);
} carrier_events;

/* The longest packet sent to another host: IPv6's least MTU, less the IP and UDP headers. */
enum { PACKET_SIZE = 1280 - 40 - 8 };

carrier_set *carriers_open(uv_loop_t *loop, bool raw, const carrier_events *events, void *user);
/* Every carrier must have been released. */
void carriers_close(carrier_set *set);
void carriers_flush(carrier_set *set);

/* Each shares a socket that already fits, and returns NULL with errno set on failure. A raw carrier has no port. */
carrier *carrier_bind(carrier_set *set, ip_address local);
carrier *carrier_connect(carrier_set *set, ip_address remote);
void carrier_release(carrier *via);
const ip_address *carrier_local(const carrier *via);

/* Queues a packet until the next flush, with the path's ports in place of its own. */
void carrier_send(const packet_path *path, const uint8_t *packet, size_t size);
