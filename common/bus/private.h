/* What the bus's own files share. nng's threads touch only what is guarded by `lock`. */
#pragma once

#include <nng/nng.h>
#include <nng/supplemental/tls/tls.h>
#include <pthread.h>
#include <string.h>

#include "asn1/arena.h"
#include "common/bus/bus.h"
#include "common/places.h"

typedef struct endpoint endpoint;
typedef struct completion completion;

/* Work that has become ready for the loop's thread. */
struct completion {
    bus *hub;
    void (*run)(completion *);
    completion *prev, *next; /* guarded; prev is set while it waits to run */
};

enum { TLS_DIALLING, TLS_FOR_DAEMONS, TLS_FOR_XAPPS, TLS_USES };

struct bus {
    timers *clock;
    nng_tls_config *tls[TLS_USES];
    bool allows_plain;
    void (*on_refused)(const char *address);
    int wake_fd;
    pthread_mutex_t lock;
    completion *ready; /* guarded */
    endpoint *endpoints;
    bool has_stopped_dialling;
    bus_link *links;
    bus_link *unflushed;
    asn_arena arena; /* holds the message being delivered */
};

/* From any thread. Takes a completion, as an nng callback. */
void completion_post(void *work);
void completion_cancel(completion *work);
bool completion_is_waiting(const completion *work);

/* Takes the stream, also when it fails. The endpoint is told with endpoint_link_ended. */
bool link_start(bus *hub, nng_stream *stream, endpoint *origin, bool is_remote, const link_events *events, void *user);
void link_flush(bus_link *link);
void link_free(bus_link *link);

void endpoint_link_ended(endpoint *origin, const char *reason, unsigned least_wait_ms);
void endpoint_free(endpoint *point);

/* nng 1.5 starts its threads when a socket or a stream is first made, and anything made earlier would crash it. */
bool bus_start_nng(void);

static inline bool address_is_remote(const char *address)
{
    return *address != '/' && strstr(address, "://");
}

void trust_free(bus *hub);
