/* The names of the statuses, and the text behind lyric_error. */
#include <stdarg.h>
#include <stdio.h>

#include "asn1/value.h"
#include "xapp-sdk/core.h"

_Static_assert((int)BUS_STATUS_NOT_FOUND == (int)LYRIC_NOT_FOUND, "the bus numbers statuses as the SDK does");

static _Thread_local problem last_error;

const char *lyric_status_name(lyric_status status)
{
    return asn_enum_name(&bus_status_type, status);
}

const char *lyric_error(void)
{
    return last_error.text;
}

lyric_status xapp_fail(lyric_status status, const char *format, ...)
{
    /* Formatted aside, since an argument may be the last error. */
    problem worded;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(worded.text, sizeof worded.text, format, arguments);
    va_end(arguments);
    TEXT_COPY(last_error.text, text_of(worded.text));
    return status;
}

lyric_status xapp_check_reserved(const uint64_t *reserved, size_t count, const char *struct_name)
{
    for (size_t i = 0; i < count; i++)
        if (reserved[i])
            return xapp_fail(LYRIC_INVALID,
                             "%s has a reserved field set, which this SDK does not know; zero the struct", struct_name);
    return LYRIC_OK;
}
