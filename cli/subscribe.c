/* `lyric subscribe`. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/stream.h"
#include "cli/table.h"
#include "cli/wish.h"
#include "common/timer.h"
#include "common/view.h"

enum { UNSUBSCRIBE_WAIT_MS = 2000 };

typedef struct {
    stream output;
    wish asked;
    lyric_handle handle; /* 0 once the subscription is gone */
} subscriber;

static json_t *describe(const lyric_indication *indication)
{
    return json_pack("{ss si si ss so so so so so}", "node", indication->node, "function", (int)indication->function_id,
                     "action", (int)indication->action_id, "type", action_type_names[indication->type], "sn",
                     indication->sequence_number < 0 ? json_null() : json_integer(indication->sequence_number),
                     "header", hex_of(indication->header), "message", hex_of(indication->message), "call_process_id",
                     indication->call_process_id.size ? hex_of(indication->call_process_id) : json_null(), "received",
                     view_time(indication->received_us));
}

static void on_indication(const lyric_indication *indication, void *user)
{
    subscriber *self = user;
    json_t *fields = describe(indication);
    stream_print_fields(&self->output, fields);
    json_decref(fields);
    stream_count(&self->output);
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
        tell("subscribed to function %u of %s", self->asked.request.function_id, self->asked.request.node);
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
        tell("the node has revised function %u", self->asked.request.function_id);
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

static int listen_to(const invocation *call, subscriber *self)
{
    if (!stream_open(&self->output, call))
        return self->output.exit_code;
    lyric_status status = lyric_subscribe(self->output.app, &self->asked.request, on_subscribed, &self->handle);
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
    static const struct option known[] = {WISH_OPTIONS, STREAM_OPTIONS, {0}};
    /* The RIC ends the wait by its own timers, which may be longer than the SDK's default. */
    subscriber self = {
        .asked.request = {
            .on_indication = on_indication, .on_event = on_event, .user = &self, .timeout_ms = 2 * LONGEST_TIMER_MS}};
    for (int option; (option = next_option(call, known));)
        if (!stream_take_option(&self.output, call, option))
            wish_take_option(&self.asked, call, option);
    wish_check_whole(&self.asked, call);
    int code = listen_to(call, &self);
    wish_free(&self.asked);
    return code;
}

const command subscribe_command = {
    .name = "subscribe",
    .summary = "Subscribe to a node, and print each indication until Ctrl-C",
    .usage = "--node NAME --function ID --trigger HEX --action ID:TYPE:HEX... [OPTION]...",
    .options = WISH_OPTIONS_HELP
    "  --count N          stop after N indications\n"
    "  --json             one object per line, with node, function, action, type, sn, header, message,\n"
    "                     call_process_id and received\n",
    .examples =
        "  lyric subscribe --node gnb_001_001_00019b --function 2 --trigger 0803E7 --action 1:report:$DEFINITION\n"
        "  lyric subscribe --node gnb_001_001_00019b --function 3 --trigger 00 --action 1:insert --json --count 1\n",
    .run = run,
};
