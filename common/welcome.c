#include "common/welcome.h"

#include "common/log.h"

static bool turn_away(bus_link *link, const bus_hello *hello, const char *reason)
{
    log_warning(NULL, "xApp %.*s is turned away: %s", TEXT_ARGS(hello->name), reason);
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_GOODBYE, .goodbye.reason = text_of(reason)});
    return false;
}

bool welcome_xapp(bus_link *link, const bus_hello *hello, size_t others, const settings *config)
{
    if (!text_is_name(hello->name))
        return turn_away(link, hello, "a name has only letters, digits, '.', '_' and '-'");
    if (others >= (size_t)config->xapp.max_count)
        return turn_away(link, hello, "the RIC serves as many xApps as xapp.max_count allows");
    bus_welcome welcome = {.control_ms = config->timers.control_ms,
                           .query_ms = config->timers.query_ms,
                           .max_message = config->e2.max_message};
    return link_send(link, &(bus_message){.choice = BUS_MESSAGE_WELCOME, .welcome = welcome});
}
