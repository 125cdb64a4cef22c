#include "asn1/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MAX_CAUSE = ASN_ERROR_SIZE - 128 };

static const char ELLIPSIS[] = "...";

void asn_error_set(asn_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, MAX_CAUSE, format, arguments);
    va_end(arguments);
    error->has_path = false;
    /* A cause may quote the input, and ends up in logs and in JSON. */
    for (char *c = error->text; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
}

static void prepend(asn_error *error, const char *text)
{
    size_t size = strlen(text);
    memmove(error->text + size, error->text, strlen(error->text) + 1);
    memcpy(error->text, text, size);
}

void asn_error_add_name(asn_error *error, const char *name)
{
    if (!error || (error->has_path && error->text[0] == ELLIPSIS[0]))
        return;
    const char *separator = !error->has_path ? ": " : error->text[0] == '[' ? "" : ".";
    if (strlen(name) + strlen(separator) + strlen(error->text) + sizeof ELLIPSIS > sizeof error->text) {
        prepend(error, ELLIPSIS);
    } else {
        prepend(error, separator);
        prepend(error, name);
    }
    error->has_path = true;
}

void asn_error_add_index(asn_error *error, size_t index)
{
    char name[sizeof "[18446744073709551615]"];
    snprintf(name, sizeof name, "[%zu]", index);
    asn_error_add_name(error, name);
}
