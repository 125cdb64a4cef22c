#include "tests/fakes/link.h"

#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "asn1/per.h"
#include "common/containers.h"
#include "tests/fakes/clock.h"

typedef struct endpoint {
    bus *hub;
    const link_events *events;
    void *user;
    bool listens, once;
    size_t link_count, max_links;
    struct endpoint *listener; /* of a dialler, while there is one */
    uint64_t dial_ms;
    struct endpoint *prev, *next;
    char path[];
} endpoint;

struct bus_link {
    endpoint *origin;
    bus_link *far; /* NULL once that end has gone */
    void *owner;
    bool is_up;
    const char *closing;
    asn_buffer queue, inbox;
    size_t limit;
    unsigned redial_delay_ms;
    uint64_t due_ms; /* of the inbox, and of the news that the far end has gone */
    bus_link *prev, *next;
};

struct bus {
    bus_link *links;
    endpoint *endpoints;
    bool has_stopped_dialling;
    asn_arena arena;
    bus *prev, *next;
};

typedef uint32_t frame_length;

fake_link_hooks fake_links;
static bus *hubs;

static uint64_t arrival_ms(void)
{
    return fake_now_ms + (fake_links.latency_ms ? fake_links.latency_ms() : 0);
}

void link_set_owner(bus_link *link, void *owner)
{
    link->owner = owner;
}

void *link_owner(const bus_link *link)
{
    return link->owner;
}

uid_t link_peer_user(const bus_link *link)
{
    (void)link;
    return getuid();
}

void link_set_limit(bus_link *link, size_t bytes)
{
    link->limit = bytes;
}

size_t link_queued(const bus_link *link)
{
    return link->queue.size;
}

void link_close(bus_link *link, const char *reason)
{
    link->closing = link->closing ? link->closing : reason;
}

bool link_is_closing(const bus_link *link)
{
    return link->closing != NULL;
}

void link_delay_redial(bus_link *link, unsigned delay_ms)
{
    link->redial_delay_ms = delay_ms;
}

bool link_frame(asn_buffer *frames, const bus_message *message)
{
    size_t start = frames->size;
    frame_length length = 0;
    bool fits = asn_buffer_append(frames, &length, sizeof length) &&
                asn_encode(&bus_message_type, message, frames, &(asn_error){0}) &&
                (length = (frame_length)(frames->size - start - sizeof length)) <= LINK_MAX_MESSAGE;
    if (fits)
        memcpy(frames->data + start, &length, sizeof length);
    else
        frames->size = start;
    return fits;
}

static bool is_open(bus_link *link)
{
    if (link && link->queue.size >= link->limit)
        link_close(link, "the peer does not read");
    return link && !link->closing;
}

bool link_send(bus_link *link, const bus_message *message)
{
    if (is_open(link) && !link_frame(&link->queue, message))
        link_close(link, "a message could not be encoded");
    return link && !link->closing;
}

bool link_send_frames(bus_link *link, const asn_buffer *frames)
{
    return is_open(link) && asn_buffer_append(&link->queue, frames->data, frames->size);
}

static size_t end_of_frame(const asn_buffer *frames, size_t start)
{
    frame_length length;
    memcpy(&length, frames->data + start, sizeof length);
    return start + sizeof length + length;
}

/* The size of the first few frames, from none to all. */
static size_t random_part(const asn_buffer *frames)
{
    size_t wanted = fake_random(frames->size + 1);
    size_t size = 0;
    while (size < frames->size && end_of_frame(frames, size) <= wanted)
        size = end_of_frame(frames, size);
    return size;
}

static void cut_off(bus_link *link)
{
    link->far = NULL;
    if (fake_links.latency_ms && fake_random(2))
        link->inbox.size = random_part(&link->inbox);
    link->due_ms = arrival_ms();
}

static void free_link(bus_link *link)
{
    if (link->far)
        cut_off(link->far);
    link->origin->link_count--;
    link->origin->dial_ms = arrival_ms() + 1 + link->redial_delay_ms;
    DL_DELETE(link->origin->hub->links, link);
    asn_buffer_free(&link->queue);
    asn_buffer_free(&link->inbox);
    free(link);
}

void fake_bus_break_link(bus *hub)
{
    size_t count;
    bus_link *link;
    DL_COUNT(hub->links, link, count);
    link = hub->links;
    for (size_t left = count ? fake_random(count) : 0; left; left--)
        link = link->next;
    if (link && link->far) {
        cut_off(link->far);
        cut_off(link);
    }
}

static void match_endpoints(endpoint *listener, bool is_there)
{
    EACH_LISTED (hub, hubs)
        EACH_LISTED (point, hub->endpoints)
            if (!point->listens && strcmp(point->path, listener->path) == 0) {
                point->listener = is_there ? listener : NULL;
                point->dial_ms = arrival_ms();
            }
}

static void free_endpoint(endpoint *point)
{
    if (point->listens)
        match_endpoints(point, false);
    DL_DELETE(point->hub->endpoints, point);
    free(point);
}

static endpoint *add_endpoint(bus *hub, const char *path, const link_events *events, void *user)
{
    endpoint *point = allocate(1, sizeof *point + strlen(path) + 1);
    *point = (endpoint){.hub = hub, .events = events, .user = user};
    memcpy(point->path, path, strlen(path) + 1);
    EACH_LISTED (other_hub, hubs)
        EACH_LISTED (other, other_hub->endpoints)
            if (other->listens && strcmp(other->path, path) == 0)
                point->listener = other;
    DL_APPEND(hub->endpoints, point);
    return point;
}

