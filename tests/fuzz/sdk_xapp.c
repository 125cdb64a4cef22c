/* An xApp that uses only the public headers. Each request that starts must end in exactly one result. */
#include <string.h>

#include "tests/fuzz/look.h"
#include "tests/fuzz/sdk.h"
#include "tests/fuzz/wire.h"

enum { MOST_CALLS = 200, KEPT_HANDLES = 8 };

static struct {
    maker *from;
    lyric_xapp *app;
    bool is_open[MOST_CALLS + 1]; /* the `user` of each request */
    size_t calls, handle_count;
    lyric_handle handles[KEPT_HANDLES];
    uint64_t plea;
    lyric_ue ue; /* the last that a node has named */
    const lyric_rc_indication *insert;
} xapp;

static const lyric_bytes some_bytes = {(const uint8_t *)"ab", 2};

static void maybe_act(void)
{
    if (rarely(xapp.from))
        xapp_act();
}

static bool *next_request(void)
{
    return &xapp.is_open[xapp.calls];
}

static void started(lyric_status status)
{
    *next_request() = status == LYRIC_OK;
    if (status)
        look_at_text(lyric_error());
}

static lyric_handle *new_handle(void)
{
    return &xapp.handles[xapp.handle_count++ % KEPT_HANDLES];
}

static void on_result(const lyric_result *result, void *user)
{
    REQUIRE(*(bool *)user, "a request has a result that it should not have");
    *(bool *)user = false;
    maybe_act();
    look_at_result(result);
    look_at_rc_payload(LYRIC_RC_CONTROL_OUTCOME, result->outcome);
}

static void on_query_result(const lyric_result *result, const lyric_rc_data *data, void *user)
{
    on_result(result, user);
    REQUIRE(!data == (result->status != LYRIC_OK), "a query has data if and only if it succeeds");
    if (data)
        look_at_rc_data(data);
}

static void on_indication(const lyric_indication *indication, void *user)
{
    REQUIRE(!*(bool *)user, "an indication comes before its subscription's result");
    maybe_act();
    look_at_text(indication->node);
    look_at_bytes(indication->header);
    look_at_bytes(indication->message);
    look_at_bytes(indication->call_process_id);
}

static void on_event(const lyric_event *event, void *user)
{
    (void)user;
    maybe_act();
    look_at_text(event->node);
    look_at_result(event->detail);
}

static void on_proposal(const lyric_proposal *proposal, void *user)
{
    (void)user;
    maybe_act();
    look_at_text(proposal->node);
    for (size_t i = 0; i < proposal->change_count; i++)
        proposal->changes[i].accept = pick(xapp.from, 2);
}

static void on_kpm_report(const lyric_kpm_report *report, void *user)
{
    (void)user;
    maybe_act();
    look_at_kpm_report(report);
    if (report->count && report->samples[0].ue)
        xapp.ue = *report->samples[0].ue;
}

static void on_kpm_event(const lyric_kpm_event *event, void *user)
{
    (void)user;
    maybe_act();
    look_at_text(event->node);
    look_at_text(event->message);
}

static void answer_insert(void)
{
    started(lyric_rc_answer(xapp.app, xapp.insert, 1 + pick(xapp.from, 2), on_result, next_request()));
}

static void call(void (*action)(void))
{
    if (xapp.calls == MOST_CALLS)
        return;
    xapp.calls++;
    action();
}

static void on_rc_indication(const lyric_rc_indication *indication, void *user)
{
    on_indication(indication->raw, user);
    look_at_text(indication->flaw);
    look_at_rc_params(indication->params);
    look_at_rc_data(indication->data);
    if (indication->ue)
        xapp.ue = *indication->ue;
    xapp.insert = indication;
    call(answer_insert);
}

static void on_node(const lyric_node *node, lyric_node_event event, void *user)
{
    (void)event, (void)user;
    maybe_act();
    look_at_text(node->name);
    look_at_text(node->type);
    look_at_text(node->plmn);
    lyric_rc_offers(node, LYRIC_RC_CONTROL, 2, 6);
    for (size_t i = 0; i < node->function_count; i++) {
        look_at_text(node->functions[i].oid);
        look_at_bytes(node->functions[i].definition);
    }
}

static void on_plea(const lyric_assistance *plea, void *user)
{
    (void)user;
    xapp.plea = plea->id;
    maybe_act();
    look_at_text(plea->node);
    look_at_bytes(plea->header);
    look_at_bytes(plea->message);
}

