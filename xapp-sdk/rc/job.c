/* Holds a request against what its node offers. */
#include <stdarg.h>
#include <stdio.h>

#include "asn1/per.h"
#include "xapp-sdk/core.h"
#include "xapp-sdk/kpm/oai.h"
#include "xapp-sdk/rc/private.h"

enum { LIST_SIZE = 240 };

static const char *const SERVICE_NAMES[] = {
    [LYRIC_RC_REPORT] = "REPORT style",     [LYRIC_RC_INSERT] = "INSERT style", [LYRIC_RC_POLICY] = "POLICY style",
    [LYRIC_RC_CONTROL] = "CONTROL style",   [LYRIC_RC_QUERY] = "QUERY style",   [LYRIC_RC_TRIGGER] = "trigger style",
    [LYRIC_RC_BREAKPOINT] = "call process",
};

lyric_status rc_job_open_for(rc_job *job, const lyric_node *node, bool unchecked)
{
    *job = (rc_job){.node = node, .unchecked = unchecked};
    asn_arena_init(&job->arena, RC_MEMORY_LIMIT);
    const lyric_function *function = lyric_rc_find(node);
    if (!function)
        return xapp_fail(LYRIC_UNKNOWN_FUNCTION, "%s has no RC function; see `lyric node %s`", node->name, node->name);
    job->function_id = function->id;
    lyric_status status = rc_function_read(&job->arena, function->definition, node->name, &job->function);
    return unchecked && status == LYRIC_BAD_ANSWER ? LYRIC_OK : status;
}

lyric_status rc_job_open(rc_job *job, lyric_xapp *app, const char *name, bool unchecked)
{
    *job = (rc_job){0};
    const lyric_node *node;
    lyric_status status = app && name ? xapp_usable_node(app, name, &node) ?: rc_job_open_for(job, node, unchecked)
                                      : xapp_fail(LYRIC_INVALID, "an RC call needs an xApp, and a request with a node");
    job->app = app;
    return status;
}

lyric_status rc_job_close(rc_job *job, lyric_status status)
{
    asn_arena_free(&job->arena);
    return status;
}

static PRINTF_LIKE(2, 3) void append(char list[LIST_SIZE], const char *format, ...)
{
    size_t size = strlen(list);
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(list + size, LIST_SIZE - size, format, arguments) >= (int)(LIST_SIZE - size))
        memcpy(list + LIST_SIZE - sizeof "...", "...", sizeof "...");
    va_end(arguments);
}

static char *append_offer(char list[LIST_SIZE], const lyric_rc_offer *offer)
{
    append(list, "%s%s %u", *list ? ", " : "", SERVICE_NAMES[offer->service], offer->style);
    if (offer->action)
        append(list, " %s %u", offer->service == LYRIC_RC_BREAKPOINT ? "breakpoint" : "action", offer->action);
    return list;
}

lyric_status rc_job_require(const rc_job *job, lyric_rc_service service, uint32_t style, uint32_t action)
{
    if (job->unchecked || rc_offer_find(&job->function, service, style, action))
        return LYRIC_OK;
    char asked[LIST_SIZE] = "", offered[LIST_SIZE] = "";
    for (size_t i = 0; i < job->function.offer_count; i++) {
        const lyric_rc_offer *offer = &job->function.offers[i];
        if (offer->service == service)
            append(append_offer(offered, offer), " (%s)", offer->action ? offer->action_name : offer->style_name);
    }
    append_offer(asked, &(lyric_rc_offer){.service = service, .style = style, .action = action});
    return xapp_fail(LYRIC_INVALID, "%s does not offer RC's %s; it has %s%s", job->node->name, asked,
                     *offered ? "" : "no ", *offered ? offered : SERVICE_NAMES[service]);
}

lyric_status rc_job_choose(rc_job *job, lyric_rc_service service, uint32_t style, uint32_t action)
{
    if (!style || (!action && service != LYRIC_RC_REPORT && service != LYRIC_RC_QUERY))
        return xapp_fail(LYRIC_INVALID, "the request has no %s; RC counts them from 1", style ? "action" : "style");
    const lyric_rc_offer *offer = rc_offer_find(&job->function, service, style, action);
    job->offer = offer ? *offer : (lyric_rc_offer){.service = service, .style = style, .action = action};
    return rc_job_require(job, service, style, action);
}

lyric_status rc_job_spare_oai(const rc_job *job, const char *harm)
{
    if (!harm || job->unchecked || !node_like_oai(job->node))
        return LYRIC_OK;
    return xapp_fail(LYRIC_INVALID, "%s looks like OAI's gNB, which aborts on %s; if it is not, set `unchecked`",
                     job->node->name, harm);
}

static bool lists_any(lyric_rc_params offered, lyric_rc_params params)
{
    ASN_EACH (param, params)
        if (param->id ? lyric_rc_get(offered, param->id) != NULL : lists_any(offered, param->members))
            return true;
    return false;
}

static lyric_status refuse_param(const rc_job *job, uint32_t id, lyric_rc_params offered)
{
    char asked[LIST_SIZE] = "", known[LIST_SIZE] = "";
    ASN_EACH (param, offered)
        append(known, "%s%u (%s)", *known ? ", " : "", param->id, param->name);
    return xapp_fail(LYRIC_INVALID, "%s has no parameter %u at that place in RC's %s; it has %s", job->node->name, id,
                     append_offer(asked, &job->offer), known);
}

/* A definition may nest its parameters, list them all side by side as srsRAN's does, or leave the inner ones out. */
static lyric_status check(const rc_job *job, lyric_rc_params params, lyric_rc_params offered, bool side_by_side)
{
    if (job->unchecked || !offered.count)
        return LYRIC_OK;
    ASN_EACH (param, params) {
        lyric_rc_params inner = offered;
        bool flat = side_by_side;
        if (param->id) {
            const lyric_rc_param *known = lyric_rc_get(offered, param->id);
            if (!known)
                return refuse_param(job, param->id, offered);
            if (known->kind && param->kind && known->kind != param->kind)
                return xapp_fail(LYRIC_INVALID, "%s defines parameter %u (%s) as a %s; give it as one", job->node->name,
                                 known->id, known->name, known->kind == LYRIC_RC_LIST ? "list" : "structure");
            flat = !known->kind && (side_by_side || lists_any(offered, param->members));
            if (!flat)
                inner = known->members;
        }
        lyric_status status = check(job, param->members, inner, flat);
        if (status)
            return status;
    }
    return LYRIC_OK;
}

lyric_status rc_job_check(const rc_job *job, lyric_rc_params params, lyric_rc_params offered)
{
    return check(job, params, offered, false);
}

lyric_status rc_job_encode(rc_job *job, const asn_type *type, const void *value, lyric_bytes *bytes)
{
    asn_buffer buffer = {0};
    asn_error error;
    lyric_status status = LYRIC_OK;
    if (!asn_encode(type, value, &buffer, &error))
        status = xapp_fail(LYRIC_INVALID, "RC cannot carry the request: %s", error.text);
    else if (!(bytes->data = asn_arena_copy(&job->arena, buffer.data, buffer.size)))
        status = rc_no_memory();
    bytes->size = buffer.size;
    asn_buffer_free(&buffer);
    return status;
}

lyric_status rc_fail_wait(lyric_xapp *app, lyric_status status, const lyric_result **result)
{
    return waiter_wait(&(waiter){.app = app}, status, result);
}
