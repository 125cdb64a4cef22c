/*
 * The SDK's input. The tape is a story of what the daemons send to an open xApp, of its calls, and of time. It may
 * start with a function's definition, since much depends on the names that real nodes use.
 */
#include "tests/fuzz/sdk.h"

#include <sys/param.h>

#include "asn1/value.h"
#include "common/memory.h"
#include "common/paths.h"
#include "common/text.h"
#include "schema/kpm.h"
#include "schema/rc5.h"
#include "tests/fuzz/wire.h"

enum { E2TERM, E2MGR, SUBMGR, DB, DAEMONS };
enum { RECENT = 4, MOST_STEPS = 100, GIVEN_DEFINITION = 254 };

static const char *const paths[DAEMONS] = {"e2term." SOCKET_FOR_XAPPS, "e2mgr." SOCKET_FOR_XAPPS,
                                           "submgr." SOCKET_FOR_XAPPS, "db." SOCKET_FOR_XAPPS};

/* The numbers that the xApp has used, newest first. */
typedef struct {
    int64_t numbers[RECENT];
} recent;

static struct {
    maker from;
    wire daemons[DAEMONS];
    recent handles, requests;
    unsigned asked;            /* the kind of the xApp's last message */
    asn_octets definitions[2]; /* by function; if empty, they are made */
    bool is_rc;                /* the payloads that are being made */
} world;

static maker *const from = &world.from;

static void remember(recent *list, int64_t number)
{
    if (list->numbers[0] == number)
        return;
    memmove(list->numbers + 1, list->numbers, sizeof list->numbers - sizeof number);
    list->numbers[0] = number;
}

static int64_t recall(const recent *list)
{
    return list->numbers[pick(from, 2) ? pick(from, RECENT) : 0];
}

static void heard(wire *end, const bus_message *message)
{
    (void)end;
    world.asked = message->choice;
    if (message->choice == BUS_MESSAGE_WANT)
        world.is_rc = message->want.spec.function == RC_FUNCTION;
    const asn_member *chosen = asn_chosen(&bus_message_type, message);
    const asn_type *type = chosen->type;
    const void *value = asn_member_value(chosen, message);
    if (message->choice == BUS_MESSAGE_CONTROL || message->choice == BUS_MESSAGE_QUERY)
        type = &bus_target_type;
    for (size_t i = 0; type->kind == ASN_SEQUENCE && i < type->count; i++) {
        const asn_member *member = &type->members[i];
        bool is_handle = strcmp(member->name, "handle") == 0;
        if (is_handle || strcmp(member->name, "request") == 0)
            remember(is_handle ? &world.handles : &world.requests, *(const int64_t *)asn_member_value(member, value));
    }
}

const char *pick_node_name(maker *tape)
{
    return pick(tape, 4) == 3 ? "gnb_2" : "gnb_1";
}

static const asn_type *payload_type(const char *name)
{
    if (strcmp(name, "header") == 0)
        return world.is_rc ? &rc_indication_header_type : &kpm_indication_header_type;
    if (strcmp(name, "message") == 0)
        return world.is_rc ? &rc_indication_message_type : &kpm_indication_message_type;
    if (strcmp(name, "payload") == 0)
        return world.is_rc ? &rc_control_outcome_type : &rc5_query_outcome_type;
    return NULL;
}

/* Few definitions that are left to chance offer anything that can be asked for. */
static asn_octets make_kpm_definition(void)
{
    enum { STYLES = 5 };
    if (rarely(from))
        return make_encoding(from, &kpm_ran_function_description_type, 0);
    kpm_measurement_info_action_item metrics[] = {{text_of("A"), 1, .has_meas_id = true}, {text_of("B")}};
    kpm_ric_report_style_item styles[STYLES];
    kpm_ran_function_description made = {{text_of("KPM"), text_of("1"), text_of("KPM")},
                                         .ric_report_style_list = {styles},
                                         .has_ric_report_style_list = true};
    unsigned lacking = pick(from, (1 << STYLES) - 1);
    for (int64_t style = 1; style <= STYLES; style++, lacking /= 2)
        if (lacking % 2 == 0)
            styles[made.ric_report_style_list.count++] = (kpm_ric_report_style_item){
                style, text_of("S"), style, {metrics, COUNT_OF(metrics)}, 1, style < 3 ? 1 : MIN(style - 1, 3)};
    return encoding_of(from, &kpm_ran_function_description_type, &made);
}