static void on_plea_end(uint64_t id, const lyric_result *why, void *user)
{
    (void)id, (void)user;
    maybe_act();
    look_at_result(why);
}

static void on_data(lyric_data_event event, const lyric_entry *entry, void *user)
{
    (void)user;
    maybe_act();
    REQUIRE(entry || (event != LYRIC_DATA_PUT && event != LYRIC_DATA_DELETED), "a change has no entry");
    if (entry)
        look_at_entry(entry);
}

static void on_policy(lyric_policy_event event, const lyric_policy *policy, void *user)
{
    (void)user;
    if (event == LYRIC_POLICY_PUT)
        lyric_policy_report(xapp.app, policy->registration, policy->id, pick(xapp.from, 4), "detail");
    maybe_act();
    look_at_text(policy->type);
    if (event == LYRIC_POLICY_PUT || event == LYRIC_POLICY_DELETED)
        look_at_entry(&(lyric_entry){.key = policy->id});
    if (event == LYRIC_POLICY_PUT)
        look_at_entry(&(lyric_entry){.key = policy->json});
}

static void on_time(void *user)
{
    (void)user;
    maybe_act();
}

static lyric_subscription plain_subscription(void)
{
    static const lyric_action actions[] = {{.id = 0}, {1, LYRIC_INSERT, .subsequent = LYRIC_SUBSEQUENT_HALT}};
    return (lyric_subscription){pick_node_name(xapp.from),
                                .trigger = some_bytes,
                                .actions = actions,
                                .action_count = 1 + pick(xapp.from, 2),
                                .on_indication = on_indication,
                                .on_event = on_event,
                                .on_proposal = on_proposal,
                                .user = next_request()};
}

static void subscribe(void)
{
    lyric_subscription given = plain_subscription();
    started(lyric_subscribe(xapp.app, &given, on_result, new_handle()));
}

static void change(void)
{
    lyric_handle handle = PICK_FROM(xapp.from, xapp.handles);
    lyric_subscription given = plain_subscription();
    unsigned kind = pick(xapp.from, 4);
    bool *user = next_request();
    started(kind == 0   ? lyric_unsubscribe(xapp.app, handle, on_result, user)
            : kind == 1 ? lyric_modify(xapp.app, handle, &given, on_result, user)
            : kind == 2 ? lyric_suspend(xapp.app, handle, NULL, 0, on_result, user)
                        : lyric_resume(xapp.app, handle, NULL, 0, on_result, user));
}

static void subscribe_kpm(void)
{
    static const char *const metrics[] = {NULL, "A", "A,B,C"}, *const labels[] = {NULL, "sst=1,5qi=9; avg"};
    const lyric_ue ues[] = {xapp.ue, xapp.ue};
    lyric_kpm_request given = {.on_report = on_kpm_report, .on_event = on_kpm_event, .ues = ues};
    given.nodes = pick(xapp.from, 2) ? pick_node_name(xapp.from) : NULL;
    given.metrics = PICK_FROM(xapp.from, metrics);
    given.labels = PICK_FROM(xapp.from, labels);
    given.style = rarely(xapp.from) ? pick(xapp.from, 6) : 0;
    given.ue_count = pick(xapp.from, 2) ? pick(xapp.from, 3) : 0;
    given.per_ue = rarely(xapp.from);
    given.cell = rarely(xapp.from) ? &(lyric_cell){"00101", 1} : NULL;
    lyric_kpm_subscribe(xapp.app, &given, new_handle());
}

static lyric_rc_params some_params(void)
{
    static const lyric_rc_param members[] = {LYRIC_RC_INT(2, 7)};
    static const lyric_rc_param params[] = {LYRIC_RC_INT(1, 5), {3, LYRIC_RC_STRUCTURE, .members = {members, 1}}};
    return (lyric_rc_params){params, pick(xapp.from, 3)};
}

static void subscribe_rc(void)
{
    lyric_rc_subscription given = {pick_node_name(xapp.from), .on_indication = on_rc_indication, .on_event = on_event,
                                   .user = next_request()};
    given.service = pick(xapp.from, 3);
    given.style = 1 + pick(xapp.from, 5);
    given.action = given.service == LYRIC_RC_REPORT ? 0 : 1 + pick(xapp.from, 2);
    given.trigger.kind = 1 + pick(xapp.from, LYRIC_RC_ON_DEMAND);
    given.trigger.type = given.trigger.id = 1;
    given.params = some_params();
    given.unchecked = pick(xapp.from, 4) < 3;
    started(lyric_rc_subscribe(xapp.app, &given, on_result, new_handle()));
}

