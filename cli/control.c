/* `lyric control` and `lyric query`. They go through the SDK, so that claims and profiles hold for operators too. */
#include <stdlib.h>

#include "cli/stream.h"
#include "cli/table.h"
#include "common/cause.h"
#include "common/memory.h"
#include "common/view.h"

typedef struct {
    stream output;
    lyric_control_request request; /* of a query, `message` is the definition */
    asn_buffer header, message, call_process_id;
    bool has_result;
} errand;

// clang-format off
#define TARGET_OPTIONS \
    {"function", required_argument, NULL, 'f'}, {"header", required_argument, NULL, 'h'}, \
    {"timeout", required_argument, NULL, 't'}, JSON_OPTION
// clang-format on

static void take_option(errand *self, const invocation *call, int option, const char *body_option)
{
    lyric_control_request *request = &self->request;
    if (option == 'f')
        request->function_id = (uint32_t)read_number(call, "--function", optarg, 0, LAST_FUNCTION_ID);
    else if (option == 'h')
        request->header = read_hex(call, "--header", optarg, &self->header);
    else if (option == 'm')
        request->message = read_hex(call, body_option, optarg, &self->message);
    else if (option == 'c')
        request->call_process_id = read_hex(call, "--call-process-id", optarg, &self->call_process_id);
    else if (option == 't')
        request->timeout_ms = (uint32_t)read_number(call, "--timeout", optarg, 1, LONGEST_TIMER_MS);
    else if (option == 'n')
        request->no_ack = true;
    else if (option == 'r')
        request->claim.resource = optarg;
    else if (option == 'p')
        request->claim.priority = (uint32_t)read_number(call, "--priority", optarg, 0, INT_MAX);
    else
        stream_take_option(&self->output, call, option);
}

static void read_options(errand *self, invocation *call, const struct option *known, const char *body_option)
{
    bool is_given[CHAR_MAX] = {0};
    for (int option; (option = next_node_option(call, known, &self->request.node));) {
        if (is_given[option])
            usage_error(call, "give each option only once");
        is_given[option] = true;
        take_option(self, call, option, body_option);
    }
    if (!is_given['f'])
        usage_error(call, "--function is missing (`lyric nodes` lists the IDs)");
    if (!is_given['h'] || !is_given['m'])
        usage_error(call, "%s is missing", is_given['h'] ? body_option : "--header");
}

static json_t *hex_if_any(lyric_bytes bytes)
{
    return bytes.size ? hex_of(bytes) : NULL;
}

static json_t *describe_cause(const lyric_cause *cause)
{
    if (cause->group == LYRIC_CAUSE_NONE)
        return NULL;
    e2ap_cause group = {.choice = (unsigned)cause->group};
    return json_pack("{ss ss so*}", "group", cause_group_name(&group), "name", cause->name, "service_layer",
                     hex_if_any(cause->service_layer));
}

static void on_result(const lyric_result *result, void *user)
{
    static const column fields[] = {
        {"Result", "result", NULL}, {"Cause", "cause", "name"}, {"Call process ID", "call_process_id", NULL}};
    errand *self = user;
    if (self->output.ended)
        return;
    self->has_result = true;
    json_t *view =
        must(json_pack("{ss ss* so* so* so*}", "result", lyric_status_name(result->status), "detail",
                       result->status ? result->message : NULL, "cause", describe_cause(&result->cause), "outcome",
                       hex_if_any(result->outcome), "call_process_id", hex_if_any(result->call_process_id)));
    if (self->output.as_json) {
        print_json(view);
    } else if (!result->status || result->outcome.size) {
        fields_print(fields, COUNT_OF(fields), view);
        /* Not among the fields, which are cut short. */
        if (result->outcome.size)
            printf("%-17s%s\n", "Outcome", view_string_at(view, "outcome"));
    }
    json_decref(view);
    if (result->status)
        stream_fail(&self->output, result->status, result->message);
    stream_end(&self->output, EXIT_SUCCESS);
}

static lyric_status send_control(errand *self)
{
    return lyric_control(self->output.app, &self->request, on_result, self);
}

static lyric_status send_query(errand *self)
{
    const lyric_control_request *given = &self->request;
    lyric_query_request query = {.node = given->node,
                                 .function_id = given->function_id,
                                 .header = given->header,
                                 .definition = given->message,
                                 .timeout_ms = given->timeout_ms};
    return lyric_query(self->output.app, &query, on_result, self);
}

static int run(invocation *call, const struct option *known, const char *body_option, lyric_status (*send)(errand *))
{
    errand self = {0};
    read_options(&self, call, known, body_option);
    if (stream_open(&self.output, call)) {
        lyric_status status = send(&self);
        if (status)
            on_result(&(lyric_result){.status = status, .message = lyric_error()}, &self);
        stream_run(&self.output);
        if (!self.has_result && !self.output.exit_code) {
            tell("interrupted; the node may or may not have acted");
            self.output.exit_code = EXIT_FAILURE;
        }
        stream_close(&self.output);
    }
    asn_buffer_free(&self.header);
    asn_buffer_free(&self.message);
    asn_buffer_free(&self.call_process_id);
    return self.output.exit_code;
}

static int run_control(invocation *call)
{
    static const struct option known[] = {TARGET_OPTIONS,
                                          {"message", required_argument, NULL, 'm'},
                                          {"call-process-id", required_argument, NULL, 'c'},
                                          {"no-ack", no_argument, NULL, 'n'},
                                          {"resource", required_argument, NULL, 'r'},
                                          {"priority", required_argument, NULL, 'p'},
                                          {0}};
    return run(call, known, "--message", send_control);
}

static int run_query(invocation *call)
{
    static const struct option known[] = {TARGET_OPTIONS, {"definition", required_argument, NULL, 'm'}, {0}};
    return run(call, known, "--definition", send_query);
}

#define TARGET_OPTIONS_HELP                                                                                            \
    "  --function ID      the RAN function, 0 to 4095\n"                                                               \
    "  --header HEX       such as 00AB, '00 ab', 00:ab or 0x00AB; `lyric encode` makes it from JSON\n"

const command control_command = {
    .name = "control",
    .summary = "Send a node a RIC Control Request, and print the outcome",
    .usage = "NODE --function ID --header HEX --message HEX [OPTION]...",
    .options = TARGET_OPTIONS_HELP
    "  --message HEX      the control message\n"
    "  --call-process-id HEX\n"
    "                     to answer an INSERT\n"
    "  --no-ack           ask for no answer; success then means only that it was sent\n"
    "  --resource NAME    fail if an xApp has claimed this resource at the same or a higher priority\n"
    "  --priority N       our own (default 0)\n"
    "  --timeout MS       the time that the node has (default timers.control_ms)\n" JSON_OPTION_HELP,
    .examples = "  lyric control gnb_001_001_00019b --function 3 --header $HEADER --message $MESSAGE\n",
    .run = run_control,
};

const command query_command = {
    .name = "query",
    .summary = "Send a node a RIC Query Request, and print the outcome",
    .usage = "NODE --function ID --header HEX --definition HEX [--timeout MS] [--json]",
    .options = TARGET_OPTIONS_HELP
    "  --definition HEX   the query definition\n"
    "  --timeout MS       the time that the node has (default timers.query_ms)\n" JSON_OPTION_HELP,
    .examples = "  lyric query gnb_001_001_00019b --function 3 --header $HEADER --definition $DEFINITION\n",
    .run = run_query,
};
