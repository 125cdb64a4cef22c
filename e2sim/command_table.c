/* Each command: it reads its words, and calls on a procedure. */
#include "asn1/hex.h"
#include "asn1/value.h"
#include "e2sim/command.h"
#include "e2sim/connection.h"
#include "e2sim/procedures.h"

static bool read_number(const char *word, const char *what, int64_t most, int64_t *value, problem *why)
{
    return (word && text_to_integer(word, 0, most, value)) || fail(why, "expected %s from 0 to %d", what, (int)most);
}

static bool is(const char *word, const char *keyword)
{
    return word && strcmp(word, keyword) == 0;
}

static bool read_flag(const char *word, const char *keyword, problem *why)
{
    return !word || is(word, keyword) || fail(why, "expected `%s` or nothing in place of %.64s", keyword, word);
}

static bool read_change(const char *word, change_kind *change, problem *why)
{
    *change = is(word, "add") ? CHANGE_ADD : is(word, "delete") ? CHANGE_DELETE : CHANGE_MODIFY;
    return *change != CHANGE_MODIFY || is(word, "modify") || fail(why, "expected add, modify or delete");
}

static bool read_hex(const command_call *call, const char *word, asn_octets *bytes)
{
    asn_buffer buffer = {0};
    asn_error error;
    bool is_hex = asn_hex_read(word, strlen(word), &buffer, &error);
    if (is_hex)
        *bytes = (asn_octets){must(asn_arena_copy(&call->node->sim->scratch, buffer.data, buffer.size)), buffer.size};
    asn_buffer_free(&buffer);
    return is_hex || fail(call->why, "%.64s is not hex: %s", word, error.text);
}

static bool read_request_id(const char *word, e2ap_ric_request_id *id, problem *why)
{
    const char *slash = strchr(word, '/');
    char requestor[NAME_SIZE];
    return (slash &&
            text_to_integer(TEXT_COPY(requestor, ((asn_text){word, (size_t)(slash - word)})), 0, UINT16_MAX,
                            &id->ric_requestor_id) &&
            text_to_integer(slash + 1, 0, UINT16_MAX, &id->ric_instance_id)) ||
           fail(why, "expected a RIC Request ID such as 7/7: requestor and instance, each from 0 to 65535");
}

static sim_subscription *read_subscription(const command_call *call, const char *word)
{
    e2ap_ric_request_id id;
    if (!read_request_id(word, &id, call->why))
        return NULL;
    sim_subscription *subscription = subscription_find(call->node, id);
    if (!subscription)
        fail(call->why, "it holds no subscription %.64s; `subscriptions` lists them", word);
    return subscription;
}

static bool was_sent(const command_call *call, bool sent)
{
    return sent || fail(call->why, "the message could not be sent; the log says why");
}

static bool behave(const command_call *call, behaviour_reader *read)
{
    return read(call->node->behaviours, call->words[0], call->words[1], call->why);
}

static bool run_reject(const command_call *call)
{
    return behave(call, behave_rejecting);
}

static bool run_delay(const command_call *call)
{
    return behave(call, behave_late);
}

static bool run_silent(const command_call *call)
{
    return behave(call, behave_silently);
}

static bool run_normal(const command_call *call)
{
    return behave(call, behave_normally);
}

static bool run_status(const command_call *call)
{
    describe_node(call->node, call->result);
    return true;
}

static bool run_subscriptions(const command_call *call)
{
    describe_subscriptions(call->node, call->result);
    return true;
}

static bool run_radio(const command_call *call)
{
    describe_radio(call->node, call->result);
    return true;
}

static bool run_fade(const command_call *call)
{
    const radio_site *site = call->node->radio;
    int64_t number, cell, loss_db;
    if (!text_to_integer(call->words[0], 1, (int64_t)site->ue_count, &number))
        return fail(call->why, "it has no UE %.64s; `radio` lists them", call->words[0]);
    if (!text_to_integer(call->words[1], 1, RADIO_CELLS, &cell))
        return fail(call->why, "expected a cell from 1 to %d", RADIO_CELLS);
    if (!read_number(call->words[2], "a loss in dB", 60, &loss_db, call->why))
        return false;
    radio_find_ue(site, number)->fade_db[cell - 1] = (double)loss_db;
    return true;
}

static bool run_trace(const command_call *call)
{
    if (!read_flag(call->words[0], "off", call->why))
        return false;
    call->node->traced = !call->words[0];
    return true;
}

static bool run_reset(const command_call *call)
{
    e2ap_cause cause;
    return cause_read(call->words[0], &cause, call->why) && start_reset(call->node, cause, call->why);
}

static bool run_removal(const command_call *call)
{
    return start_removal(call->node, call->why);
}

