/*
 * One RC subscription: a plain one of one action, whose indications are decoded on their way.
 * The user may unsubscribe inside any callback, so it is counted: by its handle, its open request and each callback.
 */
#include <stdlib.h>

#include "asn1/per.h"
#include "xapp-sdk/rc/private.h"

enum { ACTION_ID = 1 };

typedef struct {
    layer_object object;
    lyric_xapp *app;
    lyric_rc_subscription given; /* only its numbers and callbacks stay valid */
    lyric_result_fn *done;
    lyric_handle plain;
    bool has_handle;
    unsigned users;
    asn_arena arena; /* of one indication */
} subscription;

static void let_go(subscription *self)
{
    if (--self->users)
        return;
    asn_arena_free(&self->arena);
    free(self);
}

static void release(layer_object *object)
{
    subscription *self = CONTAINER_OF(object, subscription, object);
    lyric_unsubscribe(self->app, self->plain, NULL, NULL);
    self->has_handle = false;
    let_go(self);
}

/* The caller is one of its users. */
static void end(subscription *self)
{
    if (!self->has_handle)
        return;
    xapp_remove_object(self->app, &self->object);
    self->has_handle = false;
    self->users--;
}

/* ---- What the node sends ---- */

static bool read_header(asn_arena *arena, lyric_bytes bytes, lyric_rc_indication *out)
{
    rc_indication_header header;
    if (!asn_decode(&rc_indication_header_type, (asn_octets){bytes.data, bytes.size}, arena, &header, NULL))
        return false;
    const rc_indication_header_ric_indication_header_formats *formats = &header.ric_indication_header_formats;
    switch (formats->choice) {
    case RC_INDICATION_HEADER_RIC_INDICATION_HEADER_FORMATS_FORMAT1:
        out->condition = rc_number(formats->indication_header_format1.ric_event_trigger_condition_id);
        return true;
    case RC_INDICATION_HEADER_RIC_INDICATION_HEADER_FORMATS_FORMAT2:
        out->style = rc_number(formats->indication_header_format2.ric_insert_style_type);
        out->action = rc_number(formats->indication_header_format2.ric_insert_indication_id);
        return rc_read_ue(arena, &formats->indication_header_format2.ue_id, &out->ue);
    case RC_INDICATION_HEADER_RIC_INDICATION_HEADER_FORMATS_FORMAT3:
        out->condition = rc_number(formats->indication_header_format3.ric_event_trigger_condition_id);
        return !formats->indication_header_format3.has_ue_id ||
               rc_read_ue(arena, &formats->indication_header_format3.ue_id, &out->ue);
    default:
        return false;
    }
}

static void on_indication(const lyric_indication *raw, void *user)
{
    subscription *self = user;
    if (!self->given.on_indication)
        return;
    lyric_rc_data data = {0};
    lyric_rc_indication indication = {
        .subscription = self->object.handle,
        .node = raw->node,
        .service = raw->type == LYRIC_INSERT ? LYRIC_RC_INSERT : LYRIC_RC_REPORT,
        .style = self->given.style,
        .action = self->given.action,
        .data = &data,
        .call_process_id = raw->call_process_id,
        .raw = raw,
    };
    problem why;
    asn_arena_reset(&self->arena);
    indication.flaw = read_header(&self->arena, raw->header, &indication) ? "" : "the header does not decode";
    if (rc_data_read(&self->arena, LYRIC_RC_INDICATION_MESSAGE, raw->message, &data))
        indication.flaw = TEXT_COPY(why.text, text_of(lyric_error()));
    if (data.count) {
        indication.params = data.items[0].params;
        indication.ue = indication.ue ?: data.items[0].ue;
    }
    self->users++;
    self->given.on_indication(&indication, self->given.user);
    let_go(self);
}

static void on_event(const lyric_event *plain, void *user)
{
    subscription *self = user;
    lyric_result detail = *plain->detail;
    lyric_event event = *plain;
    event.subscription = detail.subscription = self->object.handle;
    event.detail = &detail;
    self->users++;
    if (event.kind == LYRIC_ENDED)
        end(self);
    if (self->given.on_event)
        self->given.on_event(&event, self->given.user);
    let_go(self);
}

static void on_result(const lyric_result *plain, void *user)
{
    subscription *self = user;
    lyric_result result = *plain;
    result.subscription = self->object.handle;
    if (result.status)
        end(self);
    if (self->done)
        self->done(&result, self->given.user);
    let_go(self);
}

/* ---- What it is asked ---- */

static lyric_status write_policy(rc_job *job, const lyric_rc_subscription *given,
                                 rc_action_definition_format2_item *out)
{
    rc_ric_policy_action *action = &out->ric_policy_action;
    action->ric_policy_action_id = given->action;
    action->has_ran_parameters_list = (action->ran_parameters_list.count = given->params.count) > 0;
    if ((action->has_ric_policy_decision = given->decision))
        action->ric_policy_decision = given->decision - LYRIC_RC_ACCEPT;
    out->has_ric_policy_condition_definition = given->conditions.count;
    lyric_status status = rc_write_values(job, given->params, &action->ran_parameters_list.items)
                              ?: rc_write_conditions(job, given->conditions, &out->ric_policy_condition_definition);
    return status ?: rc_job_check(job, given->conditions, job->offer.conditions);
}

