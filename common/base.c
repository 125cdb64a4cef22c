#include "common/base.h"

#include <stdarg.h>
#include <stdio.h>

bool fail(problem *why, const char *format, ...)
{
    /* Formatted aside, so that a caller may wrap the text that is already there. */
    problem worded;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(worded.text, sizeof worded.text, format, arguments);
    va_end(arguments);
    *why = worded;
    return false;
}
