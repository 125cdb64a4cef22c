#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/param.h>

#include "common/text.h"
#include "common/timer.h"

enum { LINE_COST_MS = 100, BURST_LINES = 100, LINE_SIZE = 1024 };

log_level log_threshold = LOG_INFO;
static const char *program_name = "lyric";

void log_open(const char *program, log_level threshold)
{
    program_name = program;
    log_threshold = threshold;
}

static bool can_afford(log_budget *budget)
{
    uint64_t now = monotonic_ms();
    uint64_t paid_until = MAX(budget->paid_until_ms, now) + LINE_COST_MS;
    if (paid_until > now + (uint64_t)BURST_LINES * LINE_COST_MS)
        return false;
    budget->paid_until_ms = paid_until;
    return true;
}

void log_write(log_budget *budget, log_level level, const char *subject, const char *format, ...)
{
    static const char *const level_names[] = {"error", "warning", "info", "debug"};
    if (log_threshold < LOG_DEBUG && !can_afford(budget)) {
        budget->suppressed++;
        return;
    }

    char line[LINE_SIZE];
    int used = subject ? snprintf(line, sizeof line, "%.100s: ", subject) : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + used, sizeof line - (size_t)used, format, arguments);
    va_end(arguments);

    char suppressed[64] = "";
    if (budget->suppressed)
        snprintf(suppressed, sizeof suppressed, " (%u similar lines suppressed)", budget->suppressed);
    budget->suppressed = 0;

    char when[TIME_TEXT_SIZE];
    fprintf(stderr, "%s %-7s %-6s %s%s\n", time_text(unix_microseconds(), when), level_names[level], program_name,
            TEXT_COPY(line, text_of(line)), suppressed);
}
