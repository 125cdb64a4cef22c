#include "common/transport/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool transport_fail(transport_error *error, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(error->text, sizeof error->text, format, arguments);
        va_end(arguments);
    }
    return false;
}

const char *explain_errno(int code)
{
    switch (code) {
    case EADDRINUSE:
        return "the port is in use; stop the program that holds it, or choose another port";
    case EADDRNOTAVAIL:
        return "this host has no such address; choose one that `ip address` shows";
    case EACCES:
        return "permission denied; choose a port above 1023, or grant CAP_NET_BIND_SERVICE";
    case EAFNOSUPPORT:
        return "this host has no IPv6; use an IPv4 address";
    case ENETUNREACH:
    case EHOSTUNREACH:
        return "there is no route to it; check the address and `ip route`";
    case EMFILE:
    case ENFILE:
        return "too many open files; raise the limit with `ulimit -n`";
    default:
        return strerror(code);
    }
}

bool transport_fail_at(transport_error *error, const char *action, const ip_address *address, int code)
{
    char text[ADDRESS_TEXT_SIZE];
    return transport_fail(error, "cannot %s %s: %s", action, address_text(&address->any, text), explain_errno(code));
}