/* A rich one takes most of a tape, so the usual one is empty, and serves for requests that are unchecked. */
static asn_octets make_rc_definition(void)
{
    rc_ran_function_definition empty = {{text_of("RC"), text_of("1"), text_of("RC")}};
    const asn_type *type = pick(from, 2) ? &rc5_ran_function_definition_type : &rc_ran_function_definition_type;
    return pick(from, 4) == 3 ? maybe_damaged(from, make_encoding(from, type, 0))
                              : encoding_of(from, &rc_ran_function_definition_type, &empty);
}

static bus_functions make_functions(void)
{
    e2ap_ran_function_item *items = arena_array(&from->arena, 2, sizeof *items);

    items[0] = (e2ap_ran_function_item){KPM_FUNCTION, make_kpm_definition(), rarely(from),
                                        text_of("1.3.6.1.4.1.53148.1.2.2.2")};
    items[1] =
        (e2ap_ran_function_item){RC_FUNCTION, make_rc_definition(), rarely(from), text_of("1.3.6.1.4.1.53148.1.1.2.3")};
    for (size_t i = 0; i < 2; i++)
        if (world.definitions[i].size)
            items[i].ran_function_definition = world.definitions[i];
    return (bus_functions){items, 2};
}

static bool suggest(maker *unused, const char *name, const asn_type *type, void *value)
{
    static const char *const metrics[] = {"A", "B", "C"};
    (void)unused;
    const asn_type *payload = type->kind == ASN_OCTET_STRING ? payload_type(name) : NULL;
    if (payload)
        *(asn_octets *)value = maybe_damaged(from, make_encoding(from, payload, 0));
    else if (type == &bus_name_type && !rarely(from))
        *(asn_text *)value = text_of(strcmp(name, "term") == 0 ? "e2term" : pick_node_name(from));
    else if (type == &bus_functions_type && !rarely(from))
        *(bus_functions *)value = make_functions();
    else if (type == &kpm_measurement_type_name_type && !rarely(from))
        *(asn_text *)value = text_of(PICK_FROM(from, metrics));
    else if (type == &bus_key_type && !rarely(from))
        *(asn_octets *)value = (asn_octets){(const uint8_t *)PICK_FROM(from, metrics), 1};
    else if (type == &bus_status_type && pick(from, 4) < 3)
        *(bus_status *)value = BUS_STATUS_OK;
    else if (type->kind == ASN_BOOLEAN && strcmp(name, "connected") == 0)
        *(bool *)value = !rarely(from);
    else if (type == &bus_number_type && strcmp(name, "handle") == 0 && !rarely(from))
        *(int64_t *)value = recall(&world.handles);
    else if (type == &bus_number_type && strcmp(name, "request") == 0 && !rarely(from))
        *(int64_t *)value = recall(&world.requests);
    else
        return false;
    return true;
}

static void connect_daemon(size_t daemon)
{
    bus_message welcome = {.choice = BUS_MESSAGE_WELCOME, .welcome = {1000, 1000, MIB}};
    if (!wire_greet(&world.daemons[daemon], paths[daemon]))
        return;
    wire_send(&world.daemons[daemon], &welcome);
    if (daemon != E2MGR)
        return;
    wire_feed_frame(&world.daemons[daemon], make_encoding(from, &bus_message_type, BUS_MESSAGE_NODE));
    wire_send(&world.daemons[daemon], &(bus_message){.choice = BUS_MESSAGE_SYNCED});
}

static void daemon_sends(void)
{
    static const struct {
        unsigned daemon, kind;
    } usual[] = {
        {E2TERM, BUS_MESSAGE_INDICATION}, {E2TERM, BUS_MESSAGE_INDICATION}, {SUBMGR, BUS_MESSAGE_WANT_STATE},
        {E2TERM, BUS_MESSAGE_RESULT},     {SUBMGR, BUS_MESSAGE_RESULT},     {DB, BUS_MESSAGE_RESULT},
        {E2MGR, BUS_MESSAGE_NODE},        {E2MGR, BUS_MESSAGE_NODE_GONE},   {E2TERM, BUS_MESSAGE_DROPPED},
        {SUBMGR, BUS_MESSAGE_WANT},       {SUBMGR, BUS_MESSAGE_PROPOSAL},   {E2TERM, BUS_MESSAGE_PLEA},
        {E2TERM, BUS_MESSAGE_PLEA_END},   {DB, BUS_MESSAGE_DATA_EVENT},     {DB, BUS_MESSAGE_POLICY_EVENT},
        {E2TERM, BUS_MESSAGE_INDICATION},
    };
    size_t row = pick(from, COUNT_OF(usual));
    bool is_odd = rarely(from);
    size_t daemon = is_odd ? pick(from, DAEMONS) : usual[row].daemon;
    connect_daemon(daemon);
    world.is_rc = pick(from, 2);
    asn_octets message = make_encoding(from, &bus_message_type, is_odd ? 0 : usual[row].kind);
    wire_feed_frame(&world.daemons[daemon], is_odd ? maybe_damaged(from, message) : message);
}

