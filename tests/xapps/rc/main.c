/* Makes one RC call, and prints a line of JSON for each callback. Usage: rc NODE CALL [wait] [unchecked] [OPTION]... */
#include <jansson.h>
#include <lyric/xapp.h>
#include <stdio.h>
#include <string.h>

static lyric_xapp *app;
static char **words;
static const char *node;
static lyric_handle handle;

static const lyric_ue UE = {
    .kind = LYRIC_UE_GNB, .core_id = 7, .core.plmn = {0x00, 0xf1, 0x10}, .f1ap_count = 1, .f1ap_ids = {1}};

static bool told(const char *word)
{
    for (char **at = words; *at; at++)
        if (!strcmp(*at, word))
            return true;
    return false;
}

static void print(json_t *line)
{
    json_dumpf(line, stdout, JSON_COMPACT);
    putchar('\n');
    fflush(stdout);
    json_decref(line);
}

/* [ID, integer or members] for each. */
static json_t *params_json(lyric_rc_params params)
{
    json_t *all = json_array();
    for (size_t i = 0; i < params.count; i++) {
        const lyric_rc_param *param = &params.items[i];
        json_t *value = param->members.count ? params_json(param->members) : json_integer(param->integer);
        json_array_append_new(all, json_pack("[Io]", (json_int_t)param->id, value));
    }
    return all;
}

static json_t *items_json(const lyric_rc_data *data)
{
    json_t *all = json_array();
    for (size_t i = 0; data && i < data->count; i++) {
        const lyric_rc_item *item = &data->items[i];
        char ue[LYRIC_UE_TEXT_SIZE];
        json_array_append_new(all, json_pack("[s?Io]", item->ue ? lyric_ue_text(item->ue, ue) : NULL,
                                             (json_int_t)(item->cell ? item->cell->id : 0), params_json(item->params)));
    }
    return all;
}

static void on_data(const lyric_result *result, const lyric_rc_data *data, void *user)
{
    print(json_pack("{sssssssosb}", "kind", user ? (const char *)user : "result", "status",
                    lyric_status_name(result->status), "message", result->message, "items", items_json(data),
                    "own_handle", result->subscription == handle));
}

static void on_result(const lyric_result *result, void *user)
{
    lyric_rc_data *data = NULL;
    if (result->outcome.size)
        lyric_rc_read(LYRIC_RC_CONTROL_OUTCOME, result->outcome, &data);
    on_data(result, data, user);
    lyric_rc_data_free(data);
}

static void on_indication(const lyric_rc_indication *indication, void *user)
{
    (void)user;
    if (told("once"))
        lyric_unsubscribe(app, indication->subscription, NULL, NULL);
    char ue[LYRIC_UE_TEXT_SIZE];
    print(json_pack("{sss[iii]ss?soss}", "kind", "indication", "ids", indication->style, indication->action,
                    indication->condition, "ue", indication->ue ? lyric_ue_text(indication->ue, ue) : NULL, "items",
                    items_json(indication->data), "flaw", indication->flaw));
    if (indication->service != LYRIC_RC_INSERT)
        return;
    lyric_rc_handover elsewhere = {node, indication->ue, .call_process_id = indication->call_process_id};
    if (told("redirect") && lyric_rc_cell(lyric_rc_get(indication->params, 4), &elsewhere.target)) {
        elsewhere.target.id++;
        lyric_rc_hand_over(app, &elsewhere, on_result, "answer");
    } else {
        lyric_rc_answer(app, indication, told("reject") ? LYRIC_RC_REJECT : LYRIC_RC_ACCEPT, on_result, "answer");
    }
}

static void on_event(const lyric_event *event, void *user)
{
    (void)user;
    print(json_pack("{sssbsb}", "kind", "event", "ended", event->kind == LYRIC_ENDED, "own_handle",
                    event->subscription == handle));
}

static lyric_status subscribe(lyric_rc_subscription given, const lyric_result **result)
{
    given.node = node;
    given.unchecked = told("unchecked");
    given.on_indication = on_indication;
    given.on_event = on_event;
    return told("wait") ? lyric_rc_subscribe_wait(app, &given, &handle, result)
                        : lyric_rc_subscribe(app, &given, on_result, &handle);
}

