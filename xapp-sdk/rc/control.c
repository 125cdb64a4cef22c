/* Controls of format 1. Each asks for an acknowledgement, since FlexRIC's agent aborts on one that does not. */
#include <stdio.h>

#include "xapp-sdk/rc/private.h"

enum { RESOURCE_SIZE = 96 };

static lyric_status name_resource(rc_job *job, const lyric_rc_control_request *given)
{
    char *resource = asn_arena_alloc(&job->arena, RESOURCE_SIZE), ue[LYRIC_UE_TEXT_SIZE];
    if (!(job->control.claim.resource = resource))
        return rc_no_memory();
    if (rc_name_slice(job, given, resource, RESOURCE_SIZE))
        return LYRIC_OK;
    if (given->ue)
        snprintf(resource, RESOURCE_SIZE, "rc/ue/%s", lyric_ue_text(given->ue, ue));
    else
        snprintf(resource, RESOURCE_SIZE, "rc/%u/%u", given->style, given->action);
    return LYRIC_OK;
}

lyric_status rc_write_control(rc_job *job, const lyric_rc_control_request *given)
{
    static const lyric_ue no_ue = {.kind = LYRIC_UE_GNB_DU};
    if ((unsigned)given->decision > LYRIC_RC_REJECT)
        return xapp_fail(LYRIC_INVALID, "the decision is neither LYRIC_RC_ACCEPT nor LYRIC_RC_REJECT");
    rc_control_header header = {{.choice = RC_CONTROL_HEADER_RIC_CONTROL_HEADER_FORMATS_FORMAT1}};
    rc_control_header_format1 *head = &header.ric_control_header_formats.control_header_format1;
    head->ric_style_type = given->style;
    head->ric_control_action_id = given->action;
    if ((head->has_ric_control_decision = given->decision))
        head->ric_control_decision = given->decision - LYRIC_RC_ACCEPT;
    rc_control_message message = {{.choice = RC_CONTROL_MESSAGE_RIC_CONTROL_MESSAGE_FORMATS_FORMAT1}};
    rc_control_message_format1 *body = &message.ric_control_message_formats.control_message_format1;
    body->ran_p_list.count = given->params.count;
    job->control = (lyric_control_request){.node = given->node,
                                           .function_id = job->function_id,
                                           .call_process_id = given->call_process_id,
                                           .timeout_ms = given->timeout_ms,
                                           .claim = given->claim};
    lyric_status status;
    if ((status = XAPP_CHECK_RESERVED(given, "lyric_rc_control_request")) ||
        (status = rc_job_choose(job, LYRIC_RC_CONTROL, given->style, given->action)) ||
        (status = rc_job_spare_oai(job, given->decision ? "a control with a decision" : NULL)) ||
        (status = ue_to_e2sm(given->ue ? given->ue : &no_ue, &job->arena, &head->ue_id)) ||
        (status = rc_write_values(job, given->params, &body->ran_p_list.items)) ||
        (status = rc_job_encode(job, &rc_control_header_type, &header, &job->control.header)) ||
        (status = rc_job_encode(job, &rc_control_message_type, &message, &job->control.message)))
        return status;
    return given->claim.resource ? LYRIC_OK : name_resource(job, given);
}

/* `written` is how writing the control went. */
static lyric_status send_job(rc_job *job, lyric_status written, lyric_result_fn *done, void *user)
{
    return rc_job_close(job, written ?: lyric_control(job->app, &job->control, done, user));
}

static lyric_status send_job_wait(rc_job *job, lyric_status written, const lyric_result **result)
{
    return rc_job_close(job, written ? rc_fail_wait(job->app, written, result)
                                     : lyric_control_wait(job->app, &job->control, result));
}

lyric_status lyric_rc_control(lyric_xapp *app, const lyric_rc_control_request *given, lyric_result_fn *done, void *user)
{
    rc_job job;
    return send_job(&job, RC_JOB_OPEN(&job, app, given) ?: rc_write_control(&job, given), done, user);
}

lyric_status lyric_rc_control_wait(lyric_xapp *app, const lyric_rc_control_request *given, const lyric_result **result)
{
    rc_job job;
    return send_job_wait(&job, RC_JOB_OPEN(&job, app, given) ?: rc_write_control(&job, given), result);
}

lyric_status lyric_rc_set_quota(lyric_xapp *app, const lyric_rc_quota *given, lyric_result_fn *done, void *user)
{
    rc_job job;
    return send_job(&job, RC_JOB_OPEN(&job, app, given) ?: rc_write_quota(&job, given), done, user);
}

lyric_status lyric_rc_set_quota_wait(lyric_xapp *app, const lyric_rc_quota *given, const lyric_result **result)
{
    rc_job job;
    return send_job_wait(&job, RC_JOB_OPEN(&job, app, given) ?: rc_write_quota(&job, given), result);
}

lyric_status lyric_rc_hand_over(lyric_xapp *app, const lyric_rc_handover *given, lyric_result_fn *done, void *user)
{
    rc_job job;
    return send_job(&job, RC_JOB_OPEN(&job, app, given) ?: rc_write_handover(&job, given), done, user);
}

lyric_status lyric_rc_hand_over_wait(lyric_xapp *app, const lyric_rc_handover *given, const lyric_result **result)
{
    rc_job job;
    return send_job_wait(&job, RC_JOB_OPEN(&job, app, given) ?: rc_write_handover(&job, given), result);
}

lyric_status lyric_rc_answer(lyric_xapp *app, const lyric_rc_indication *insert, lyric_rc_decision decision,
                             lyric_result_fn *done, void *user)
{
    if (!insert || insert->service != LYRIC_RC_INSERT || !decision)
        return xapp_fail(LYRIC_INVALID, "lyric_rc_answer needs the indication of an INSERT, and a decision");
    if (*insert->flaw && decision == LYRIC_RC_ACCEPT)
        return xapp_fail(LYRIC_INVALID, "the INSERT of %s can only be rejected: %s", insert->node, insert->flaw);
    /* A node that asks expects the answer, even if its definition has no such control. */
    lyric_rc_control_request answer = {.node = insert->node,
                                       .ue = insert->ue,
                                       .style = insert->style,
                                       .action = insert->action,
                                       .params = decision == LYRIC_RC_ACCEPT ? insert->params : (lyric_rc_params){0},
                                       .call_process_id = insert->call_process_id,
                                       .decision = decision,
                                       .unchecked = true};
    return lyric_rc_control(app, &answer, done, user);
}