static bool run_connect(const command_call *call)
{
    if (call->node->state != NODE_REMOVED)
        return fail(call->why, "it has not been removed, and connects by itself");
    connection_start(call->node);
    return true;
}

static bool run_service_update(const command_call *call)
{
    change_kind change;
    int64_t id;
    return read_change(call->words[0], &change, call->why) &&
           read_number(call->words[1], "a RAN function ID", LAST_FUNCTION_ID, &id, call->why) &&
           read_flag(call->words[2], "quietly", call->why) &&
           start_service_update(call->node, change, id, call->words[2] != NULL, call->why);
}

static bool run_configuration_update(const command_call *call)
{
    change_kind change = CHANGE_MODIFY;
    const char *amf = call->words[1];
    if (call->words[0] && !read_change(call->words[0], &change, call->why))
        return false;
    if (call->words[0] && (!amf || !text_is_name(text_of(amf)) || strchr(amf, '_')))
        return fail(call->why, "expected an AMF's name: up to 64 letters, digits, '.' and '-'");
    return start_configuration_update(call->node, change, amf, call->why);
}

static bool run_association(const command_call *call)
{
    sim_node *node = call->node;
    if (is(call->words[0], "add") && !call->words[1]) {
        const sim_link *added = link_open(node, node->links->ric, E2AP_TNL_USAGE_BOTH, call->why);
        if (added)
            json_object_set_new(call->result, "association", json_integer(added->number));
        return added != NULL;
    }
    bool drop = is(call->words[0], "drop");
    int64_t number;
    if (!drop && !is(call->words[0], "remove"))
        return fail(call->why, "expected `add`, `remove N` or `drop N`");
    if (!read_number(call->words[1], "an association's number", INT32_MAX, &number, call->why))
        return false;
    sim_link *link = link_numbered(node, number);
    if (!link)
        return fail(call->why, "it has no association %d; `status` lists them", (int)number);
    if (!drop)
        return start_link_removal(link, call->why);
    link_end(link, node->sim->network.abort, "the node dropped it");
    return true;
}

static bool run_error_indication(const command_call *call)
{
    e2ap_pdu pdu = {.kind = E2AP_ERROR_INDICATION, .error_indication.has_cause = true};
    e2ap_error_indication *error = &pdu.error_indication;
    error->has_ric_request_id = call->words[1] != NULL;
    if (!cause_read(call->words[0], &error->cause, call->why) ||
        (error->has_ric_request_id && !read_request_id(call->words[1], &error->ric_request_id, call->why)))
        return false;
    e2ap_tnl_usage usage = error->has_ric_request_id ? E2AP_TNL_USAGE_RIC_SERVICE : E2AP_TNL_USAGE_SUPPORT_FUNCTION;
    return was_sent(call, send_pdu(link_for(call->node, usage), &pdu));
}

static bool run_delete_required(const command_call *call)
{
    sim_subscription *subscription = read_subscription(call, call->words[0]);
    e2ap_cause cause;
    return subscription && cause_read(call->words[1], &cause, call->why) &&
           was_sent(call, require_deletion(subscription, cause));
}

static bool read_time_to_wait(const char *word, e2ap_ric_time_to_wait *wait, problem *why)
{
    for (*wait = 0; *wait < e2ap_ric_time_to_wait_type.count; (*wait)++)
        if (is(word, asn_enum_name(&e2ap_ric_time_to_wait_type, *wait)))
            return true;
    return fail(why, "expected one of E2AP's times to wait, such as w10ms, w500ms or w2s");
}

static bool run_modification_required(const command_call *call)
{
    asn_arena *scratch = &call->node->sim->scratch;
    sim_subscription *subscription = read_subscription(call, call->words[0]);
    if (!subscription)
        return false;
    e2ap_ric_subscription_modification_required changes = {0};
    size_t count = 0;
    for (char **word = call->words + 1; *word;) {
        bool removes = is(*word, "remove");
        int64_t id;
        e2ap_ric_time_to_wait wait;
        if ((!removes && !is(*word, "wait")) || count++ == MAX_ACTIONS)
            return fail(call->why, "expected `remove ACTION` or `wait ACTION TIME`, at most %d times", MAX_ACTIONS);
        if (!read_number(word[1], "an action's ID", UINT8_MAX, &id, call->why) ||
            (!removes && !read_time_to_wait(word[2], &wait, call->why)))
            return false;
        if (removes)
            *APPEND_OPTIONAL(scratch, changes, ric_actions_required_to_be_removed_list) =
                (e2ap_ric_action_required_to_be_removed_item){id, CAUSE_MISC(OM_INTERVENTION)};
        else
            *APPEND_OPTIONAL(scratch, changes, ric_actions_required_to_be_modified_list) =
                (e2ap_ric_action_required_to_be_modified_item){id, wait};
        word += removes ? 2 : 3;
    }
    return require_modification(subscription, changes, call->why);
}

