#include "api/xapp.h"

#include <stdlib.h>

#include "api/routes.h"
#include "api/survey.h"
#include "common/cause.h"
#include "common/containers.h"
#include "common/credentials.h"
#include "common/log.h"
#include "common/text.h"
#include "common/view.h"

_Static_assert((int)LYRIC_CAUSE_SERVICE_LAYER == (int)E2AP_CAUSE_SERVICE_LAYER, "the groups are numbered alike");

static struct {
    daemon_process *process;
    lyric_xapp *app;
    uv_poll_t *readable;

    /* lyric_open waits for the daemons, so a thread calls it. Until it is joined, it owns the last three of these. */
    exchange *waiting;
    uv_thread_t opener;
    uv_async_t has_opened;
    lyric_xapp *opened;
    lyric_status status;
    problem why;
} own;

lyric_xapp *xapp_current(void)
{
    return own.app;
}

static void close_current(void)
{
    lyric_xapp *app = own.app;
    if (!app)
        return;
    own.app = NULL;
    uv_close((uv_handle_t *)own.readable, loop_free_handle);
    lyric_close(app);
}

static void on_readable(uv_poll_t *handle, int status, int events)
{
    (void)handle;
    (void)status;
    (void)events;
    if (lyric_dispatch(own.app, 0) == LYRIC_OK)
        return;
    log_warning(NULL, "closing the API's own xApp: %s", lyric_error());
    kpm_streams_end(lyric_error());
    close_current();
}

static void open_aside(void *unused)
{
    (void)unused;
    credentials files;
    lyric_options options = credentials_for_xapp(&own.process->config, &files);
    /* Only an e2term on another host cannot see who we are, and may need LYRIC_TOKEN. */
    options.token = *own.process->config.bus.listen ? NULL : "";
    own.status = lyric_open(&own.opened, "lyric-api", &options);
    fail(&own.why, "%s", lyric_error());
    uv_async_send(&own.has_opened);
}

static void on_opened(uv_async_t *handle)
{
    (void)handle;
    uv_thread_join(&own.opener);
    if ((own.app = own.opened)) {
        own.readable = NEW(uv_poll_t);
        uv_poll_init(&own.process->loop.uv, own.readable, lyric_fd(own.app));
        uv_poll_start(own.readable, UV_READABLE, on_readable);
    }
    exchange *waiting = own.waiting;
    own.waiting = NULL;
    EACH_LINKED (request, waiting, next_for_xapp) {
        if (own.app)
            request->route->handle(request);
        else
            xapp_answer(request, &(lyric_result){.status = own.status, .message = own.why.text});
    }
}

void xapp_await(exchange *request)
{
    if (!own.process) {
        own.process = request->process;
        uv_async_init(&own.process->loop.uv, &own.has_opened, on_opened);
    }
    if (own.waiting || uv_thread_create(&own.opener, open_aside, NULL) == 0)
        LL_APPEND2(own.waiting, request, next_for_xapp);
    else
        refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE, "api cannot start a thread; try again");
}

void xapp_close(void)
{
    if (own.waiting) {
        uv_thread_join(&own.opener);
        lyric_close(own.opened);
    }
    close_current();
}

static json_t *view_bytes(lyric_bytes bytes)
{
    return bytes.size ? view_hex((asn_octets){bytes.data, bytes.size}) : NULL;
}

/* The SDK names it only in its message. */
static const char *daemon_at_fault(const lyric_result *result)
{
    for (size_t i = 0; result->status == LYRIC_UNREACHABLE && i < OTHER_DAEMONS; i++) {
        const char *found = strstr(result->message, other_daemons[i]);
        if (found && (found == result->message || found[-1] == ' '))
            return other_daemons[i];
    }
    return NULL;
}

json_t *xapp_view_result(const lyric_result *result, unsigned *status)
{
    const lyric_cause *cause = &result->cause;
    json_t *why = NULL;
    if (cause->group)
        why = json_pack("{ss ss so*}", "group", cause_group_name(&(e2ap_cause){.choice = (int)cause->group}), "name",
                        cause->name, "service_layer", view_bytes(cause->service_layer));
    *status = result->status ? admin_status_of((bus_status)result->status) : MHD_HTTP_OK;
    return must(json_pack("{ss so* ss* so* so* so*}", "result", lyric_status_name(result->status), "detail",
                          result->status ? view_text(text_of(result->message)) : NULL, "daemon",
                          daemon_at_fault(result), "cause", why, "outcome", view_bytes(result->outcome),
                          "call_process_id", view_bytes(result->call_process_id)));
}

void xapp_answer(exchange *request, const lyric_result *result)
{
    unsigned status;
    json_t *body = xapp_view_result(result, &status);
    answer_as_told(request, status, body);
    json_decref(body);
}
