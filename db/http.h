/* POSTs of JSON, by libcurl on the daemon's loop: http and https only, with no redirects and no proxy. */
#pragma once

#include "common/loop.h"

enum { HTTP_TIMEOUT_MS = 5000, URL_SIZE = 256 };

typedef struct http_client http_client;

/* Zeroed is idle. */
typedef struct {
    void *transfer; /* NULL while idle */
} http_post;

/* `status` is 0 if there was no answer. `outcome` says in words how it went. */
typedef void http_done_fn(http_post *post, long status, const char *outcome, void *user);

/* Whether the URL is plainly http or https, and has a host that the patterns allow. Needs no libcurl. */
bool http_url_is_allowed(const char *url, const char *hosts, problem *why);

/* Loads libcurl. NULL if that fails. */
http_client *http_open(event_loop *loop, http_done_fn *done, void *user, problem *why);
/* Every post is over or cancelled by now. Takes NULL. */
void http_close(http_client *client);

/* Copies the strings. Unless it fails or is cancelled, `done` follows from the loop within the timeout. */
bool http_start(http_client *client, http_post *post, const char *url, const char *json, problem *why);
void http_cancel(http_client *client, http_post *post);
