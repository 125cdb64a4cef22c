/* The way to one xApp. At most xapp.queue bytes of indications wait in it; each one beyond is counted, and told. */
#include "e2term/e2term.h"

/* Results are never dropped. An xApp that leaves this many bytes of them unread loses its link. */
enum { ROOM_FOR_RESULTS = 32 * MIB };

struct loss {
    int64_t handle, count;
    UT_hash_handle hh;
};

static channel *find(const e2term *term, asn_octets session)
{
    channel *xapp;
    HASH_FIND(hh, term->channels, session.data, SESSION_SIZE, xapp);
    return xapp;
}

channel *channel_acquire(e2term *term, asn_octets session)
{
    channel *xapp = find(term, session);
    if (!xapp) {
        xapp = NEW(channel);
        *xapp = (channel){.term = term, .name = "an absent xApp", .id = ++term->last_channel_id};
        memcpy(xapp->session, session.data, SESSION_SIZE);
        HASH_ADD(hh, term->channels, session, SESSION_SIZE, xapp);
    }
    channel_retain(xapp);
    return xapp;
}

void channel_retain(channel *xapp)
{
    xapp->references++;
}

static void tell_losses(channel *xapp)
{
    EACH_HASHED (lost, xapp->losses) {
        link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_DROPPED, .dropped = {lost->handle, lost->count}});
        HASH_DEL(xapp->losses, lost);
        free(lost);
    }
}

static void destroy(channel *xapp)
{
    xapp->link = NULL;
    tell_losses(xapp);
    providers_remove(xapp->term, xapp, 0);
    asn_buffer_free(&xapp->backlog);
    HASH_DEL(xapp->term->channels, xapp);
    free(xapp);
}

void channel_release(channel *xapp)
{
    if (--xapp->references == 0)
        destroy(xapp);
}

void channels_free(e2term *term)
{
    EACH_HASHED (xapp, term->channels)
        destroy(xapp);
}

static void count_loss(channel *xapp, int64_t handle)
{
    loss *lost;
    HASH_FIND(hh, xapp->losses, &handle, sizeof handle, lost);
    if (!lost) {
        if (!xapp->losses)
            log_warning(xapp->name, "xapp.queue is full; indications are dropped until the xApp catches up");
        /* Only an xApp that keeps subscribing anew and never reads gets here. */
        if (HASH_COUNT(xapp->losses) >= 2 * (size_t)xapp->term->config->xapp.max_subscriptions) {
            if (xapp->link)
                link_close(xapp->link, "the peer does not read");
            return;
        }
        lost = NEW(loss);
        lost->handle = handle;
        HASH_ADD(hh, xapp->losses, handle, sizeof handle, lost);
    }
    lost->count++;
}

size_t channel_queued(const channel *xapp)
{
    return xapp->link ? link_queued(xapp->link) : xapp->backlog.size;
}

bool channel_is_full(const channel *xapp)
{
    return channel_queued(xapp) >= (size_t)xapp->term->config->xapp.queue;
}

bool channel_send_indication(channel *xapp, const bus_message *indication)
{
    if (!channel_is_full(xapp) &&
        (xapp->link ? link_send(xapp->link, indication) : link_frame(&xapp->backlog, indication))) {
        xapp->delivered++;
        xapp->term->counts.delivered++;
        return true;
    }
    xapp->dropped++;
    xapp->term->counts.dropped[DROP_SLOW_XAPP]++;
    count_loss(xapp, indication->indication.handle);
    return false;
}

bool channel_send(channel *xapp, const bus_message *message)
{
    return link_send(xapp->link, message);
}

void channel_send_result(channel *xapp, const bus_result *result)
{
    link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_RESULT, .result = *result});
}

static void unlink_channel(channel *xapp)
{
    link_set_owner(xapp->link, NULL);
    xapp->link = NULL;
    xapp->term->linked_channels--;
    claims_limit(xapp, xapp->has_closed ? 0 : (uint64_t)xapp->term->config->xapp.lease_ms);
    providers_remove(xapp->term, xapp, 0);
    channel_release(xapp);
}

void channel_evict(e2term *term, asn_octets session)
{
    channel *xapp = channel_acquire(term, session);
    session_evict(xapp->session, xapp->link);
    claims_limit(xapp, 0);
    if (xapp->link)
        unlink_channel(xapp);
    channel_release(xapp);
}

static void greet(e2term *term, bus_link *link, const bus_hello *hello)
{
    const channel *earlier = find(term, hello->session);
    newcomer welcomed;
    if (!welcome_xapp(link, hello, term->linked_channels - (earlier && earlier->link), term->config, &welcomed))
        return;
    channel *xapp = channel_acquire(term, hello->session);
    if (xapp->link) {
        link_close(xapp->link, "replaced by a newer link");
        unlink_channel(xapp);
    }
    xapp->link = link;
    term->linked_channels++;
    claims_limit(xapp, UINT32_MAX);
    memcpy(xapp->name, welcomed.name, NAME_SIZE);
    xapp->rights = welcomed.rights;
    link_set_owner(link, xapp);
    link_set_limit(link, (size_t)term->config->xapp.queue + ROOM_FOR_RESULTS);
    if (xapp->backlog.size)
        link_send_frames(link, &xapp->backlog);
    asn_buffer_free(&xapp->backlog);
    tell_losses(xapp);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    channel *xapp = link_owner(link);
    if (!xapp) {
        if (message->choice == BUS_MESSAGE_HELLO)
            greet(user, link, &message->hello);
        return;
    }
    switch (message->choice) {
    case BUS_MESSAGE_CONTROL:
        control_start(user, xapp, &message->control);
        break;
    case BUS_MESSAGE_QUERY:
        query_start(user, xapp, &message->query);
        break;
    case BUS_MESSAGE_PROVIDE:
        provider_add(user, xapp, &message->provide);
        break;
    case BUS_MESSAGE_UNPROVIDE:
        providers_remove(user, xapp, message->unprovide);
        break;
    case BUS_MESSAGE_ASSIST:
        assistance_answer(user, xapp, &message->assist);
        break;
    case BUS_MESSAGE_DECLINE:
        assistance_decline(user, xapp, &message->decline);
        break;
    case BUS_MESSAGE_RELEASE:
        claim_release(xapp, &message->release);
        break;
    case BUS_MESSAGE_GOODBYE:
        xapp->has_closed = true;
        link_close(link, "it has closed");
        break;
    default:
        link_close(link, "it sent what an xApp may not send");
    }
}

static void on_room(bus_link *link, void *user)
{
    (void)user;
    if (link_owner(link))
        tell_losses(link_owner(link));
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)user;
    channel *xapp = link_owner(link);
    if (xapp) {
        log_debug(xapp->name, "the link has ended: %s", reason);
        unlink_channel(xapp);
    }
}

const link_events channel_events = {
    .on_message = on_message, .on_room = on_room, .on_down = on_down, .distrusts_strangers = true};