#define CONTROL(call, ...)                                                                                             \
    (told("wait") ? call##_wait(app, &(__VA_ARGS__), result) : call(app, &(__VA_ARGS__), on_result, NULL))

static lyric_status query(const lyric_result **result)
{
    lyric_rc_query_request given = {node, .style = told("cells") ? 1 : 2, .ue = told("one") ? &UE : NULL};
    if (!told("wait"))
        return lyric_rc_query(app, &given, on_data, NULL);
    lyric_rc_data *data;
    lyric_status status = lyric_rc_query_wait(app, &given, &data, result);
    on_data(*result, data, NULL);
    lyric_rc_data_free(data);
    *result = NULL;
    return status;
}

/* With nothing but what the node tells: the first UE goes to the last cell, and the node's report of that follows. */
static lyric_status move_first_ue(const lyric_result **result)
{
    lyric_rc_data *cells = NULL, *ues = NULL;
    lyric_rc_subscription moves = {.style = 4, .trigger = {LYRIC_RC_ON_UE_ID_CHANGE, .id = 2}};
    lyric_status status = subscribe(moves, result);
    if (!status && !(status = lyric_rc_query_wait(app, &(lyric_rc_query_request){node, .style = 1}, &cells, result)) &&
        !(status = lyric_rc_query_wait(app, &(lyric_rc_query_request){node, .style = 2}, &ues, result))) {
        lyric_rc_handover move = {node, ues->items[0].ue, .target = *cells->items[cells->count - 1].cell};
        status = lyric_rc_hand_over_wait(app, &move, result);
    }
    lyric_rc_data_free(cells);
    lyric_rc_data_free(ues);
    return status;
}

static lyric_status call(const lyric_result **result)
{
    bool unchecked = told("unchecked");
    lyric_claim claim = {.hold_ms = told("hold") ? 600000 : 0};
    if (told("quota"))
        return CONTROL(lyric_rc_set_quota,
                       (lyric_rc_quota){node, .slice = {1, true, 0xab}, .dedicated_percent = 5, .min_percent = 20,
                                        .max_percent = 60, .ue = &UE, .claim = claim, .unchecked = unchecked});
    if (told("move"))
        return move_first_ue(result);
    if (told("handover"))
        return CONTROL(lyric_rc_hand_over,
                       (lyric_rc_handover){node, &UE, {"00101", .id = 0x19b1}, .claim = claim, .unchecked = unchecked});
    lyric_rc_control_request flows = {
        node,
        &UE,
        .style = 1,
        .action = 2,
        .unchecked = unchecked,
        .params =
            LYRIC_RC_PARAMS(LYRIC_RC_INT(1, 5, .key = true),
                            LYRIC_RC_LIST_OF(2, LYRIC_RC_ENTRY(LYRIC_RC_INT(4, 10, .key = true), LYRIC_RC_INT(5, 1))))};
    if (told("flows"))
        return CONTROL(lyric_rc_control, flows);
    if (told("report"))
        return subscribe((lyric_rc_subscription){.style = 4, .trigger.kind = LYRIC_RC_ON_RRC_STATE}, result);
    lyric_rc_subscription mobility = {
        .service = LYRIC_RC_INSERT, .style = 3, .action = 1, .trigger = {LYRIC_RC_ON_BREAKPOINT, .type = 3, .id = 1}};
    if (told("insert"))
        return subscribe(mobility, result);
    mobility.service = LYRIC_RC_POLICY;
    mobility.params = (lyric_rc_params)LYRIC_RC_PARAMS(LYRIC_RC_INT(1, 3));
    mobility.conditions = (lyric_rc_params)LYRIC_RC_PARAMS(LYRIC_RC_INT(9, -100, .test = LYRIC_RC_LESS));
    return told("policy") ? subscribe(mobility, result) : query(result);
}

int main(int argc, char **argv)
{
    if (argc < 3 || lyric_open(&app, argv[2], NULL))
        return 2;
    node = argv[1];
    words = argv + 2;
    const lyric_result *result = NULL;
    lyric_status status = call(&result);
    if (result)
        on_result(result, NULL);
    else if (status && !told("wait"))
        on_result(&(lyric_result){.status = status, .message = lyric_error()}, NULL);
    lyric_run(app);
    lyric_close(app);
    return 0;
}