static bool run_assistance(const command_call *call)
{
    asn_octets header, message;
    const char *count = call->words[2];
    int64_t updates = count ? UPDATES_UNTIL_HALTED : UPDATES_NONE;
    if (!read_hex(call, call->words[0], &header) || !read_hex(call, call->words[1], &message) ||
        (count && !is(count, "open") && !read_number(count, "`open` or a count", UINT16_MAX, &updates, call->why)) ||
        !start_assistance(call->node, header, message, updates, call->why))
        return false;
    json_object_set_new(call->result, "request", json_integer(call->node->assistance_number));
    return true;
}

static bool run_halt(const command_call *call)
{
    int64_t number = call->node->assistance_number;
    return (!call->words[0] || read_number(call->words[0], "a request's number", UINT16_MAX, &number, call->why)) &&
           was_sent(call, halt_assistance(call->node, (uint16_t)number));
}

static bool run_load(const command_call *call)
{
    int64_t percent;
    if (!read_number(call->words[0], "a percentage", 100, &percent, call->why) ||
        !read_flag(call->words[1], "overload", call->why))
        return false;
    load_set(call->node, percent, call->words[1] != NULL);
    return true;
}

static bool run_forget(const command_call *call)
{
    sim_subscription *subscription = read_subscription(call, call->words[0]);
    if (subscription)
        subscription_free(subscription);
    return subscription != NULL;
}

/* Its one action is a POLICY, which sends nothing, so only an audit can find it. */
static bool run_invent(const command_call *call)
{
    sim_node *node = call->node;
    e2ap_ric_request_id id;
    int64_t function_id = echo_function.id;
    if (!read_request_id(call->words[0], &id, call->why) ||
        (call->words[1] &&
         !read_number(call->words[1], "a RAN function ID", LAST_FUNCTION_ID, &function_id, call->why)))
        return false;
    const ran_function *function = function_find(node, function_id);
    if (!function)
        return fail(call->why, "it has no RAN function %d; `status` lists them", (int)function_id);
    if (subscription_find(node, id) || HASH_COUNT(node->subscriptions) >= MAX_SUBSCRIPTIONS_PER_NODE)
        return fail(call->why, "it holds that subscription already, or the most that it can; forget one");
    sim_subscription *subscription = subscription_new(link_for(node, E2AP_TNL_USAGE_RIC_SERVICE), id, function);
    sim_action policy = {.request = {.ric_action_id = 1, .ric_action_type = E2AP_RIC_ACTION_TYPE_POLICY}};
    subscription->event.period_ms = 1000;
    subscription_set_actions(subscription, (action_list){&policy, 1});
    indications_start(subscription, sim_now(node->sim));
    return true;
}

const command commands[] = {
    {"status", "", 0, 0, run_status, false},
    {"subscriptions", "", 0, 0, run_subscriptions, false},
    {"radio", "", 0, 0, run_radio, false},
    {"fade", "UE CELL DB", 3, 3, run_fade, false},
    {"trace", "[off]", 0, 1, run_trace, false},
    {"reject", "PROCEDURE [CAUSE]", 1, 2, run_reject, false},
    {"delay", "PROCEDURE MS", 2, 2, run_delay, false},
    {"silent", "PROCEDURE", 1, 1, run_silent, false},
    {"normal", "[PROCEDURE]", 0, 1, run_normal, false},
    {"load", "PERCENT [overload]", 1, 2, run_load, false},
    {"connect", "", 0, 0, run_connect, false},
    {"reset", "[CAUSE]", 0, 1, run_reset, true},
    {"removal", "", 0, 0, run_removal, true},
    {"service-update", "add|modify|delete FUNCTION [quietly]", 2, 3, run_service_update, true},
    {"configuration-update", "[add|modify|delete AMF]", 0, 2, run_configuration_update, true},
    {"association", "add|remove N|drop N", 1, 2, run_association, true},
    {"error-indication", "[CAUSE [ID]]", 0, 2, run_error_indication, true},
    {"delete-required", "ID [CAUSE]", 1, 2, run_delete_required, true},
    {"modification-required", "ID (remove ACTION|wait ACTION TIME)...", 3, MAX_COMMAND_WORDS, run_modification_required,
     true},
    {"assistance", "HEADER MESSAGE [COUNT|open]", 2, 3, run_assistance, true},
    {"halt", "[REQUEST]", 0, 1, run_halt, true},
    {"forget", "ID", 1, 1, run_forget, true},
    {"invent", "ID [FUNCTION]", 1, 2, run_invent, true},
    {0},
};
