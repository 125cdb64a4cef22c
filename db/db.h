/* lyric-db serves the xApps' shared data and the A1 policies. It keeps sizes in memory, and the rest in SQLite. */
#pragma once

#include "common/admin.h"
#include "common/containers.h"
#include "common/log.h"
#include "common/outcome.h"
#include "common/welcome.h"
#include "db/database.h"

typedef struct service service;
typedef struct client client;
typedef struct space space;
typedef struct watch watch;
typedef struct notifier notifier;

/* One xApp's link. */
struct client {
    service *server;
    bus_link *link;
    char name[NAME_SIZE];
    char session[SESSION_TAG_SIZE];
    grant rights;
    watch *watches;
    size_t watch_count;
    client *prev, *next;
};

enum { LONGEST_KEY = 512 };

/* Of a space's keys, or of a policy type's policies. */
struct watch {
    bus_data_watch asked;
    asn_arena memory;
    bool of_policies;
    bool is_current;
    uint8_t passed[LONGEST_KEY]; /* the snapshot's last key */
    size_t passed_size;
    watch *prev, *next;
};

struct service {
    const settings *config;
    event_loop *loop;
    database *db;
    client *clients;
    size_t client_count;
    space *spaces;
    int64_t last_version; /* of entries and policies alike */
    int64_t policy_count;
    timer lease; /* for the xApps that had reported on policies before this start */
    notifier *notices;
    bool is_closing;
    asn_arena arena; /* of the request being handled */
};

/* Opens and loads the database. */
bool service_open(service *server, const settings *config, event_loop *loop, problem *why);
void service_close(service *server);

/* ---- store.c ---- */

bool store_open(service *server, problem *why);

/* ---- clients.c ---- */

/* Takes the service as its `user`. */
extern const link_events client_events;

void clients_free(service *server);

/* ---- entries.c ---- */

bool entries_load(service *server, problem *why);
void entries_free(service *server);
void entries_on_request(client *xapp, const bus_data_request *request);
int64_t next_version(service *server);
/* The pages live in the service's arena. */
bus_page entries_list(service *server, asn_text space_name, asn_octets prefix, asn_octets after, size_t limit);
bus_page entries_of_policies(service *server, asn_text type, asn_octets after);

static inline bool key_starts_with(asn_octets key, asn_octets prefix)
{
    return key.size >= prefix.size && (!prefix.size || memcmp(key.data, prefix.data, prefix.size) == 0);
}

/* As SQLite orders them. */
int key_compare(asn_octets a, asn_octets b);

/* ---- watches.c ---- */

void watch_add(client *xapp, const bus_data_watch *given, bool of_policies);
/* A handle of 0 means all. */
void watches_remove(client *xapp, int64_t handle);
/* Goes on with its snapshots, as far as its link has room. */
void watches_feed(client *xapp);
void watches_tell(service *server, bool of_policies, asn_text space_name, bus_happening happening,
                  const bus_entry *entry);

/* ---- commands.c ---- */

extern const admin_verb service_verbs[];
