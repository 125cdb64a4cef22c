#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <strings.h>

#include "asn1/hex.h"
#include "cli/stream.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/timer.h"

enum { LAST_ACTION_ID = 255, UNSUBSCRIBE_WAIT_MS = 2000 };

static const char *const type_names[] = {
    [LYRIC_REPORT] = "report", [LYRIC_INSERT] = "insert", [LYRIC_POLICY] = "policy"};

typedef struct {
    stream output;
    bool as_json;
    lyric_subscription request;
    lyric_action actions[LYRIC_MAX_ACTIONS];
    asn_buffer trigger;
    asn_buffer definitions[LYRIC_MAX_ACTIONS];
    lyric_handle handle; /* 0 once the subscription is gone */
} subscriber;

static lyric_bytes read_hex(const invocation *call, const char *what, const char *text, asn_buffer *home)
{
    asn_error error = {0};
    home->size = 0;
    if (!asn_hex_read(text, strlen(text), home, &error))
        usage_error(call, "%s: %s", what, error.text);
    return (lyric_bytes){home->data, home->size};
}

static lyric_action_type read_type(const invocation *call, const char *text)
{
    for (size_t i = 0; i < COUNT_OF(type_names); i++)
        if (strcasecmp(text, type_names[i]) == 0)
            return (lyric_action_type)i;
    usage_error(call, "an action's type cannot be '%.80s'; it takes report, insert or policy", text);
}

static void read_action(const invocation *call, char *text, subscriber *self)
{
    size_t index = self->request.action_count++;
    if (index == LYRIC_MAX_ACTIONS)
        usage_error(call, "a subscription has at most %d actions", LYRIC_MAX_ACTIONS);
    if (!strchr(text, ':'))
        usage_error(call, "--action cannot be '%.80s'; it takes ID:TYPE:HEX, such as 1:report:00AB", text);
    lyric_action *action = &self->actions[index];
    action->id = (uint32_t)read_number(call, "an action's ID", strsep(&text, ":"), 0, LAST_ACTION_ID);
    action->type = read_type(call, strsep(&text, ":"));
    action->definition = read_hex(call, "--action", text ? text : "", &self->definitions[index]);
    for (size_t i = 0; i < index; i++)
        if (self->actions[i].id == action->id)
            usage_error(call, "two actions have the ID %u", action->id);
}

static void read_options(invocation *call, subscriber *self)
{
    static const struct option known[] = {
        {"node", required_argument, NULL, 'n'},    {"function", required_argument, NULL, 'f'},
        {"trigger", required_argument, NULL, 't'}, {"action", required_argument, NULL, 'a'},
        {"json", no_argument, NULL, 'j'},          {0},
    };
    const char *function = NULL;
    const char *trigger = NULL;
    for (int option; (option = next_option(call, known));) {
        const char **once = option == 'n' ? &self->request.node : option == 'f' ? &function : &trigger;
        if (option == 'j')
            self->as_json = true;
        else if (option == 'a')
            read_action(call, optarg, self);
        else if (*once)
            usage_error(call, "give --node, --function and --trigger once each");
        else
            *once = optarg;
    }
    if (!self->request.node)
        usage_error(call, "--node is missing (`lyric nodes` lists the names)");
    if (!function)
        usage_error(call, "--function is missing (`lyric nodes` lists the IDs)");
    if (!trigger)
        usage_error(call, "--trigger is missing");
    if (!self->request.action_count)
        usage_error(call, "--action is missing");
    self->request.function_id = (uint32_t)read_number(call, "--function", function, 0, LAST_FUNCTION_ID);
    self->request.trigger = read_hex(call, "--trigger", trigger, &self->trigger);
}

static json_t *hex_of(lyric_bytes bytes)
{
    char *digits = must(asn_hex_string((asn_octets){bytes.data, bytes.size}));
    json_t *text = json_string_nocheck(digits);
    free(digits);
    return text;
}

static json_t *describe(const lyric_indication *indication)
{
    char received[TIME_TEXT_SIZE];
    return must(
        json_pack("{ss si si ss so so so so ss}", "node", indication->node, "function", (int)indication->function_id,
                  "action", (int)indication->action_id, "type", type_names[indication->type], "sn",
                  indication->sequence_number < 0 ? json_null() : json_integer(indication->sequence_number), "header",
                  hex_of(indication->header), "message", hex_of(indication->message), "call_process_id",
                  indication->call_process_id.size ? hex_of(indication->call_process_id) : json_null(), "received",
                  time_text(indication->received_us, received)));
}

static void write_pairs(json_t *fields, FILE *line)
{
    const char *gap = "";
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at), gap = " ") {
        const json_t *value = json_object_iter_value(at);
        if (json_is_string(value))
            fprintf(line, "%s%s=%s", gap, json_object_iter_key(at), json_string_value(value));
        else if (json_is_integer(value))
            fprintf(line, "%s%s=%" JSON_INTEGER_FORMAT, gap, json_object_iter_key(at), json_integer_value(value));
    }
}

