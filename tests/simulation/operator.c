/* An operator's commands, on the daemons' admin sockets. */
#include <jansson.h>

#include "common/admin.h"
#include "common/paths.h"
#include "tests/simulation/world.h"

typedef struct {
    const char *verb;
    char target[NAME_SIZE], arguments[256];
    unsigned node;
    unsigned *successes;
} command;

const terms operator_terms = {.trigger = 0xFF, .definitions = {1}};
operator_wish operator_wishes[NODES];

static struct {
    task process;
    json_int_t subscriptions[NODES]; /* the IDs of those that are wanted */
    unsigned open_commands;
} console;

static void on_up(bus_link *link, void *user)
{
    const command *asked = user;
    asn_octets arguments = {(const uint8_t *)asked->arguments, strlen(asked->arguments)};
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_COMMAND,
                                   .command = {text_of(asked->verb), text_of(asked->target), arguments}});
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    command *asked = user;
    const bus_answer *answer = &message->answer;
    bool succeeded = answer->status < ADMIN_BAD_REQUEST;
    note("%s %s: %d %.*s", asked->verb, asked->target, (int)answer->status, (int)answer->body.size, answer->body.data);
    EXPECT(answer->status != ADMIN_BAD_REQUEST, "%s is not understood", asked->verb);
    if (asked->successes)
        *asked->successes += succeeded;
    if (strcmp(asked->verb, "subscribe") == 0 && succeeded) {
        json_t *body = json_loadb((const char *)answer->body.data, answer->body.size, 0, NULL);
        console.subscriptions[asked->node] = json_integer_value(json_object_get(body, "id"));
        operator_wishes[asked->node] = WANTED;
        json_decref(body);
    } else if (strstr(asked->verb, "subscribe") && (!succeeded || *asked->verb == 'u')) {
        operator_wishes[asked->node] = UNWANTED;
    }
    link_close(link, "it is answered");
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link;
    (void)reason;
    console.open_commands--;
    free(user);
}

static void ask(daemon_index daemon, const command *given)
{
    static const link_events events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
    command *asked = NEW(command);
    *asked = *given;
    note("the operator asks: %s %s %s", asked->verb, asked->target, asked->arguments);
    char path[PATH_MAX];
    console.open_commands++;
    bus_dial_once(console.process.hub, path_in_run(world.config.dir, ric_process(daemon)->name, SOCKET_FOR_ADMIN, path),
                  &events, asked);
}

void operator_ask(daemon_index daemon, const char *verb, const model_node *node, unsigned *successes)
{
    command asked = {.verb = verb};
    asked.successes = successes;
    TEXT_COPY(asked.target, text_of(node->name));
    ask(daemon, &asked);
}

void operator_toggle_subscription(const model_node *node)
{
    operator_wish *wish = &operator_wishes[node->index];
    if (*wish == EITHER)
        return;
    command asked = {.verb = *wish == WANTED ? "unsubscribe" : "subscribe", .node = node->index};
    if (*wish == WANTED)
        snprintf(asked.target, sizeof asked.target, "%lld", (long long)console.subscriptions[node->index]);
    else
        snprintf(asked.arguments, sizeof asked.arguments,
                 "{\"node\":\"%s\",\"function\":0,\"trigger\":\"ff\","
                 "\"actions\":[{\"id\":0,\"type\":\"report\",\"definition\":\"01\"}]}",
                 node->name);
    *wish = EITHER;
    ask(SUBMGR, &asked);
}

static void work(task *self)
{
    bus_dispatch(self->hub);
}

void operator_open(void)
{
    memset(operator_wishes, 0, sizeof operator_wishes);
    console.process = (task){.name = "operator", .hub = bus_open(NULL), .work = work};
    world_add(&console.process);
}

void operator_close(void)
{
    EXPECT(!console.open_commands, "an operator's command is never answered");
    bus_close(console.process.hub);
}
