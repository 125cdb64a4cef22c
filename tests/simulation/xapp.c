/* Model xApps on the real SDK. Each knows what it wants from its own calls, their results and the events. */
#include "tests/simulation/sdk.h"
#include "tests/simulation/world.h"

enum { QUICK_RETURN_MS = 100, SLOW_RETURN_MS = 6000, FIRST_PRIVATE_TRIGGER = 16 };

typedef struct {
    model_want *want;
    lyric_handle handle;
    const model_node *node;
    unsigned results, arrivals;
    bool is_creation, awaits_ack, must_succeed;
} request;

model_xapp xapps[XAPPS];
static request requests[MAX_REQUESTS];
static uint16_t request_count;

static request *new_request(model_want *want)
{
    EXPECT(request_count < MAX_REQUESTS, "the story makes too many requests");
    requests[request_count] = (request){.want = want, .handle = want ? want->handle : 0};
    return &requests[request_count];
}

static bool has_started(lyric_status status)
{
    if (status)
        note("the SDK refuses: %s", lyric_error());
    request_count += !status;
    world.counts->requests += !status;
    return !status;
}

/* The want that it was about, unless that has gone. */
static model_want *take_result(request *open, const lyric_result *result)
{
    note("request %td: %s %s", open - requests, lyric_status_name(result->status), result->message);
    EXPECT(!open->results++, "request %td has a second result", open - requests);
    /* The SDK waits for longer than any story lasts. */
    EXPECT(!strstr(result->message, "submgr did not answer"), "submgr never answers request %td", open - requests);
    EXPECT(!open->must_succeed || !result->status, "a request fails without a fault: %s", result->message);
    return open->want && open->want->handle == open->handle ? open->want : NULL;
}

void requests_conclude(void)
{
    for (const request *open = requests; open < requests + request_count; open++)
        EXPECT(open->results == 1, "request %td has no result", open - requests);
    request_count = 0;
}

static bool is_part_of(terms part, terms whole)
{
    for (unsigned action = 0; action < ACTIONS; action++)
        if (!part.definitions[action])
            whole.definitions[action] = 0;
    return terms_equal(part, whole);
}

static uint8_t actions_of(terms given)
{
    uint8_t set = 0;
    for (unsigned action = 0; action < ACTIONS; action++)
        set |= (given.definitions[action] != 0) << action;
    return set;
}

void wants_on_change(const model_node *node, terms asked, terms made)
{
    EACH_WANT (want)
        if (want->node == node && want->is_changing && terms_equal(want->asked, asked))
            want->made = made;
}

void want_settle(model_want *want)
{
    action_set set;
    const bus_spec *spec = sdk_spec(want->owner->app, want->handle, &set);
    terms stated = terms_from(spec->function, &spec->details);
    uint8_t suspended = 0;
    for (unsigned action = 0; action < ACTIONS; action++)
        suspended |= action_set_has(&set, action) << action;
    bool (*matches)(terms, terms) = want->node->has_proposed ? is_part_of : terms_equal;
    EXPECT(matches(stated, want->terms) ||
               (want->is_unsure && (matches(stated, want->asked) || matches(stated, want->made))),
           "the SDK of %s has changed handle %d to %s", want->owner->name, (int)want->handle, terms_text(stated));
    EXPECT(suspended == (want->suspended & actions_of(stated)) ||
               (want->is_unsure && suspended == (want->asked_suspended & actions_of(stated))),
           "the SDK of %s has suspended %#x of handle %d", want->owner->name, suspended, (int)want->handle);
    want->terms = stated;
    want->suspended = suspended;
    want->is_unsure = false;
}

static void on_subscribed(const lyric_result *result, void *user)
{
    request *open = requests + request_count;
    while (--open >= requests && (!open->is_creation || open->want != user || open->handle != result->subscription))
        continue;
    EXPECT(open >= requests, "a result answers no subscription");
    model_want *want = take_result(open, result);
    if (want && result->status)
        want->handle = 0;
    else if (want)
        want->is_established = true;
}

static void on_changed(const lyric_result *result, void *user)
{
    model_want *want = take_result(user, result);
    if (!want || result->status == LYRIC_CANCELLED)
        return;
    want->is_changing = false;
    want->is_unsure = result->status == LYRIC_UNREACHABLE;
    if (!result->status) {
        want->terms = want->asked;
        want->suspended = want->asked_suspended;
        for (size_t i = 0; i < result->admission_count; i++)
            if (!result->admissions[i].admitted)
                want->terms.definitions[result->admissions[i].action_id] = 0;
    }
    want_settle(want);
}

static void on_unsubscribed(const lyric_result *result, void *user)
{
    take_result(user, result);
}

