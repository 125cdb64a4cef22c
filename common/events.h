/* What has happened to nodes, subscriptions and xApps, for operators who follow the verb "events". */
#pragma once

#include "common/admin.h"
#include "common/log.h"

/* `type`, such as "node.connected", must be a literal. The text is cut to 200 characters. */
void event_publish(const char *type, const char *subject, const char *format, ...) PRINTF_LIKE(3, 4);

/* Logs it too. */
#define ANNOUNCE(level, type, ...)                                                                                     \
    do {                                                                                                               \
        LOG_AT(level, __VA_ARGS__);                                                                                    \
        event_publish(type, __VA_ARGS__);                                                                              \
    } while (0)

void events_serve(admin_request *request, const char *daemon);
