/*
 * The RC layer. A job turns one request into bytes for one node, and holds all the memory for that.
 * Functions that return a lyric_status have set lyric_error when it is not LYRIC_OK. Those that read a node's values
 * return false when memory runs out.
 */
#pragma once

#include <lyric/rc.h>

#include "asn1/buffer.h"
#include "common/text.h"
#include "schema/rc5.h"
#include "xapp-sdk/layer.h"
#include "xapp-sdk/model.h"
#include "xapp-sdk/ue.h"

/* Of each arena: a job's, a definition's and a message's. */
enum { RC_MEMORY_LIMIT = 64 * MIB };

/* A user's count may be anything, so the product is not left to wrap. */
#define RC_NEW(arena, pointer, count)                                                                                  \
    ((pointer) = (count) > RC_MEMORY_LIMIT ? NULL : asn_arena_alloc(arena, (count) * sizeof *(pointer)))

/* Gives a schema's list `number` zeroed items. */
#define RC_NEW_LIST(arena, list, number) ((list).count = (number), RC_NEW(arena, (list).items, (list).count))

static inline lyric_status rc_no_memory(void)
{
    return xapp_fail(LYRIC_NO_MEMORY, "no memory for RC, or a message needs more than %d MiB", RC_MEMORY_LIMIT / MIB);
}

/* RC's numbers are extensible. One that does not fit stands for nothing that can be asked for. */
static inline uint32_t rc_number(int64_t number)
{
    return number >= 0 && number <= UINT32_MAX ? (uint32_t)number : UINT32_MAX;
}

/* Likewise, and 0 is kept for a list's entries. */
static inline uint32_t rc_param_id(int64_t id)
{
    return id ? rc_number(id) : UINT32_MAX;
}

/* ---- function.c ---- */

/* `owner` starts the error's text. The result lives in `arena` alone. */
lyric_status rc_function_read(asn_arena *arena, lyric_bytes definition, const char *owner, lyric_rc_function *function);
/* An `action` of 0 stands for any. */
const lyric_rc_offer *rc_offer_find(const lyric_rc_function *function, lyric_rc_service service, uint32_t style,
                                    uint32_t action);

/* ---- job.c ---- */

typedef struct {
    lyric_xapp *app;
    const lyric_node *node; /* valid until callbacks run */
    uint32_t function_id;
    bool unchecked;
    lyric_rc_function function; /* empty if the job is unchecked and the definition does not decode */
    lyric_rc_offer offer;       /* what is asked for; without parameters if the node does not offer it */
    lyric_control_request control;
    asn_arena arena;
} rc_job;

/* The job is to be closed even after a failure. rc_job_open_for needs no RIC. */
lyric_status rc_job_open(rc_job *job, lyric_xapp *app, const char *name, bool unchecked);
lyric_status rc_job_open_for(rc_job *job, const lyric_node *node, bool unchecked);
#define RC_JOB_OPEN(job, app, given)                                                                                   \
    ((given) ? rc_job_open(job, app, (given)->node, (given)->unchecked) : rc_job_open(job, app, NULL, false))
/* Returns `status`. */
lyric_status rc_job_close(rc_job *job, lyric_status status);

lyric_status rc_job_require(const rc_job *job, lyric_rc_service service, uint32_t style, uint32_t action);
/* As rc_job_require, and sets the job's offer. */
lyric_status rc_job_choose(rc_job *job, lyric_rc_service service, uint32_t style, uint32_t action);
/* Refuses a request that has `harm`, unless that is NULL, if the node looks like OAI's. */
lyric_status rc_job_spare_oai(const rc_job *job, const char *harm);
/* For a tree that has been written, and so is known to be finite. */
lyric_status rc_job_check(const rc_job *job, lyric_rc_params params, lyric_rc_params offered);
lyric_status rc_job_encode(rc_job *job, const asn_type *type, const void *value, lyric_bytes *bytes);

/* Ends a _wait call with this status, and lyric_error as its result's message. */
lyric_status rc_fail_wait(lyric_xapp *app, lyric_status status, const lyric_result **result);

/* ---- write.c: the results point into the job and into the user's tree ---- */

lyric_status rc_write_values(rc_job *job, lyric_rc_params params, rc_ran_parameter_structure_item **items);
lyric_status rc_write_conditions(rc_job *job, lyric_rc_params params, rc_ran_parameter_testing *tests);
/* With no `params`, it selects all that the job's offer has. */
lyric_status rc_write_selection(rc_job *job, lyric_rc_params params, rc_action_definition_format1_item **items,
                                size_t *count);

/* ---- read.c: the results point into `arena` and into `bytes` ---- */

lyric_status rc_data_read(asn_arena *arena, lyric_rc_payload payload, lyric_bytes bytes, lyric_rc_data *data);
bool rc_read_ue(asn_arena *arena, const e2sm_ue_id *id, const lyric_ue **ue);

/* ---- control.c, actions.c: these fill in job->control ---- */

lyric_status rc_write_control(rc_job *job, const lyric_rc_control_request *given);
lyric_status rc_write_quota(rc_job *job, const lyric_rc_quota *given);
lyric_status rc_write_handover(rc_job *job, const lyric_rc_handover *given);

/* False unless the control is a quota that names a slice. */
bool rc_name_slice(const rc_job *job, const lyric_rc_control_request *given, char *resource, size_t size);

/* ---- trigger.c ---- */

lyric_status rc_write_trigger(rc_job *job, const lyric_rc_trigger *given, lyric_bytes *bytes);
