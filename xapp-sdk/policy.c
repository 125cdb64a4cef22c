/* A1 policies. Each new link brings a snapshot, which is compared here with what the xApp has been handed. */
#include <stdlib.h>

#include "xapp-sdk/core.h"

enum { MAX_REGISTRATIONS = 1024, DETAIL_SIZE = 201 };

_Static_assert((int)BUS_ENFORCEMENT_SCOPE_NOT_APPLICABLE == (int)LYRIC_SCOPE_NOT_APPLICABLE,
               "the bus numbers enforcements as the SDK does");

typedef struct {
    char id[NAME_SIZE];
    int64_t version;
    unsigned digest;   /* of its JSON, since a RIC that starts empty gives out the same versions again */
    bool is_confirmed; /* by the latest snapshot, or since */
    bool is_reported;
    lyric_enforcement enforcement;
    char detail[DETAIL_SIZE];
    UT_hash_handle hh;
} known_policy;

struct policy_watch {
    int64_t handle;
    char type[NAME_SIZE];
    lyric_policy_fn *on_policy;
    void *user;
    known_policy *policies;
    policy_watch *prev, *next;
};

static policy_watch *find(const lyric_xapp *app, int64_t handle)
{
    policy_watch *follower;
    DL_SEARCH_SCALAR(app->policy_watches, follower, handle, handle);
    return follower;
}

static known_policy *find_policy(const policy_watch *follower, const char *id)
{
    known_policy *known;
    HASH_FIND_STR(follower->policies, id, known);
    return known;
}

static void destroy(lyric_xapp *app, policy_watch *follower)
{
    known_policy *first = follower->policies;
    HASH_CLEAR(hh, follower->policies);
    EACH_HASHED (known, first)
        free(known);
    LIST_LEAVE(app->policy_watches, follower, prev, next);
    free(follower);
}

void policies_free(lyric_xapp *app)
{
    EACH_LISTED (follower, app->policy_watches)
        destroy(app, follower);
}

static void state(lyric_xapp *app, const policy_watch *follower)
{
    bus_data_watch asked = {.handle = follower->handle, .space = text_of(follower->type)};
    link_send(app->daemons[DB].link, &(bus_message){.choice = BUS_MESSAGE_POLICY_WATCH, .policy_watch = asked});
}

void policies_restate(lyric_xapp *app)
{
    EACH_LISTED (follower, app->policy_watches) {
        EACH_HASHED (known, follower->policies)
            known->is_confirmed = false;
        state(app, follower);
    }
}

lyric_status lyric_policy_register(lyric_xapp *app, const char *type, lyric_policy_fn *on_policy, void *user,
                                   lyric_handle *handle)
{
    lyric_status status = check_may_start(app, app);
    if (status)
        return status;
    if (!type || !text_is_name(text_of(type)))
        return xapp_fail(LYRIC_INVALID, "a policy type's ID has 1 to 64 letters, digits, '.', '_' or '-'");
    if (!on_policy)
        return xapp_fail(LYRIC_INVALID, "the callback is NULL");
    policy_watch *follower;
    size_t count;
    DL_COUNT(app->policy_watches, follower, count);
    if (count == MAX_REGISTRATIONS)
        return xapp_fail(LYRIC_BUSY, "an xApp has at most %d registrations", MAX_REGISTRATIONS);
    if (!(follower = malloc(sizeof *follower)))
        return xapp_fail(LYRIC_NO_MEMORY, "out of memory");
    *follower = (policy_watch){.handle = (int64_t)++app->last_number, .on_policy = on_policy, .user = user};
    TEXT_COPY(follower->type, text_of(type));
    DL_APPEND(app->policy_watches, follower);
    state(app, follower);
    run_flush(app);
    if (handle)
        *handle = (lyric_handle)follower->handle;
    return LYRIC_OK;
}

static lyric_status fail_unregistered(lyric_handle registration)
{
    return xapp_fail(LYRIC_INVALID, "there is no registration %llu", (unsigned long long)registration);
}

lyric_status lyric_policy_unregister(lyric_xapp *app, lyric_handle registration)
{
    policy_watch *follower = app ? find(app, (int64_t)registration) : NULL;
    if (!follower)
        return fail_unregistered(registration);
    link_send(app->daemons[DB].link,
              &(bus_message){.choice = BUS_MESSAGE_DATA_UNWATCH, .data_unwatch = follower->handle});
    destroy(app, follower);
    run_flush(app);
    return LYRIC_OK;
}

