#include "cli/wish.h"

#include <strings.h>
#include <time.h>

#include "cli/table.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

enum { LONGEST_TIME_TO_WAIT_MS = 60000 };

const char *const action_type_names[] = {
    [LYRIC_REPORT] = "report", [LYRIC_INSERT] = "insert", [LYRIC_POLICY] = "policy"};

static lyric_action_type read_type(const invocation *call, const char *text)
{
    for (size_t i = 0; i < COUNT_OF(action_type_names); i++)
        if (strcasecmp(text, action_type_names[i]) == 0)
            return (lyric_action_type)i;
    usage_error(call, "an action's type cannot be '%.80s'; it takes report, insert or policy", text);
}

static void read_action(wish *self, const invocation *call, char *text)
{
    size_t index = self->request.action_count++;
    if (index == LYRIC_MAX_ACTIONS)
        usage_error(call, "a subscription has at most %d actions", LYRIC_MAX_ACTIONS);
    if (!strchr(text, ':'))
        usage_error(call, "--action cannot be '%.80s'; it takes ID:TYPE:HEX, such as 1:report:00AB", text);
    self->request.actions = self->actions;
    lyric_action *action = &self->actions[index];
    action->id = (uint32_t)read_number(call, "an action's ID", strsep(&text, ":"), 0, LAST_ACTION_ID);
    action->type = read_type(call, strsep(&text, ":"));
    action->definition = read_hex(call, "--action", text ? text : "", &self->definitions[index]);
    for (size_t i = 0; i < index; i++)
        if (self->actions[i].id == action->id)
            usage_error(call, "two actions have the ID %u", action->id);
}

static lyric_action *last_action(wish *self, const invocation *call)
{
    if (!self->request.action_count)
        usage_error(call, "--then and --order follow the --action that they are for");
    return &self->actions[self->request.action_count - 1];
}

static void read_subsequent(lyric_action *action, const invocation *call, char *text)
{
    const char *what = strsep(&text, ":");
    bool halts = strcasecmp(what, "halt") == 0;
    if (!text || (!halts && strcasecmp(what, "continue") != 0))
        usage_error(call, "--then takes continue:MS or halt:MS, such as halt:100");
    action->subsequent = halts ? LYRIC_SUBSEQUENT_HALT : LYRIC_SUBSEQUENT_CONTINUE;
    action->time_to_wait_ms = (uint32_t)read_number(call, "the time to wait", text, 0, LONGEST_TIME_TO_WAIT_MS);
}

static int64_t read_time(const invocation *call, const char *what, const char *text)
{
    if (*text == '+')
        return unix_microseconds() + (int64_t)read_number(call, what, text + 1, 0, INT_MAX) * SECOND_US;
    struct tm parts = {0};
    const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%S%z", &parts);
    int64_t offset_s = parts.tm_gmtoff;
    int day = parts.tm_mday;
    int64_t unix_s = timegm(&parts) - offset_s;
    if (!rest || *rest || parts.tm_mday != day || unix_s <= 0)
        usage_error(call, "%s cannot be '%.80s'; it takes a time such as 2030-01-31T12:00:00Z, or +SECONDS", what,
                    text);
    return unix_s * SECOND_US;
}

void wish_take_option(wish *self, const invocation *call, int option)
{
    lyric_subscription *request = &self->request;
    if (option == 'a') {
        read_action(self, call, optarg);
    } else if (option == 'w') {
        read_subsequent(last_action(self, call), call, optarg);
    } else if (option == 'o') {
        last_action(self, call)->execution_order = (uint32_t)read_number(call, "--order", optarg, 1, UINT8_MAX);
    } else if (option == 's' && !request->start_us) {
        request->start_us = read_time(call, "--start", optarg);
    } else if (option == 'e' && !request->end_us) {
        request->end_us = read_time(call, "--end", optarg);
    } else if (option == 'n' && !request->node) {
        request->node = optarg;
    } else if (option == 'f' && !self->has_function) {
        request->function_id = (uint32_t)read_number(call, "--function", optarg, 0, LAST_FUNCTION_ID);
        self->has_function = true;
    } else if (option == 't' && !self->has_trigger) {
        request->trigger = read_hex(call, "--trigger", optarg, &self->trigger);
        self->has_trigger = true;
    } else {
        usage_error(call, "give --node, --function, --trigger, --start and --end once each");
    }
}

void wish_check_whole(const wish *self, const invocation *call)
{
    if (!self->request.node)
        usage_error(call, "--node is missing (`lyric nodes` lists the names)");
    if (!self->has_function)
        usage_error(call, "--function is missing (`lyric nodes` lists the IDs)");
    if (!self->has_trigger)
        usage_error(call, "--trigger is missing");
    if (!self->request.action_count)
        usage_error(call, "--action is missing");
}

static json_t *unless_zero(int64_t number)
{
    return number ? json_integer(number) : NULL;
}

static json_t *describe_action(const lyric_action *action)
{
    static const char *const subsequents[] = {
        [LYRIC_SUBSEQUENT_CONTINUE] = "continue", [LYRIC_SUBSEQUENT_HALT] = "halt"};
    return json_pack("{si ss so ss* so* so*}", "id", (int)action->id, "type", action_type_names[action->type],
                     "definition", hex_of(action->definition), "subsequent", subsequents[action->subsequent],
                     "time_to_wait_ms", unless_zero(action->time_to_wait_ms), "execution_order",
                     unless_zero(action->execution_order));
}

json_t *wish_arguments(const wish *self)
{
    const lyric_subscription *request = &self->request;
    json_t *actions = request->action_count ? json_array() : NULL;
    for (size_t i = 0; i < request->action_count; i++)
        json_array_append_new(actions, describe_action(&self->actions[i]));
    return must(json_pack("{so* so* so* so* so* so*}", "node", request->node ? view_text(text_of(request->node)) : NULL,
                          "function", self->has_function ? json_integer(request->function_id) : NULL, "trigger",
                          self->has_trigger ? hex_of(request->trigger) : NULL, "actions", actions, "start_us",
                          unless_zero(request->start_us), "end_us", unless_zero(request->end_us)));
}

void wish_free(wish *self)
{
    asn_buffer_free(&self->trigger);
    for (size_t i = 0; i < self->request.action_count; i++)
        asn_buffer_free(&self->definitions[i]);
}
