#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/param.h>

#include "common/text.h"
#include "common/timer.h"

enum { LINE_COST_MS = 100, BURST_LINES = 100, LINE_SIZE = 1024, SUBJECT_SIZE = 101 };

log_level log_threshold = LOG_INFO;
static const char *program_name = "lyric";

static bool writes_json;

void log_open(const char *program, log_level threshold, bool as_json)
{
    writes_json = as_json;
    program_name = program;
    log_threshold = threshold;
}

bool log_can_afford(log_budget *budget)
{
    uint64_t now = monotonic_ms();
    uint64_t paid_until = MAX(budget->paid_until_ms, now) + LINE_COST_MS;
    if (paid_until > now + (uint64_t)BURST_LINES * LINE_COST_MS) {
        budget->suppressed++;
        return false;
    }
    budget->paid_until_ms = paid_until;
    return true;
}

/* As a JSON string. The text is printable ASCII, so only two characters need escaping. */
static const char *quote(const char *text, char *quoted)
{
    char *end = quoted;
    for (*end++ = '"'; *text; *end++ = *text++)
        if (*text == '"' || *text == '\\')
            *end++ = '\\';
    memcpy(end, "\"", 2);
    return quoted;
}

void log_write(log_budget *budget, log_level level, const char *subject, const char *format, ...)
{
    static const char *const level_names[] = {"error", "warning", "info", "debug"};
    if (log_threshold < LOG_DEBUG && !log_can_afford(budget))
        return;

    char message[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    TEXT_COPY(message, text_of(message));
    char about[SUBJECT_SIZE];
    TEXT_COPY(about, text_of(subject ? subject : ""));
    char when[TIME_TEXT_SIZE];
    time_text(unix_microseconds(), when);

    char suppressed[64] = "";
    if (budget->suppressed)
        snprintf(suppressed, sizeof suppressed, writes_json ? ",\"suppressed\":%u" : " (%u similar lines suppressed)",
                 budget->suppressed);
    budget->suppressed = 0;
    if (!writes_json) {
        fprintf(stderr, "%s %-7s %-6s %s%s%s%s\n", when, level_names[level], program_name, about, subject ? ": " : "",
                message, suppressed);
        return;
    }
    char quoted_about[2 * SUBJECT_SIZE + 2];
    char quoted_message[2 * LINE_SIZE + 2];
    fprintf(stderr, "{\"time\":\"%s\",\"level\":\"%s\",\"program\":\"%s\",\"subject\":%s,\"message\":%s%s}\n", when,
            level_names[level], program_name, subject ? quote(about, quoted_about) : "null",
            quote(message, quoted_message), suppressed);
}
