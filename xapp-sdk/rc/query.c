/* Queries, as E2SM-RC v05.00 defines them. */
#include <stdlib.h>

#include "xapp-sdk/rc/private.h"

enum { UE_STYLE = 2, FILTER_ID = 1 };

typedef struct {
    lyric_rc_query_fn *done;
    void *user;
} open_query;

static lyric_status write_header(rc_job *job, const lyric_rc_query_request *given, lyric_bytes *bytes)
{
    rc5_query_header header = {{.choice = RC5_QUERY_HEADER_RIC_QUERY_HEADER_FORMATS_FORMAT1}};
    rc5_query_header_format1 *format = &header.ric_query_header_formats.query_header_format1;
    rc5_associated_ue_info_item filter = {.ue_filter_id = FILTER_ID};
    rc_ran_parameter_testing tests;
    lyric_status status = rc_write_conditions(job, given->conditions, &tests);
    if (status)
        return status;
    if (given->ue) {
        rc_event_trigger_ue_info_item_choice_individual *one = &filter.ue_type.ue_type_choice_individual;
        filter.ue_type.choice = RC5_ASSOCIATED_UE_INFO_ITEM_UE_TYPE_CHOICE_INDIVIDUAL;
        one->ran_parameter_testing = tests;
        one->has_ran_parameter_testing = tests.count;
        status = ue_to_e2sm(given->ue, &job->arena, &one->ue_id);
    } else if (tests.count && given->style == UE_STYLE) {
        filter.ue_type.choice = RC5_ASSOCIATED_UE_INFO_ITEM_UE_TYPE_CHOICE_GROUP;
        filter.ue_type.ue_type_choice_group.ran_parameter_testing = tests;
    }
    *format = (rc5_query_header_format1){.ric_style_type = given->style,
                                         .associated_e2_node_info = tests,
                                         .associated_ue_info = {{&filter, 1}},
                                         .has_associated_e2_node_info = tests.count && !filter.ue_type.choice,
                                         .has_associated_ue_info = filter.ue_type.choice};
    return status ?: rc_job_encode(job, &rc5_query_header_type, &header, bytes);
}

static lyric_status write_definition(rc_job *job, lyric_rc_params params, lyric_bytes *bytes)
{
    rc5_query_definition definition = {
        {.choice = RC5_QUERY_DEFINITION_RIC_QUERY_DEFINITION_FORMATS_QUERY_REQUEST_FORMAT1}};
    rc5_query_definition_format1 *format = &definition.ric_query_definition_formats.query_request_format1;
    rc_action_definition_format1_item *selected;
    size_t count;
    lyric_status status = rc_write_selection(job, params, &selected, &count);
    if (status)
        return status;
    if (!RC_NEW_LIST(&job->arena, format->ran_p_list, count))
        return rc_no_memory();
    for (size_t i = 0; i < count; i++)
        format->ran_p_list.items[i] =
            (rc5_query_definition_format1_item){selected[i].ran_parameter_id, selected[i].ran_parameter_definition,
                                                selected[i].has_ran_parameter_definition};
    return rc_job_encode(job, &rc5_query_definition_type, &definition, bytes);
}

static lyric_status write_query(rc_job *job, const lyric_rc_query_request *given, lyric_query_request *plain)
{
    *plain =
        (lyric_query_request){.node = given->node, .function_id = job->function_id, .timeout_ms = given->timeout_ms};
    lyric_status status;
    if ((status = XAPP_CHECK_RESERVED(given, "lyric_rc_query_request")) ||
        (status = rc_job_choose(job, LYRIC_RC_QUERY, given->style, 0)) ||
        (status = write_header(job, given, &plain->header)))
        return status;
    return write_definition(job, given->params, &plain->definition);
}

static void on_result(const lyric_result *plain, void *user)
{
    open_query query = *(open_query *)user;
    free(user);
    lyric_result result = *plain;
    lyric_rc_data *data = NULL;
    problem why;
    if (!result.status && (result.status = lyric_rc_read(LYRIC_RC_QUERY_OUTCOME, result.outcome, &data)))
        result.message = TEXT_COPY(why.text, text_of(lyric_error()));
    if (query.done)
        query.done(&result, data, query.user);
    lyric_rc_data_free(data);
}

lyric_status lyric_rc_query(lyric_xapp *app, const lyric_rc_query_request *given, lyric_rc_query_fn *done, void *user)
{
    open_query *query = malloc(sizeof *query);
    if (!query)
        return rc_no_memory();
    *query = (open_query){done, user};
    rc_job job;
    lyric_query_request plain;
    lyric_status status = RC_JOB_OPEN(&job, app, given) ?: write_query(&job, given, &plain);
    if (status || (status = lyric_query(app, &plain, on_result, query)))
        free(query);
    return rc_job_close(&job, status);
}

lyric_status lyric_rc_query_wait(lyric_xapp *app, const lyric_rc_query_request *given, lyric_rc_data **data,
                                 const lyric_result **result)
{
    if (!data)
        return rc_fail_wait(app, xapp_fail(LYRIC_INVALID, "lyric_rc_query_wait needs a place for the data"), result);
    *data = NULL;
    rc_job job;
    lyric_query_request plain;
    const lyric_result *answer;
    lyric_status status = RC_JOB_OPEN(&job, app, given) ?: write_query(&job, given, &plain);
    if (status)
        return rc_job_close(&job, rc_fail_wait(app, status, result));
    status = rc_job_close(&job, lyric_query_wait(app, &plain, &answer));
    if (!status && (status = lyric_rc_read(LYRIC_RC_QUERY_OUTCOME, answer->outcome, data)))
        return rc_fail_wait(app, status, result);
    if (result)
        *result = answer;
    return status;
}
