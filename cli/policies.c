/* `lyric policy-types`, `policy-type`, `policies` and `policy`. */
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/codec_input.h"
#include "cli/listing.h"
#include "common/memory.h"
#include "common/text.h"

enum { MAX_OPERANDS = 4 };

#define DOCUMENT_HELP "  DOCUMENT           a file of JSON, or the JSON itself; by default standard input\n"

static int run_types(invocation *call)
{
    static const struct option known[] = {JSON_OPTION, {0}};
    static const column columns[] = {{"ID", "id", NULL}, {"POLICIES", "policies", NULL}, {"XAPPS", "xapps", NULL}};
    return listing_run(call, "db", known, columns, COUNT_OF(columns));
}

const command policy_types_command = {
    .name = "policy-types",
    .summary = "List the A1 policy types, and the xApps that are registered for them",
    .usage = "[--json]",
    .options = JSON_LIST_HELP,
    .examples = "  lyric policy-types\n",
    .run = run_types,
};

static int run_policies(invocation *call)
{
    static const struct option known[] = {FILTER("type"), JSON_OPTION, {0}};
    static const column columns[] = {{"TYPE", "type", NULL},
                                     {"ID", "id", NULL},
                                     {"STATUS", "status", "enforceStatus"},
                                     {"REASON", "status", "enforceReason"},
                                     {"NOTIFICATION", "notification", "state"}};
    return listing_run(call, "db", known, columns, COUNT_OF(columns));
}

const command policies_command = {
    .name = "policies",
    .summary = "List the A1 policies, and whether they are enforced",
    .usage = "[--type TYPE] [--json]",
    .options = "  --type TYPE        only those of this policy type\n" JSON_LIST_HELP,
    .examples = "  lyric policies\n"
                "  lyric policies --type lyric_slice_target_1.0.0 --json | jq -r '.[].id'\n",
    .run = run_policies,
};

static void print_document(const json_t *answer)
{
    putchar('\n');
    print_json(json_object_get(answer, "document"));
}

static void print_type(const json_t *type)
{
    static const column fields[] = {{"ID", "id", NULL}, {"Policies", "policies", NULL}, {"xApps", "xapps", NULL}};
    fields_print(fields, COUNT_OF(fields), type);
    print_document(type);
}

static void print_policy(const json_t *policy)
{
    static const column fields[] = {
        {"Type", "type", NULL},
        {"ID", "id", NULL},
        {"Status", "status", "enforceStatus"},
        {"Reason", "status", "enforceReason"},
        {"Destination", "notification", "destination"},
        {"Notification", "notification", "state"},
        {"Attempts", "notification", "attempts"},
        {"Last attempt", "notification", "outcome"},
    };
    static const column reports[] = {{"XAPP", "xapp", NULL},
                                     {"STATUS", "status", "enforceStatus"},
                                     {"REASON", "status", "enforceReason"},
                                     {"DETAIL", "detail", NULL}};
    fields_print(fields, COUNT_OF(fields), policy);
    section_print("Reports", reports, COUNT_OF(reports), json_object_get(policy, "reports"));
    print_document(policy);
}

static void print_result(const json_t *answer)
{
    puts(json_string_value(json_object_get(answer, "result")) ?: "done");
}

/* NULL if it has told of a failure. */
static json_t *read_document(const char *source)
{
    codec_input input;
    asn_buffer text = {0};
    problem why;
    json_error_t error;
    json_t *document = NULL;
    if (codec_input_open(&input, source != NULL, (char **)&source, &why) &&
        codec_input_read(&input, EOF, &text, &why)) {
        document = json_loadb(text.size ? (const char *)text.data : "", text.size, JSON_REJECT_DUPLICATES, &error);
        if (!document && !input.name)
            fail(&why, "'%.60s' is neither a file nor JSON: %s", source, error.text);
        else if (!document)
            fail(&why, "%.200s, line %d, column %d: %s", input.name, error.line, error.column, error.text);
    }
    if (!document)
        tell("%s", why.text);
    codec_input_close(&input);
    asn_buffer_free(&text);
    return document;
}

typedef struct {
    enum { SHOW, PUT, DELETE } action;
    const char *type, *id, *source, *destination;
    bool as_json;
} order;

