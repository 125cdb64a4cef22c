#include "e2sim/command.h"

#include <stdlib.h>

#include "common/containers.h"

static bool split(asn_text line, char *copy, char **words, size_t *count, problem *why)
{
    if (line.size > MAX_COMMAND_SIZE)
        return fail(why, "the line is longer than %d bytes", MAX_COMMAND_SIZE);
    for (size_t i = 0; i < line.size; i++) {
        copy[i] = line.data[i] == '\t' || line.data[i] == '\r' ? ' ' : line.data[i];
        if (copy[i] < ' ' || copy[i] > '~')
            return fail(why, "byte %zu of the line is not printable ASCII", i + 1);
    }
    for (char *rest, *word = strtok_r(copy, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        if (*count == MAX_COMMAND_WORDS)
            return fail(why, "the line has more than %d words", MAX_COMMAND_WORDS);
        words[(*count)++] = word;
    }
    return true;
}

static const command *find_command(const char *name, size_t argument_count, problem *why)
{
    suggestion search = {.typed = name};
    for (const command *row = commands; row->name; row++) {
        if (strcmp(name, row->name) != 0) {
            suggestion_offer(&search, row->name);
            continue;
        }
        if (argument_count >= row->least && argument_count <= row->most)
            return row;
        fail(why, "usage: %s%s%s", row->name, *row->arguments ? " " : "", row->arguments);
        return NULL;
    }
    fail(why, "unknown command %.64s%s; `help` lists them", name, suggestion_hint(&search));
    return NULL;
}

/* A node that fails does not stop the others. */
static bool run_on_nodes(simulation *sim, const char *pattern, const command *row, char **words, json_t *results,
                         problem *why)
{
    bool all_done = true;
    suggestion search = {.typed = pattern};
    EACH_LISTED (node, sim->nodes) {
        if (!text_matches(pattern, node->name)) {
            suggestion_offer(&search, node->name);
            continue;
        }
        problem own;
        command_call call = {node, words, must(json_pack("{ss}", "node", node->name)), &own};
        sim_begin_event(sim);
        bool done = row->needs_ric && node->state != NODE_READY
                        ? fail(&own, "it is not set up with the RIC; wait for the outcome of its setup")
                        : row->run(&call);
        if (!done)
            json_object_set_new(call.result, "error", json_string(own.text));
        if (!done && all_done)
            all_done = fail(why, "%s on %s: %s", row->name, node->name, own.text);
        json_array_append_new(results, call.result);
    }
    if (!json_array_size(results))
        return fail(why, "no node is named %.64s%s; `status` lists them", pattern, suggestion_hint(&search));
    return all_done;
}

static bool run_words(simulation *sim, char **words, size_t count, json_t *reply, problem *why)
{
    const char *pattern = "*";
    if (**words == '@') {
        pattern = *words++ + 1;
        if (!--count)
            return fail(why, "expected a command after the node; `help` lists them");
    }
    json_t *list = json_array();
    bool is_help = strcmp(*words, "help") == 0;
    json_object_set_new(reply, is_help ? "commands" : "nodes", list);
    if (is_help) {
        for (const command *row = commands; row->name; row++)
            json_array_append_new(list, json_sprintf("%s%s%s", row->name, *row->arguments ? " " : "", row->arguments));
        return true;
    }
    const command *row = find_command(*words, count - 1, why);
    return row && run_on_nodes(sim, pattern, row, words + 1, list, why);
}

json_t *command_run(simulation *sim, asn_text line)
{
    char *copy = allocate(line.size + 1, 1), *words[MAX_COMMAND_WORDS + 1] = {0};
    size_t count = 0;
    problem why;
    json_t *reply = NULL;
    bool done = split(line, copy, words, &count, &why);
    if (!done || count) {
        reply = must(json_pack("{ss sb}", "event", "reply", "ok", true));
        if (!done || !run_words(sim, words, count, reply, &why))
            json_object_update_new(reply, json_pack("{sb ss}", "ok", false, "error", why.text));
    }
    free(copy);
    return reply;
}