static void control(void)
{
    const char *node = pick_node_name(xapp.from);
    bool unchecked = rarely(xapp.from), *user = next_request();
    unsigned kind = pick(xapp.from, 6), style = 1 + pick(xapp.from, 3);
    lyric_rc_params params = some_params();
    lyric_control_request plain = {node, .header = some_bytes, .message = some_bytes, .no_ack = unchecked};
    lyric_query_request query = {node, .header = some_bytes, .definition = some_bytes};
    lyric_rc_control_request any = {node, &xapp.ue, style, 1, params, .unchecked = unchecked};
    lyric_rc_quota quota = {node, .slice.sst = 1, .max_percent = 50, .unchecked = unchecked};
    lyric_rc_handover handover = {node, &xapp.ue, {"00101", 1}, .unchecked = unchecked};
    lyric_rc_query_request rc_query = {node, style, params, .unchecked = !unchecked};
    started(kind == 0   ? lyric_control(xapp.app, &plain, on_result, user)
            : kind == 1 ? lyric_query(xapp.app, &query, on_result, user)
            : kind == 2 ? lyric_rc_control(xapp.app, &any, on_result, user)
            : kind == 3 ? lyric_rc_set_quota(xapp.app, &quota, on_result, user)
            : kind == 4 ? lyric_rc_hand_over(xapp.app, &handover, on_result, user)
                        : lyric_rc_query(xapp.app, &rc_query, on_query_result, user));
}

static void provide(void)
{
    lyric_provider given = {.on_request = on_plea, .on_end = on_plea_end, .user = next_request()};
    started(lyric_provide(xapp.app, &given, on_result, new_handle()));
}

static void assist(void)
{
    if (pick(xapp.from, 2))
        lyric_refuse_assistance(xapp.app, xapp.plea, NULL);
    else
        lyric_assist(xapp.app, xapp.plea, some_bytes, some_bytes);
}

static void use_data(void)
{
    if (pick(xapp.from, 2))
        started(lyric_data_list(xapp.app, &(lyric_data_range){"space"}, on_result, next_request()));
    else
        lyric_data_watch(xapp.app, "space", NULL, on_data, NULL, new_handle());
}

static void register_policies(void)
{
    lyric_policy_register(xapp.app, "type", on_policy, NULL, new_handle());
}

static void start_timer(void)
{
    (pick(xapp.from, 2) ? lyric_every : lyric_after)(xapp.app, 100, on_time, NULL, new_handle());
}

static void watch_nodes(void)
{
    lyric_watch_nodes(xapp.app, on_node, NULL, new_handle());
}

static void give_up(void)
{
    static lyric_status (*const calls[])(lyric_xapp *, lyric_handle) = {
        lyric_unprovide, lyric_unwatch, lyric_data_unwatch, lyric_policy_unregister, lyric_cancel_timer};
    lyric_handle handle = PICK_FROM(xapp.from, xapp.handles);
    PICK_FROM(xapp.from, calls)(xapp.app, handle);
}

void xapp_act(void)
{
    static void (*const actions[])(void) = {
        subscribe, subscribe_kpm, subscribe_rc, change,  change,  control,           provide,
        assist,    use_data,      watch_nodes,  give_up, control, register_policies, start_timer};
    call(PICK_FROM(xapp.from, actions));
}

void xapp_start(maker *from)
{
    memset(&xapp, 0, sizeof xapp);
    xapp.from = from;
    xapp.ue = (lyric_ue){LYRIC_UE_GNB_DU, .f1ap_count = 1};
    REQUIRE(lyric_open(&xapp.app, "fuzzed", &(lyric_options){NOWHERE}) == LYRIC_OK, "%s", lyric_error());
    call(watch_nodes);
}

void xapp_turn(void)
{
    lyric_dispatch(xapp.app, 0);
}

void xapp_finish(void)
{
    lyric_close(xapp.app);
    REQUIRE(!memchr(xapp.is_open, true, sizeof xapp.is_open), "a request has had no result");
}