static void send_some(size_t daemon, unsigned kind)
{
    for (unsigned count = 1 + pick(from, 3); count; count--)
        wire_feed_frame(&world.daemons[daemon], make_encoding(from, &bus_message_type, kind));
}

/* Now and then with a status that does not fit the phase, or after a Result that a subscription should never get. */
static void grant_subscription(void)
{
    int64_t handle = world.handles.numbers[0];
    bus_admission admitted = {.action = pick(from, 2), .admitted = true};
    bus_want_state state = {handle, rarely(from) ? BUS_PHASE_ENDED : BUS_PHASE_ACTIVE, .admissions = {&admitted, 1}};
    state.outcome.status = pick(from, 8) == 7 ? BUS_STATUS_REJECTED : BUS_STATUS_OK;
    if (rarely(from))
        wire_send(&world.daemons[SUBMGR], &(bus_message){.choice = BUS_MESSAGE_RESULT, .result.request = handle - 1});
    wire_send(&world.daemons[SUBMGR], &(bus_message){.choice = BUS_MESSAGE_WANT_STATE, .want_state = state});
    send_some(E2TERM, BUS_MESSAGE_INDICATION);
}

static void xapp_asks_and_is_answered(void)
{
    world.asked = BUS_MESSAGE_NO_CHOICE;
    xapp_act();
    wires_turn();
    unsigned asked = world.asked;
    if (asked == BUS_MESSAGE_WANT)
        grant_subscription();
    else if (asked == BUS_MESSAGE_POLICY_WATCH || asked == BUS_MESSAGE_DATA_WATCH)
        send_some(DB, asked == BUS_MESSAGE_DATA_WATCH ? BUS_MESSAGE_DATA_EVENT : BUS_MESSAGE_POLICY_EVENT);
    else if (asked)
        send_some(E2TERM, BUS_MESSAGE_RESULT);
    if (asked == BUS_MESSAGE_PROVIDE)
        send_some(E2TERM, BUS_MESSAGE_PLEA);
}

static void link_changes(void)
{
    size_t daemon = pick(from, DAEMONS);
    if (world.daemons[daemon].is_open)
        wire_hang_up(&world.daemons[daemon]);
    else
        connect_daemon(daemon);
}

static void time_passes(void)
{
    fuzz_pass_time(UINT64_C(1) << pick(from, 18));
}

void sdk_run(const fuzz_target *target, asn_octets input)
{
    static void (*const steps[])(void) = {daemon_sends, xapp_asks_and_is_answered, daemon_sends, daemon_sends,
                                          xapp_act,     xapp_asks_and_is_answered, link_changes, time_passes};
    (void)target;
    memset(&world, 0, sizeof world);
    maker_open(from, input);
    from->suggest = suggest;
    size_t given = pick(from, 256);
    if (given >= GIVEN_DEFINITION) {
        size_t size = pick(from, 256);
        world.definitions[given - GIVEN_DEFINITION] = take_bytes(from, size + 256 * pick(from, 16));
    }
    wires_prepare(xapp_turn, heard);
    xapp_start(from);
    wires_turn();
    for (size_t daemon = 0; daemon < DAEMONS; daemon++)
        connect_daemon(daemon);
    for (size_t i = 0; i < MOST_STEPS && from->tape.size; i++) {
        PICK_FROM(from, steps)();
        wires_turn();
    }
    /* lyric_close would wait for them, on a clock that stands still. */
    for (size_t daemon = 0; daemon < DAEMONS; daemon++)
        wire_hang_up(&world.daemons[daemon]);
    xapp_finish();
    maker_close(from);
}

static void add_definition(const fuzz_target *target, const char *type, asn_octets bytes)
{
    (void)target;
    bool is_rc = strcmp(type, rc_ran_function_definition_type.name) == 0;
    if (!is_rc && strcmp(type, kpm_ran_function_description_type.name) != 0)
        return;
    const uint8_t head[] = {GIVEN_DEFINITION + is_rc, (uint8_t)bytes.size, (uint8_t)(bytes.size / 256)};
    asn_buffer start = {0};
    if (asn_buffer_append(&start, head, sizeof head) && asn_buffer_append(&start, bytes.data, bytes.size))
        seed_add((asn_octets){start.data, start.size}, seed_noise(KIB / 2, 128));
    asn_buffer_free(&start);
}

void sdk_seed(const fuzz_target *target)
{
    each_vector(add_definition, target);
    seed_tapes(target);
}
