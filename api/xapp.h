/* The API as an xApp, for what only xApps can do. It is opened when first needed, and again after an eviction. */
#pragma once

#include <lyric/xapp.h>

#include "api/exchange.h"

/* NULL while it is not open. */
lyric_xapp *xapp_current(void);
/* For a handler that has found it not open: runs the route's handler again once it is, or refuses the request. */
void xapp_await(exchange *request);
void xapp_close(void);

/* The members of an answer or a problem for that result, and its HTTP status. */
json_t *xapp_view_result(const lyric_result *result, unsigned *status);
void xapp_answer(exchange *request, const lyric_result *result);
/* The result of a call that has just failed. */
#define XAPP_FAILURE(failed) (&(const lyric_result){.status = (failed), .message = lyric_error()})
