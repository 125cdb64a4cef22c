/* `lyric subscriptions`, and `lyric subscription` with its verbs. */
#include <ctype.h>
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/follow.h"
#include "cli/listing.h"
#include "cli/measurements.h"
#include "cli/procedure.h"
#include "cli/wish.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

#define NO_ID_GIVEN "the subscription's ID is missing (`lyric subscriptions` lists them)"

static int run_list(invocation *call)
{
    static const struct option known[] = {FILTER("node"),     FILTER("xapp"), FILTER("state"),
                                          FILTER("function"), JSON_OPTION,    {0}};
    static const column columns[] = {{"ID", "id", NULL},
                                     {"NODE", "node", NULL},
                                     {"FUNCTION", "function", NULL},
                                     {"STATE", "state", NULL},
                                     {"ACTIONS", "actions", "type"},
                                     {"OPERATOR", "operator", NULL},
                                     {"XAPPS", "xapps", "name"},
                                     {"FAILURE", "last_failure", "result"}};
    return listing_run(call, "submgr", known, columns, COUNT_OF(columns));
}

const command subscriptions_command = {
    .name = "subscriptions",
    .summary = "List the subscriptions of xApps and operators",
    .usage = "[--node PATTERNS] [--xapp PATTERNS] [--state STATE] [--function ID] [--json]",
    .options = "  --node PATTERNS    names or shell patterns, with commas between\n"
               "  --xapp PATTERNS    the same for the xApps that share it\n"
               "  --state STATE      active, suspended, creating, waiting or failing\n"
               "  --function ID      the RAN function\n" JSON_LIST_HELP,
    .examples = "  lyric subscriptions --state failing\n"
                "  lyric subscriptions --node 'gnbd_*' --json\n",
    .run = run_list,
};

static void add_counters(const invocation *call, json_t *subscription)
{
    char id[24];
    json_t *of_node;
    snprintf(id, sizeof id, "%" JSON_INTEGER_FORMAT, json_integer_value(json_object_get(subscription, "id")));
    ask_quietly(
        call, &(admin_question){.daemon = "e2term", .verb = "counters", .target = view_string_at(subscription, "node")},
        &of_node);
    json_t *counters = json_object_get(json_object_get(of_node, "subscriptions"), id);
    json_object_set(subscription, "counters", counters ? counters : json_null());
    json_decref(of_node);
}

static void print_page(const json_t *subscription)
{
    static const column fields[] = {
        {"ID", "id", NULL},
        {"Node", "node", NULL},
        {"Function", "function", NULL},
        {"State", "state", NULL},
        {"RIC requestor ID", "request_id", "requestor"},
        {"RIC instance ID", "request_id", "instance"},
        {"Trigger", "trigger", NULL},
        {"Start", "start", NULL},
        {"End", "end", NULL},
        {"Operator's", "operator", NULL},
        {"Last failure", "last_failure", "detail"},
        {"Indications", "counters", "indications"},
        {"Bytes", "counters", "bytes"},
        {"Dropped", "counters", "dropped"},
    };
    static const column actions[] = {{"ID", "id", NULL},
                                     {"TYPE", "type", NULL},
                                     {"ADMITTED", "admitted", NULL},
                                     {"SUSPENDED", "suspended", NULL},
                                     {"CAUSE", "cause", "name"},
                                     {"DEFINITION", "definition", NULL}};
    static const column xapps[] = {{"ID", "id", NULL}, {"NAME", "name", NULL}};
    fields_print(fields, COUNT_OF(fields), subscription);
    section_print("Actions", actions, COUNT_OF(actions), json_object_get(subscription, "actions"));
    section_print("xApps", xapps, COUNT_OF(xapps), json_object_get(subscription, "xapps"));
}

static int run_show(invocation *call, admin_question *question)
{
    bool as_json = read_json_flag(call, &question->target, NO_ID_GIVEN);
    return ask_and_print(call, question, as_json, add_counters, print_page);
}

static int send_arguments(const invocation *call, admin_question *question, json_t *arguments, bool as_json)
{
    question->arguments = arguments;
    int code = ask_and_print(call, question, as_json, NULL, print_page);
    json_decref(arguments);
    return code;
}

static int run_wish(invocation *call, admin_question *question, const struct option *known, bool is_new)
{
    wish asked = {0};
    bool as_json = false;
    for (int option; (option = is_new ? next_option(call, known)
                                      : next_target_option(call, known, &question->target, NO_ID_GIVEN));) {
        if (option == 'j')
            as_json = true;
        else
            wish_take_option(&asked, call, option);
    }
    if (is_new)
        wish_check_whole(&asked, call);
    else if (!asked.has_trigger && !asked.request.action_count)
        usage_error(call, "give --trigger, or every --action that it is to have, or both");
    json_t *arguments = wish_arguments(&asked);
    wish_free(&asked);
    return send_arguments(call, question, arguments, as_json);
}

static int run_create(invocation *call, admin_question *question)
{
    static const struct option known[] = {WISH_OPTIONS, JSON_OPTION, {0}};
    return run_wish(call, question, known, true);
}