static size_t read_words(invocation *call, const struct option *known, order *given, const char *words[MAX_OPERANDS])
{
    size_t count = 0;
    for (;;) {
        if (optind < call->argc && count < MAX_OPERANDS &&
            (*call->argv[optind] != '-' || strcmp(call->argv[optind], "-") == 0)) {
            words[count++] = call->argv[optind++];
            continue;
        }
        int option = next_option(call, known);
        if (!option)
            return count;
        given->as_json |= option == 'j';
        if (option == 'n')
            given->destination = optarg;
    }
}

static const char *read_id(const invocation *call, const char *word, const char *what)
{
    if (!word)
        usage_error(call, "the %s's ID is missing", what);
    if (!text_is_name(text_of(word)))
        usage_error(call, "'%.80s' cannot name a %s; use 1 to 64 letters, digits, '.', '_' or '-'", word, what);
    return word;
}

static order read_order(invocation *call, const struct option *known, bool has_id)
{
    static const char *const actions[] = {[SHOW] = "show", [PUT] = "put", [DELETE] = "delete"};
    order given = {.action = SHOW};
    const char *words[MAX_OPERANDS + 1] = {0};
    const char **word = words;
    bool has_words = read_words(call, known, &given, words) > 0;
    for (unsigned action = SHOW; has_words && action < COUNT_OF(actions); action++)
        if (strcmp(words[0], actions[action]) == 0) {
            given.action = action;
            word++;
        }
    given.type = read_id(call, *word++, "policy type");
    given.id = has_id ? read_id(call, *word++, "policy") : NULL;
    given.source = given.action == PUT ? *word++ : NULL;
    if (*word)
        usage_error(call, "unexpected argument '%.80s'; the actions are show, put and delete", *word);
    if (given.destination && given.action != PUT)
        usage_error(call, "--notify goes only with put");
    return given;
}

/* A verb is the command's name, after the action unless that is to show. */
static int carry_out(invocation *call, order given, void (*print)(const json_t *answer))
{
    static const char *const prefixes[] = {[SHOW] = "", [PUT] = "put-", [DELETE] = "delete-"};
    char verb[NAME_SIZE];
    snprintf(verb, sizeof verb, "%s%s", prefixes[given.action], call->command->name);
    json_t *destination = given.destination ? json_string(given.destination) : NULL;
    if (given.destination && !destination)
        usage_error(call, "--notify takes a URL in ASCII");
    json_t *document = given.action == PUT ? read_document(given.source) : NULL;
    json_t *arguments =
        must(json_pack("{ss* so* so*}", "id", given.id, "document", document, "destination", destination));
    admin_question question = {.daemon = "db", .verb = verb, .target = given.type, .arguments = arguments};
    int code = given.action == PUT && !document
                   ? EXIT_USAGE
                   : ask_and_print(call, &question, given.as_json, NULL, given.action == SHOW ? print : print_result);
    json_decref(arguments);
    return code;
}

static int run_type(invocation *call)
{
    static const struct option known[] = {JSON_OPTION, {0}};
    return carry_out(call, read_order(call, known, false), print_type);
}

const command policy_type_command = {
    .name = "policy-type",
    .summary = "Show, put or delete an A1 policy type",
    .usage = "[show|put|delete] TYPE [DOCUMENT] [--json]",
    .options = DOCUMENT_HELP JSON_OPTION_HELP,
    .examples = "  lyric policy-type put lyric_slice_target_1.0.0 slice_target.json\n"
                "  lyric policy-type put any '{\"policySchema\": {\"type\": \"object\"}}'\n"
                "  lyric policy-type any\n"
                "  lyric policy-type delete any\n",
    .run = run_type,
};

static int run_policy(invocation *call)
{
    static const struct option known[] = {{"notify", required_argument, NULL, 'n'}, JSON_OPTION, {0}};
    return carry_out(call, read_order(call, known, true), print_policy);
}

const command policy_command = {
    .name = "policy",
    .summary = "Show an A1 policy with its status, or put or delete one",
    .usage = "[show|put|delete] TYPE ID [DOCUMENT] [--notify URL] [--json]",
    .options = DOCUMENT_HELP "  --notify URL       where changes of its status are posted\n" JSON_OPTION_HELP,
    .examples = "  lyric policy put lyric_slice_target_1.0.0 video '{\"scope\": {\"sst\": 1}, \"targetKbps\": 8000}'\n"
                "  lyric policy lyric_slice_target_1.0.0 video\n"
                "  lyric policy delete lyric_slice_target_1.0.0 video\n",
    .run = run_policy,
};
