#include "common/welcome.h"

#include "common/audit_log.h"

enum { REMEMBERED_EVICTIONS = 1024 };

static uint8_t evicted[REMEMBERED_EVICTIONS][SESSION_SIZE];
static size_t eviction_count;

char *session_tag(const uint8_t session[SESSION_SIZE], char tag[SESSION_TAG_SIZE])
{
    snprintf(tag, SESSION_TAG_SIZE, "%02x%02x%02x%02x", session[0], session[1], session[2], session[3]);
    return tag;
}

static void tell_evicted(bus_link *link)
{
    link_send(link,
              &(bus_message){.choice = BUS_MESSAGE_GOODBYE, .goodbye = {text_of("an operator has evicted it"), true}});
}

void session_evict(const uint8_t session[SESSION_SIZE], bus_link *link)
{
    memcpy(evicted[eviction_count++ % REMEMBERED_EVICTIONS], session, SESSION_SIZE);
    tell_evicted(link);
}

static bool is_evicted(asn_octets session)
{
    for (size_t i = 0; i < eviction_count && i < REMEMBERED_EVICTIONS; i++)
        if (memcmp(evicted[i], session.data, SESSION_SIZE) == 0)
            return true;
    return false;
}

static bool turn_away(bus_link *link, const bus_hello *hello, const char *reason)
{
    log_warning(NULL, "xApp %.*s is turned away: %s", TEXT_ARGS(hello->name), reason);
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_GOODBYE, .goodbye.reason = text_of(reason)});
    return false;
}

bool welcome_xapp(bus_link *link, const bus_hello *hello, size_t others, const settings *config, newcomer *welcomed)
{
    if (is_evicted(hello->session)) {
        tell_evicted(link);
        return false;
    }
    if (memcmp(hello->session.data, (uint8_t[SESSION_SIZE]){0}, SESSION_SIZE) == 0)
        return turn_away(link, hello, "that session is the operators'");
    if (!text_is_name(hello->name))
        return turn_away(link, hello, "a name has only letters, digits, '.', '_' and '-'");
    problem why;
    if (!grant_issue(&welcomed->rights, link_peer_user(link), hello->token, &why)) {
        static log_budget budget;
        char who[AUDIT_USER_SIZE];
        audit_refusal(&budget, audit_user(link_peer_user(link), who), "connect", hello->name, why.text);
        return turn_away(link, hello, why.text);
    }
    grant_name(&welcomed->rights, hello->name, welcomed->name);
    if (others >= (size_t)config->xapp.max_count)
        return turn_away(link, hello, "the RIC serves as many xApps as xapp.max_count allows");
    bus_welcome welcome = {.control_ms = config->timers.control_ms,
                           .query_ms = config->timers.query_ms,
                           .max_message = config->e2.max_message};
    return link_send(link, &(bus_message){.choice = BUS_MESSAGE_WELCOME, .welcome = welcome});
}

bool welcome_renew(bus_link *link, grant *rights)
{
    bool is_same = grant_renew(rights);
    if (!is_same && link)
        link_close(link, "its section of access.file has changed");
    return is_same;
}
