/* `lyric terms` and `drain`. */
#include <stdlib.h>

#include "cli/ask.h"
#include "cli/listing.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

static int run_terms(invocation *call)
{
    static const struct option known[] = {JSON_OPTION, {0}};
    static const column columns[] = {{"NAME", "name", NULL},       {"STATE", "state", NULL},
                                     {"NODES", "nodes", NULL},     {"E2_ADDRESS", "e2_address", NULL},
                                     {"E2_PORT", "e2_port", NULL}, {"PLACE", "place", NULL}};
    return listing_run(call, "e2mgr", known, columns, COUNT_OF(columns));
}

const command terms_command = {
    .name = "terms",
    .summary = "List the e2terms that serve the RIC",
    .usage = "[--json]",
    .options = JSON_LIST_HELP,
    .examples = "  lyric terms\n",
    .run = run_terms,
};

static void print_drained(const json_t *answer)
{
    static const column fields[] = {
        {"Nodes moved", "moved", NULL}, {"Nodes closed", "closed", NULL}, {"Nodes kept", "kept", NULL}};
    fields_print(fields, COUNT_OF(fields), answer);
}

static void print_undrained(const json_t *answer)
{
    (void)answer;
    puts("The e2term takes nodes again");
}

static int run_drain(invocation *call)
{
    static const struct option known[] = {{"to", required_argument, NULL, 't'},
                                          {"keep", no_argument, NULL, 'k'},
                                          {"undo", no_argument, NULL, 'u'},
                                          JSON_OPTION,
                                          {0}};
    const char *term = NULL, *to = NULL;
    bool keeps = false, undoes = false, as_json = false;
    for (int option; (option = next_target_option(call, known, &term,
                                                  "the e2term's name is missing (`lyric terms` lists them)"));) {
        if (option == 't' && to)
            usage_error(call, "give --to only once, with commas between the names");
        if (option == 't')
            to = optarg;
        keeps |= option == 'k';
        undoes |= option == 'u';
        as_json |= option == 'j';
    }
    if (undoes && (to || keeps))
        usage_error(call, "--undo moves no node, so it takes neither --to nor --keep");
    json_t *arguments =
        must(json_pack("{so* so*}", "to", to ? view_text(text_of(to)) : NULL, "keep", keeps ? json_true() : NULL));
    admin_question question = {"e2mgr", undoes ? "undrain" : "drain", term, arguments, 0};
    int code = ask_and_print(call, &question, as_json, NULL, undoes ? print_undrained : print_drained);
    json_decref(arguments);
    return code;
}

const command drain_command = {
    .name = "drain",
    .summary = "Move the nodes off an e2term, and send new ones elsewhere",
    .usage = "TERM [--to PATTERNS] [--keep] [--undo] [--json]",
    .options = "  --to PATTERNS      the e2terms that may take them (default: all that serve)\n"
               "  --keep             leave a node that cannot move, in place of closing its associations\n"
               "  --undo             let the e2term take nodes again\n" JSON_OPTION_HELP,
    .examples = "  lyric drain edge-1\n"
                "  lyric drain edge-1 --to 'edge-2,edge-3' --keep\n"
                "  lyric drain edge-1 --undo\n",
    .run = run_drain,
};