static void on_indication(const lyric_indication *indication, void *user)
{
    model_want *want = user;
    EXPECT(want->handle == indication->subscription && want->is_established, "an indication comes out of its time");
    EXPECT(indication->message.size == sizeof want->heard_from, "an indication is garbled");
    memcpy(&want->heard_from, indication->message.data, sizeof want->heard_from);
    EXPECT(want->heard_from.node == want->node->index && want->heard_from.terms.function == want->terms.function &&
               want->heard_from.terms.is_policy == want->terms.is_policy,
           "%s gets another's indication", want->owner->name);
    want->heard[indication->action_id]++;
    want->last_sequence_number = indication->sequence_number;
}

static void on_event(const lyric_event *event, void *user)
{
    model_want *want = user;
    note("%s, handle %d: event %d %s", want->owner->name, (int)event->subscription, event->kind,
         event->detail->message);
    EXPECT(want->handle == event->subscription, "an event follows lyric_unsubscribe");
    EXPECT(event->kind != LYRIC_DROPPED, "indications are dropped");
    if (event->kind == LYRIC_INTERRUPTED || event->kind == LYRIC_RESTORED)
        want->is_interrupted = event->kind == LYRIC_INTERRUPTED;
    if (event->kind == LYRIC_MODIFIED) {
        uint8_t kept = 0;
        for (size_t i = 0; i < event->detail->admission_count; i++)
            kept |= 1 << event->detail->admissions[i].action_id;
        want->suspended &= kept;
        want->asked_suspended &= kept;
    }
    if (event->kind == LYRIC_ENDED) {
        EXPECT(want->node->has_ended_any && event->detail->cause.group == LYRIC_CAUSE_MISC,
               "an acknowledged subscription has ended: %s", event->detail->message);
        want->handle = 0;
    }
}

static void on_proposal(const lyric_proposal *proposal, void *user)
{
    (void)user;
    proposal->changes[0].accept = fake_random(4);
}

/* REPORTs are drawn from few terms, so that xApps share them. A POLICY is that want's own. */
static terms draw_terms(const model_want *want, unsigned function, bool is_policy)
{
    static const uint8_t choices[][ACTIONS] = {{1}, {2}, {1, 1}, {1, 1, 1}, {0, 1, 2}};
    terms drawn = {(uint8_t)function, fake_random(5) == 0, is_policy, {0}};
    if (is_policy)
        drawn.trigger = (uint8_t)(FIRST_PRIVATE_TRIGGER + want->owner->index * WANTS + (want - want->owner->wants));
    memcpy(drawn.definitions, choices[fake_random(want->node->kind == KIND_CAUTIOUS ? 2 : COUNT_OF(choices))], ACTIONS);
    return drawn;
}

static lyric_subscription describe(const model_want *want, lyric_action actions[ACTIONS])
{
    const terms *asked = &want->asked;
    lyric_subscription given = {.node = want->node->name,
                                .function_id = asked->function,
                                .trigger = {&asked->trigger, 1},
                                .actions = actions,
                                .on_indication = on_indication,
                                .on_event = on_event,
                                .on_proposal = on_proposal};
    for (unsigned id = 0; id < ACTIONS; id++)
        if (asked->definitions[id])
            actions[given.action_count++] = (lyric_action){.id = id,
                                                           .type = asked->is_policy ? LYRIC_POLICY : LYRIC_REPORT,
                                                           .definition = {&asked->definitions[id], 1}};
    return given;
}

void want_subscribe(model_want *want, model_node *node)
{
    if (!want->owner->app || want->handle)
        return;
    *want = (model_want){.owner = want->owner, .node = node};
    want->terms = want->asked =
        draw_terms(want, fake_random(3) ? 0 : FUNCTIONS - 1, node->kind != KIND_CAUTIOUS && !fake_random(4));
    lyric_action actions[ACTIONS];
    lyric_subscription given = describe(want, actions);
    given.user = want;
    request *open = new_request(want);
    open->is_creation = true;
    if (has_started(lyric_subscribe(want->owner->app, &given, on_subscribed, &want->handle)))
        note("request %td: %s subscribes handle %d on %s to %s", open - requests, want->owner->name, (int)want->handle,
             node->name, terms_text(want->terms));
    open->handle = want->handle;
}

void want_unsubscribe(model_want *want)
{
    if (!want->handle)
        return;
    note("request %d: %s unsubscribes handle %d", request_count, want->owner->name, (int)want->handle);
    EXPECT(has_started(lyric_unsubscribe(want->owner->app, want->handle, on_unsubscribed, new_request(NULL))),
           "a handle cannot be given up");
    want->handle = 0;
}