static void send_report(lyric_xapp *app, const policy_watch *follower, const known_policy *known)
{
    bus_policy_report report = {follower->handle, text_of(known->id), known->version,
                                (bus_enforcement)known->enforcement, text_of(known->detail)};
    if (known->is_reported && known->is_confirmed)
        link_send(app->daemons[DB].link, &(bus_message){.choice = BUS_MESSAGE_POLICY_REPORT, .policy_report = report});
}

lyric_status lyric_policy_report(lyric_xapp *app, lyric_handle registration, const char *id,
                                 lyric_enforcement enforcement, const char *detail)
{
    lyric_status status = check_may_start(app, id);
    if (status)
        return status;
    const policy_watch *follower = find(app, (int64_t)registration);
    if (!follower)
        return fail_unregistered(registration);
    if ((unsigned)enforcement > LYRIC_SCOPE_NOT_APPLICABLE)
        return xapp_fail(LYRIC_INVALID, "%d is not a lyric_enforcement", (int)enforcement);
    known_policy *known = find_policy(follower, id);
    if (!known)
        return xapp_fail(LYRIC_NOT_FOUND, "%s has no policy %.80s", follower->type, id);
    char printable[DETAIL_SIZE];
    TEXT_COPY(printable, text_of(detail ?: ""));
    if (known->is_reported && known->enforcement == enforcement && strcmp(known->detail, printable) == 0)
        return LYRIC_OK;
    known->is_reported = true;
    known->enforcement = enforcement;
    TEXT_COPY(known->detail, text_of(printable));
    send_report(app, follower, known);
    run_flush(app);
    return LYRIC_OK;
}

/* The callback may end the registration, so it is handed nothing that this owns. */
static void hand_over(const policy_watch *follower, lyric_policy_event event, lyric_policy policy)
{
    char type[NAME_SIZE];
    policy.registration = (lyric_handle)follower->handle;
    policy.type = TEXT_COPY(type, text_of(follower->type));
    follower->on_policy(event, &policy, follower->user);
}

static void forget(policy_watch *follower, known_policy *known)
{
    char id[NAME_SIZE];
    lyric_policy policy = {.id = TEXT_COPY(id, text_of(known->id)), .version = (uint64_t)known->version};
    HASH_DEL(follower->policies, known);
    free(known);
    hand_over(follower, LYRIC_POLICY_DELETED, policy);
}

static known_policy *add_policy(policy_watch *follower, const char *id)
{
    known_policy *known = calloc(1, sizeof *known);
    if (!known)
        return NULL;
    TEXT_COPY(known->id, text_of(id));
    HASH_ADD_STR(follower->policies, id, known);
    if (HASH_ADDED(known))
        return known;
    free(known);
    return NULL;
}

static bool on_put(lyric_xapp *app, policy_watch *follower, const char *id, const bus_entry *entry)
{
    known_policy *known = find_policy(follower, id);
    unsigned digest;
    HASH_VALUE(entry->value.data, entry->value.size, digest);
    if (known && known->version == entry->version && known->digest == digest) {
        known->is_confirmed = true;
        send_report(app, follower, known);
        return true;
    }
    char *json = strndup((const char *)entry->value.data, entry->value.size);
    known = json ? known ?: add_policy(follower, id) : NULL;
    if (known) {
        known->version = entry->version;
        known->digest = digest;
        known->is_confirmed = true;
        known->is_reported = false;
        hand_over(follower, LYRIC_POLICY_PUT,
                  (lyric_policy){.id = id, .json = json, .version = (uint64_t)entry->version});
    }
    free(json);
    return known != NULL;
}

static void end_snapshot(lyric_xapp *app, policy_watch *follower, lyric_policy_event ending)
{
    int64_t handle = follower->handle;
    EACH_HASHED (known, follower->policies)
        if (!known->is_confirmed) {
            forget(follower, known);
            if (!find(app, handle))
                return;
        }
    hand_over(follower, ending, (lyric_policy){0});
}

bool policies_on_event(lyric_xapp *app, const bus_data_event *event)
{
    policy_watch *follower = find(app, event->handle);
    if (!follower)
        return true;
    char id[NAME_SIZE];
    TEXT_COPY(id, ((asn_text){(const char *)event->entry.key.data, event->entry.key.size}));
    if (event->happening == BUS_HAPPENING_PUT && *id && event->entry.value.size)
        return on_put(app, follower, id, &event->entry);
    known_policy *known = find_policy(follower, id);
    if (event->happening == BUS_HAPPENING_DELETED && known)
        forget(follower, known);
    else if (event->happening == BUS_HAPPENING_CURRENT)
        end_snapshot(app, follower, LYRIC_POLICY_CURRENT);
    else if (event->happening == BUS_HAPPENING_REFUSED)
        end_snapshot(app, follower, LYRIC_POLICY_REFUSED);
    return true;
}