static void on_indication(const lyric_indication *indication, void *user)
{
    subscriber *self = user;
    char *text = NULL;
    size_t size;
    FILE *line = must(open_memstream(&text, &size));
    json_t *fields = describe(indication);
    if (self->as_json)
        json_dumpf(fields, line, JSON_COMPACT);
    else
        write_pairs(fields, line);
    if (fputc('\n', line) == EOF || fclose(line) != 0)
        out_of_memory();
    stream_print(&self->output, text);
    free(text);
    json_decref(fields);
}

static void tell_refused_actions(const lyric_result *result)
{
    for (size_t i = 0; i < result->admission_count; i++) {
        const lyric_admission *admission = &result->admissions[i];
        if (!admission->admitted)
            tell("action %u was not admitted: %s", admission->action_id,
                 admission->cause.group == LYRIC_CAUSE_NONE ? "the node gave no cause" : admission->cause.name);
    }
}

static void on_subscribed(const lyric_result *result, void *user)
{
    subscriber *self = user;
    if (result->status == LYRIC_OK) {
        tell("subscribed to function %u of %s", self->request.function_id, self->request.node);
        tell_refused_actions(result);
    } else if (!self->output.ended) {
        self->handle = 0;
        stream_fail(&self->output, result->status, result->message);
    }
}

static void on_event(const lyric_event *event, void *user)
{
    subscriber *self = user;
    switch (event->kind) {
    case LYRIC_INTERRUPTED:
        tell("the subscription is interrupted: %s", event->detail->message);
        break;
    case LYRIC_RESTORED:
        tell("the subscription is restored");
        tell_refused_actions(event->detail);
        break;
    case LYRIC_DROPPED:
        tell("%" PRIu64 " indications were dropped, because the output is read too slowly", event->dropped);
        break;
    case LYRIC_MODIFIED:
        tell("the node has modified the subscription");
        tell_refused_actions(event->detail);
        break;
    case LYRIC_FUNCTION_CHANGED:
        tell("the node has revised function %u", self->request.function_id);
        break;
    case LYRIC_ENDED:
        tell("the subscription has ended: %s", event->detail->message);
        self->handle = 0;
        stream_end(&self->output, EXIT_FAILURE);
        break;
    }
}

static void on_unsubscribed(const lyric_result *result, void *user)
{
    subscriber *self = user;
    self->handle = 0;
    if (result->status == LYRIC_OK)
        tell("unsubscribed");
    else if (result->status == LYRIC_CANCELLED)
        tell("leaving before the deletion is confirmed; the RIC completes it");
    else
        tell("the deletion was not confirmed: %s", result->message);
}

static void unsubscribe(subscriber *self)
{
    if (!self->handle || lyric_unsubscribe(self->output.app, self->handle, on_unsubscribed, self) != LYRIC_OK)
        return;
    uint64_t deadline = monotonic_ms() + UNSUBSCRIBE_WAIT_MS;
    for (uint64_t now; self->handle && (now = monotonic_ms()) < deadline;)
        lyric_dispatch(self->output.app, (int)(deadline - now));
}

static int follow(const invocation *call, subscriber *self)
{
    if (!stream_open(&self->output, call))
        return EXIT_FAILURE;
    lyric_status status = lyric_subscribe(self->output.app, &self->request, on_subscribed, &self->handle);
    if (status == LYRIC_OK) {
        stream_run(&self->output);
        unsubscribe(self);
    } else {
        stream_fail(&self->output, status, lyric_error());
    }
    return stream_close(&self->output);
}

static int run(invocation *call)
{
    subscriber self = {
        .request = {.actions = self.actions, .on_indication = on_indication, .on_event = on_event, .user = &self}};
    read_options(call, &self);
    int code = follow(call, &self);
    asn_buffer_free(&self.trigger);
    for (size_t i = 0; i < self.request.action_count; i++)
        asn_buffer_free(&self.definitions[i]);
    return code;
}

const command subscribe_command = {
    .name = "subscribe",
    .summary = "Subscribe to a node, and print each indication until Ctrl-C",
    .usage = "--node NAME --function ID --trigger HEX --action ID:TYPE:HEX... [--json]",
    .options = "  --node NAME        as `lyric nodes` shows it\n"
               "  --function ID      the RAN function, 0 to 4095\n"
               "  --trigger HEX      the event trigger definition, such as 0803E7, '08 03 e7' or 08:03:e7\n"
               "  --action ID:TYPE:HEX\n"
               "                     an ID of 0 to 255; report, insert or policy; the action definition, if any.\n"
               "                     Repeat the option for up to 16 actions\n"
               "  --json             one object per line, with node, function, action, type, sn, header, message,\n"
               "                     call_process_id and received\n",
    .examples =
        "  lyric subscribe --node gnb_001_001_00019b --function 2 --trigger 0803E7 --action 1:report:$DEFINITION\n"
        "  lyric subscribe --node gnb_001_001_00019b --function 3 --trigger 00 --action 1:insert --json | head -1\n",
    .run = run,
};