static bool may_change(model_want *want)
{
    if (!want->handle || !want->is_established || want->is_changing)
        return false;
    want_settle(want);
    want->asked = want->made = want->terms;
    want->asked_suspended = want->suspended;
    return true;
}

void want_modify(model_want *want)
{
    if (!may_change(want))
        return;
    want->asked = draw_terms(want, want->terms.function, want->terms.is_policy);
    note("request %d: %s modifies handle %d to %s", request_count, want->owner->name, (int)want->handle,
         terms_text(want->asked));
    lyric_action actions[ACTIONS];
    lyric_subscription given = describe(want, actions);
    want->is_changing =
        has_started(lyric_modify(want->owner->app, want->handle, &given, on_changed, new_request(want)));
}

void want_suspend(model_want *want)
{
    if (!may_change(want))
        return;
    uint32_t action = fake_random(ACTIONS);
    bool takes_all = !want->terms.definitions[action];
    uint8_t named = takes_all ? actions_of(want->terms) : 1 << action;
    bool resumes = want->suspended & named;
    want->asked_suspended = resumes ? want->suspended & ~named : want->suspended | named;
    note("request %d: %s suspends %#x of handle %d", request_count, want->owner->name, want->asked_suspended,
         (int)want->handle);
    want->is_changing = has_started((resumes ? lyric_resume : lyric_suspend)(
        want->owner->app, want->handle, &action, !takes_all, on_changed, new_request(want)));
}

static void on_controlled(const lyric_result *result, void *user)
{
    request *open = user;
    uint16_t number = (uint16_t)(open - requests);
    take_result(open, result);
    if (!result->status && open->awaits_ack)
        EXPECT(open->arrivals && result->outcome.size == sizeof number &&
                   memcmp(result->outcome.data, &number, sizeof number) == 0,
               "control %d has another's answer", number);
}

bool xapp_control(model_xapp *xapp, model_node *node, unsigned function, bool must_succeed)
{
    if (!xapp->app)
        return false;
    uint16_t number = request_count;
    request *open = new_request(NULL);
    *open = (request){.node = node, .awaits_ack = must_succeed || fake_random(4), .must_succeed = must_succeed};
    lyric_control_request given = {.node = node->name,
                                   .function_id = function,
                                   .message = {(const uint8_t *)&number, sizeof number},
                                   .no_ack = !open->awaits_ack};
    note("request %d: %s controls %s", number, xapp->name, node->name);
    return has_started(lyric_control(xapp->app, &given, on_controlled, open));
}

void control_on_arrival(const model_node *node, asn_octets message)
{
    uint16_t number;
    memcpy(&number, message.data, sizeof number);
    EXPECT(requests[number].node == node, "control %d reaches the wrong node", number);
    EXPECT(!requests[number].arrivals++, "control %d reaches %s twice", number, node->name);
}

static void start(timer *comeback)
{
    model_xapp *xapp = CONTAINER_OF(comeback, model_xapp, comeback);
    note("START %s", xapp->name);
    EXPECT(!lyric_open(&xapp->app, xapp->name, &(lyric_options){.dir = world.config.dir}), "%s", lyric_error());
    xapp->process.hub = sdk_hub(xapp->app);
    xapp->process.clock = sdk_clock(xapp->app);
}

static void end(model_xapp *xapp, void (*close_sdk)(lyric_xapp *app))
{
    if (!xapp->app)
        return;
    for (model_want *want = xapp->wants; want < xapp->wants + WANTS; want++)
        want->handle = 0;
    close_sdk(xapp->app);
    xapp->app = NULL;
    xapp->process.hub = NULL;
    timer_start(&world.clock, &xapp->comeback, fake_random(fake_random(3) ? QUICK_RETURN_MS : SLOW_RETURN_MS), start);
}

void xapp_leave(model_xapp *xapp)
{
    note("%s closes", xapp->name);
    end(xapp, lyric_close);
}

static void kill_xapp(task *self)
{
    end(CONTAINER_OF(self, model_xapp, process), sdk_kill);
}

static void work(task *self)
{
    sdk_work(CONTAINER_OF(self, model_xapp, process)->app);
}

void xapps_open(void)
{
    for (unsigned i = 0; i < XAPPS; i++) {
        model_xapp *xapp = &xapps[i];
        *xapp = (model_xapp){.index = i, .process = {.name = xapp->name, .work = work, .kill = kill_xapp}};
        snprintf(xapp->name, sizeof xapp->name, "xapp%u", i);
        for (unsigned place = 0; place < WANTS; place++)
            xapp->wants[place].owner = xapp;
        world_add(&xapp->process);
        start(&xapp->comeback);
    }
}

void xapps_close(void)
{
    for (unsigned i = 0; i < XAPPS; i++)
        end(&xapps[i], sdk_kill);
    requests_conclude();
}