static int run_modify(invocation *call, admin_question *question)
{
    static const struct option known[] = {DETAIL_OPTIONS, JSON_OPTION, {0}};
    return run_wish(call, question, known, false);
}

static int run_state_control(invocation *call, admin_question *question)
{
    static const struct option known[] = {{"action", required_argument, NULL, 'a'}, JSON_OPTION, {0}};
    /* Static, since a usage error exits from the middle. */
    static json_t *arguments;
    arguments = must(json_object());
    bool as_json = false;
    for (int option; (option = next_target_option(call, known, &question->target, NO_ID_GIVEN));) {
        if (option == 'j')
            as_json = true;
        else
            argument_append(arguments, "actions",
                            json_integer(read_number(call, "--action", optarg, 0, LAST_ACTION_ID)));
    }
    return send_arguments(call, question, arguments, as_json);
}

static void print_deletion(const json_t *answer)
{
    puts(json_is_true(json_object_get(answer, "remains"))
             ? "The subscription is no longer an operator's, and goes on for its xApps; delete it again to end it"
             : "The subscription is deleted");
}

static int run_delete(invocation *call, admin_question *question)
{
    bool as_json = read_json_flag(call, &question->target, NO_ID_GIVEN);
    return ask_and_print(call, question, as_json, NULL, print_deletion);
}

typedef struct {
    stream output;
    lyric_kpm_decoder *decoder; /* if the function is KPM, and its samples are wanted */
} tap;

static void on_indication(json_t *indication, void *user)
{
    tap *self = user;
    if (!self->decoder || !measurements_print_indication(&self->output, self->decoder, indication))
        stream_print_fields(&self->output, indication);
    stream_count(&self->output);
}

static int run_follow(invocation *call, admin_question *question)
{
    static const struct option known[] = {{"raw", no_argument, NULL, 'r'}, STREAM_OPTIONS, {0}};
    tap self = {0};
    bool is_raw = false;
    for (int option; (option = next_target_option(call, known, &question->target, NO_ID_GIVEN));)
        is_raw |= !stream_take_option(&self.output, call, option);

    json_t *subscription;
    int code = ask_once(call, question, &subscription);
    if (code == EXIT_SUCCESS && !is_raw)
        self.decoder = measurements_decoder_for(call, subscription);
    json_decref(subscription);
    if (code == EXIT_SUCCESS && stream_begin(&self.output)) {
        admin_question indications = {.daemon = "e2term", .verb = "indications", .target = question->target};
        follow(&self.output, call, &(following){&indications, 1, "indications", question, on_indication, &self});
        stream_close(&self.output);
    }
    lyric_kpm_decoder_close(self.decoder);
    return code ? code : self.output.exit_code;
}

static const struct {
    const char *word;
    const char *verb; /* submgr's */
    int (*run)(invocation *call, admin_question *question);
} verbs[] = {
    {"show", "subscription", run_show},      {"create", "subscribe", run_create},
    {"modify", "modify", run_modify},        {"suspend", "suspend", run_state_control},
    {"resume", "resume", run_state_control}, {"delete", "unsubscribe", run_delete},
    {"follow", "subscription", run_follow},
};

static int run(invocation *call)
{
    bool has_word = optind < call->argc && isalpha((unsigned char)*call->argv[optind]);
    suggestion search = {.typed = has_word ? next_operand(call) : "show"};
    for (size_t i = 0; i < COUNT_OF(verbs); i++) {
        if (strcmp(verbs[i].word, search.typed) == 0)
            return verbs[i].run(call, &(admin_question){.daemon = "submgr", .verb = verbs[i].verb});
        suggestion_offer(&search, verbs[i].word);
    }
    usage_error(call, "'%.80s' is neither an ID nor a verb%s", search.typed, suggestion_hint(&search));
}

const command subscription_command = {
    .name = "subscription",
    .summary = "Show, create, modify, suspend, resume, delete or follow a subscription",
    .usage = "[show] ID\n"
             "       lyric subscription create --node NAME --function ID --trigger HEX --action ID:TYPE:HEX...\n"
             "       lyric subscription modify ID [--trigger HEX] [--action ID:TYPE:HEX]...\n"
             "       lyric subscription suspend|resume ID [--action ID]...\n"
             "       lyric subscription delete ID\n"
             "       lyric subscription follow ID [--raw] [--count N]",
    .options = WISH_OPTIONS_HELP
    "  --action ID        of suspend and resume: only this action (default: all)\n"
    "  --raw              of follow: hex, even if the function is KPM\n"
    "  --count N          of follow: stop after N indications\n"
    "  --json             the answer, or the refusal, as a JSON object; of follow, one per line\n",
    .examples =
        "  lyric subscription 7\n"
        "  lyric subscription create --node gnb_001_001_00019b --function 2 --trigger 0803E7 --action 1:report:$KPM\n"
        "  lyric subscription modify 7 --trigger 0801F3     the actions stay; any --action replaces them all\n"
        "  lyric subscription follow 7                      also an xApp's, and without changing it\n"
        "  lyric subscription delete 7                      until then it lasts, through restarts too\n",
    .run = run,
};
