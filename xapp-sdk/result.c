/* Results in their public form, and waiting for one. */
#include "common/cause.h"
#include "xapp-sdk/core.h"

lyric_cause cause_out(const e2ap_cause *cause, bool present)
{
    if (!present)
        return (lyric_cause){.name = ""};
    lyric_cause out = {
        .group = (lyric_cause_group)cause->choice, .value = cause_value(cause), .name = cause_name(cause)};
    if (cause->choice == E2AP_CAUSE_SERVICE_LAYER)
        out.service_layer = bytes_out(cause->service_layer.service_layer_cause);
    return out;
}

lyric_result *result_fill(full_result *full, const bus_outcome *outcome, const bus_admissions *admissions)
{
    full->result = (lyric_result){
        .status = (lyric_status)outcome->status,
        .message = TEXT_COPY(full->message.text, outcome->text),
        .cause = cause_out(&outcome->cause, outcome->has_cause),
        .admissions = full->admissions,
        .holder = "",
    };
    if (admissions)
        ASN_EACH (given, *admissions)
            full->admissions[full->result.admission_count++] =
                (lyric_admission){.action_id = (uint32_t)given->action,
                                  .admitted = given->admitted,
                                  .cause = cause_out(&given->cause, given->has_cause)};
    return &full->result;
}

lyric_status check_bytes(lyric_bytes bytes, const char *field, size_t *total)
{
    if (bytes.size && !bytes.data)
        return xapp_fail(LYRIC_INVALID, "%s has a size and no data", field);
    if (__builtin_add_overflow(*total, bytes.size, total))
        *total = SIZE_MAX;
    return LYRIC_OK;
}

lyric_status check_size(const lyric_xapp *app, size_t total)
{
    if (total <= (size_t)app->limits.max_message)
        return LYRIC_OK;
    return xapp_fail(LYRIC_INVALID, "the request has %zu bytes, and the RIC's e2.max_message is %lld", total,
                     (long long)app->limits.max_message);
}

static bool keep_bytes(asn_arena *arena, lyric_bytes *bytes)
{
    return !bytes->size || (bytes->data = asn_arena_copy(arena, bytes->data, bytes->size));
}

static bool keep_text(asn_arena *arena, const char **text)
{
    return (*text = *text ? asn_arena_copy(arena, *text, strlen(*text) + 1) : "") != NULL;
}

static void keep(lyric_xapp *app, const lyric_result *result)
{
    asn_arena *arena = &app->kept_memory;
    lyric_result *kept = &app->kept;
    asn_arena_reset(arena);
    *kept = *result;
    lyric_admission *admissions =
        asn_arena_copy(arena, result->admissions, result->admission_count * sizeof *admissions);
    kept->admissions = admissions;

    bool whole = admissions && keep_text(arena, &kept->message) && keep_bytes(arena, &kept->outcome) &&
                 keep_bytes(arena, &kept->call_process_id) && keep_bytes(arena, &kept->cause.service_layer);
    for (size_t i = 0; whole && i < kept->admission_count; i++)
        whole = keep_bytes(arena, &admissions[i].cause.service_layer);
    lyric_entry *entries = asn_arena_copy(arena, result->entries, result->entry_count * sizeof *entries);
    kept->entries = entries;
    whole = whole && entries && keep_text(arena, &kept->holder);
    for (size_t i = 0; whole && i < kept->entry_count; i++)
        whole = keep_text(arena, &entries[i].key) && keep_bytes(arena, &entries[i].value);
    if (!whole)
        *kept = (lyric_result){
            .status = result->status, .message = "no memory is left for the details", .cause.name = "", .holder = ""};
}

void waiter_on_result(const lyric_result *result, void *user)
{
    waiter *wait = user;
    keep(wait->app, result);
    wait->done = true;
}

static bool is_done(const lyric_xapp *app, const void *wait)
{
    (void)app;
    return ((const waiter *)wait)->done;
}

lyric_status waiter_wait(waiter *wait, lyric_status started, const lyric_result **result)
{
    static const lyric_result no_xapp = {
        .status = LYRIC_INVALID, .message = "the xApp is NULL", .cause.name = "", .holder = ""};
    lyric_xapp *app = wait->app;
    if (result)
        *result = !app ? &no_xapp : app->dispatching ? &app->misplaced : &app->kept;
    if (!app)
        return LYRIC_INVALID;
    if (app->dispatching) {
        app->misplaced = (lyric_result){.status = started, .message = lyric_error(), .cause.name = "", .holder = ""};
        return started;
    }
    lyric_status status = started ? started : run_until(app, is_done, wait, -1);
    if (status) {
        EACH_HASHED (open, app->requests)
            if (open->user == wait)
                open->done = NULL;
        keep(app, &(lyric_result){.status = status, .message = lyric_error(), .cause.name = "", .holder = ""});
    }
    return app->kept.status ? xapp_fail(app->kept.status, "%s", app->kept.message) : LYRIC_OK;
}
