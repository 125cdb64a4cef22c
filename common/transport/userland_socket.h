/*
 * The process's one usrsctp stack, and its sockets.
 *
 * usrsctp searches its list of local addresses for every packet, so it is told of just one, and peers are told apart by
 * port. Inside the stack each peer, and each listener, goes by an alias: a port number that is unique in the process.
 */
#pragma once

#include "common/transport/backend.h"

struct socket;

typedef void (*userland_output)(uint16_t peer_alias, const uint8_t *packet, size_t size);

/* Starts the stack on the first call. It stays for the life of the process. */
void userland_start(userland_output output);
/* Rewrites the packet's ports. */
void userland_input(uint16_t local_alias, uint16_t peer_alias, uint8_t *packet, size_t size);
/* Returns the milliseconds until it is next due. */
unsigned userland_run_timers(void);

/* A socket bound to an alias, or NULL. */
struct socket *userland_socket(const transport_options *options, uint16_t alias);
bool userland_listen(struct socket *listener);
/* NULL if no handshake has been completed. */
struct socket *userland_accept(struct socket *listener);
bool userland_connect(struct socket *socket, uint16_t peer_alias);
/* Wakes the channel's association whenever the socket has news. */
void userland_attach(struct socket *socket, channel *link);

read_kind userland_read(struct socket *socket, uint8_t *buffer, size_t capacity, read_result *result);
write_result userland_write(struct socket *socket, const transport_message *message);
void userland_shutdown(struct socket *socket);
/* Aborts the association, if there still is one. */
void userland_close(struct socket *socket);