bool bus_listen(bus *hub, const char *path, size_t max_links, const link_events *events, void *user, problem *why)
{
    endpoint *point = add_endpoint(hub, path, events, user);
    if (point->listener) {
        free_endpoint(point);
        return fail(why, "cannot listen on %s: it is in use", path);
    }
    point->listens = true;
    point->max_links = max_links;
    match_endpoints(point, true);
    return true;
}

bool bus_dial(bus *hub, const char *path, const link_events *events, void *user)
{
    return add_endpoint(hub, path, events, user) != NULL;
}

bool bus_dial_once(bus *hub, const char *path, const link_events *events, void *user)
{
    add_endpoint(hub, path, events, user)->once = true;
    return true;
}

bool bus_trust(bus *hub, const bus_credentials *files, problem *why)
{
    (void)hub;
    return !files->certificate || fail(why, "there is no TLS here");
}

bool bus_may_use(const bus *hub, const char *address, problem *why)
{
    (void)hub;
    return *address == '/' || fail(why, "there is no network here");
}

void bus_stop_dialling(bus *hub)
{
    hub->has_stopped_dialling = true;
}

bus *bus_open(timers *clock)
{
    (void)clock;
    bus *hub = NEW(bus);
    asn_arena_init(&hub->arena, (size_t)128 * MIB);
    DL_APPEND(hubs, hub);
    return hub;
}

void bus_close(bus *hub)
{
    if (!hub)
        return;
    while (hub->links)
        free_link(hub->links);
    while (hub->endpoints)
        free_endpoint(hub->endpoints);
    asn_arena_free(&hub->arena);
    DL_DELETE(hubs, hub);
    free(hub);
}

void bus_flush(bus *hub)
{
    EACH_LISTED (link, hub->links) {
        if (link->closing || !link->queue.size)
            continue;
        if (link->far && !link->far->inbox.size)
            link->far->due_ms = arrival_ms();
        if (link->far && !asn_buffer_append(&link->far->inbox, link->queue.data, link->queue.size))
            out_of_memory();
        link->queue.size = 0;
        if (link->origin->events->on_room)
            link->origin->events->on_room(link, link->origin->user);
    }
}

static bool has_room(const endpoint *listener)
{
    return listener && listener->link_count < listener->max_links;
}

static uint64_t dial_due_ms(const endpoint *point)
{
    bool dials = !point->listens && !point->link_count && !point->hub->has_stopped_dialling;
    return dials && (point->once || has_room(point->listener)) ? point->dial_ms : NEVER;
}

static uint64_t link_due_ms(const bus_link *link)
{
    if (link->closing || !link->is_up)
        return 0;
    return link->inbox.size || !link->far ? link->due_ms : NEVER;
}

uint64_t fake_bus_due_ms(const bus *hub)
{
    uint64_t due_ms = NEVER;
    EACH_LISTED (point, hub->endpoints)
        due_ms = MIN(due_ms, dial_due_ms(point));
    EACH_LISTED (link, hub->links)
        due_ms = MIN(due_ms, link_due_ms(link));
    return due_ms;
}

static bus_link *add_link(endpoint *origin)
{
    bus_link *link = NEW(bus_link);
    *link = (bus_link){.origin = origin, .limit = LINK_DEFAULT_LIMIT};
    origin->link_count++;
    DL_APPEND(origin->hub->links, link);
    return link;
}

static void dial(endpoint *point)
{
    if (!has_room(point->listener)) {
        point->events->on_down(NULL, "Connection refused", point->user);
        free_endpoint(point);
        return;
    }
    bus_link *link = add_link(point);
    link->far = add_link(point->listener);
    link->far->far = link;
}

static void read_inbox(bus_link *link)
{
    const endpoint *origin = link->origin;
    asn_buffer *inbox = &link->inbox;
    size_t size = fake_links.latency_ms && !fake_random(4) ? random_part(inbox) : inbox->size;
    for (size_t at = 0; at < size && !link->closing; at = end_of_frame(inbox, at)) {
        size_t start = at + sizeof(frame_length);
        asn_octets frame = {inbox->data + start, end_of_frame(inbox, at) - start};
        bus_message message;
        if (!asn_decode(&bus_message_type, frame, &origin->hub->arena, &message, NULL)) {
            link_close(link, "the peer sent a malformed message");
        } else {
            if (fake_links.observe)
                fake_links.observe(origin->path, &message, frame);
            origin->events->on_message(link, &message, origin->user);
        }
        asn_arena_reset(&origin->hub->arena);
    }
    if ((inbox->size -= size))
        memmove(inbox->data, inbox->data + size, inbox->size);
}

static void serve(bus_link *link)
{
    endpoint *origin = link->origin;
    if (!link->is_up) {
        link->is_up = true;
        if (origin->events->on_up)
            origin->events->on_up(link, origin->user);
    } else if (link->closing) {
        if (origin->events->on_down)
            origin->events->on_down(link, link->closing, origin->user);
        free_link(link);
        if (origin->once)
            free_endpoint(origin);
    } else if (link->inbox.size) {
        read_inbox(link);
    } else {
        link_close(link, "the peer has gone");
    }
}

void bus_dispatch(bus *hub)
{
    EACH_LISTED (point, hub->endpoints)
        if (dial_due_ms(point) <= fake_now_ms)
            dial(point);
    EACH_LISTED (link, hub->links)
        if (link_due_ms(link) <= fake_now_ms)
            serve(link);
}