static lyric_status write_action(rc_job *job, const lyric_rc_subscription *given, lyric_action *action)
{
    rc_action_definition definition = {.ric_style_type = given->style};
    rc_action_definition_ric_action_definition_formats *formats = &definition.ric_action_definition_formats;
    rc_action_definition_format2_item policy = {0};
    lyric_status status;
    if (given->service == LYRIC_RC_REPORT) {
        rc_action_definition_format1_ran_p_to_be_reported_list *list =
            &formats->action_definition_format1.ran_p_to_be_reported_list;
        formats->choice = RC_ACTION_DEFINITION_RIC_ACTION_DEFINITION_FORMATS_FORMAT1;
        action->type = LYRIC_REPORT;
        status = rc_write_selection(job, given->params, &list->items, &list->count);
    } else if (given->service == LYRIC_RC_INSERT) {
        rc_action_definition_format3_ran_p_insert_indication_list *list =
            &formats->action_definition_format3.ran_p_insert_indication_list;
        formats->choice = RC_ACTION_DEFINITION_RIC_ACTION_DEFINITION_FORMATS_FORMAT3;
        formats->action_definition_format3.ric_insert_indication_id = given->action;
        action->type = LYRIC_INSERT;
        status = rc_write_selection(job, given->params, &list->items, &list->count);
    } else {
        formats->choice = RC_ACTION_DEFINITION_RIC_ACTION_DEFINITION_FORMATS_FORMAT2;
        formats->action_definition_format2 = (rc_action_definition_format2){{&policy, 1}};
        action->type = LYRIC_POLICY;
        status = write_policy(job, given, &policy);
    }
    return status ?: rc_job_encode(job, &rc_action_definition_type, &definition, &action->definition);
}

static lyric_status check(rc_job *job, const lyric_rc_subscription *given)
{
    bool policy = given->service == LYRIC_RC_POLICY;
    if ((unsigned)given->service > LYRIC_RC_POLICY)
        return xapp_fail(LYRIC_INVALID, "a subscription's service is LYRIC_RC_REPORT, _INSERT or _POLICY");
    if (!policy && !given->on_indication)
        return xapp_fail(LYRIC_INVALID, "a REPORT or an INSERT needs on_indication");
    if (policy ? (unsigned)given->decision > LYRIC_RC_REJECT : given->decision || given->conditions.count)
        return xapp_fail(LYRIC_INVALID,
                         "only a POLICY has conditions, and a decision, which is to accept or to reject");
    return XAPP_CHECK_RESERVED(given, "lyric_rc_subscription")
               ?: rc_job_choose(job, given->service, given->style, given->action);
}

/* On success, `plain->user` is the subscription, which has its handle and counts the request as a user. */
static lyric_status prepare(rc_job *job, const lyric_rc_subscription *given, lyric_subscription *plain)
{
    lyric_action *action = asn_arena_alloc(&job->arena, sizeof *action);
    if (!action)
        return rc_no_memory();
    *action =
        (lyric_action){.id = ACTION_ID, .subsequent = given->subsequent, .time_to_wait_ms = given->time_to_wait_ms};
    *plain = (lyric_subscription){.node = given->node,
                                  .function_id = job->function_id,
                                  .actions = action,
                                  .action_count = 1,
                                  .on_indication = on_indication,
                                  .on_event = on_event,
                                  .timeout_ms = given->timeout_ms};
    lyric_status status;
    if ((status = check(job, given)) || (status = rc_write_trigger(job, &given->trigger, &plain->trigger)) ||
        (status = write_action(job, given, action)))
        return status;
    subscription *self = plain->user = malloc(sizeof *self);
    if (!self)
        return rc_no_memory();
    *self = (subscription){.object.release = release, .app = job->app, .given = *given, .has_handle = true, .users = 2};
    asn_arena_init(&self->arena, RC_MEMORY_LIMIT);
    xapp_add_object(job->app, &self->object);
    return LYRIC_OK;
}

static void set_handle(lyric_handle *handle, lyric_handle value)
{
    if (handle)
        *handle = value;
}

lyric_status lyric_rc_subscribe(lyric_xapp *app, const lyric_rc_subscription *given, lyric_result_fn *done,
                                lyric_handle *handle)
{
    rc_job job;
    lyric_subscription plain = {0};
    set_handle(handle, 0);
    lyric_status status = RC_JOB_OPEN(&job, app, given) ?: prepare(&job, given, &plain);
    if (status)
        return rc_job_close(&job, status);
    subscription *self = plain.user;
    self->done = done;
    if ((status = lyric_subscribe(app, &plain, on_result, &self->plain))) {
        end(self);
        let_go(self);
    } else {
        set_handle(handle, self->object.handle);
    }
    return rc_job_close(&job, status);
}

lyric_status lyric_rc_subscribe_wait(lyric_xapp *app, const lyric_rc_subscription *given, lyric_handle *handle,
                                     const lyric_result **result)
{
    rc_job job;
    lyric_subscription plain = {0};
    set_handle(handle, 0);
    lyric_status status = RC_JOB_OPEN(&job, app, given) ?: prepare(&job, given, &plain);
    if (status)
        return rc_job_close(&job, rc_fail_wait(app, status, result));
    subscription *self = plain.user;
    set_handle(handle, self->object.handle);
    status = lyric_subscribe_wait(app, &plain, &self->plain, result);
    /* The kept result is the xApp's own memory, and const only to the user. */
    if (result)
        ((lyric_result *)*result)->subscription = self->object.handle;
    if (status) {
        set_handle(handle, 0);
        end(self);
    }
    let_go(self);
    return rc_job_close(&job, status);
}
