#include "cli/procedure.h"

#include <stdlib.h>

#include "cli/ask.h"
#include "cli/table.h"
#include "common/memory.h"

int procedure_run(invocation *call, const procedure *what)
{
    /* Static, since a usage error exits from the middle. */
    static json_t *arguments;
    arguments = must(json_object());
    admin_question question = {.daemon = what->daemon, .verb = call->command->name, .arguments = arguments};
    bool as_json = false;
    for (int option; (option = next_node_option(call, what->options, &question.target));) {
        if (option == 'j')
            as_json = true;
        else
            what->take(call, option, arguments);
    }
    if (what->check)
        what->check(call, arguments);

    json_t *answer;
    int code = ask_once(call, &question, &answer);
    if (as_json && answer)
        print_json(answer);
    else if (code == EXIT_SUCCESS)
        what->print(question.target, answer);
    if (code == EXIT_SUCCESS && what->failures && json_array_size(json_object_get(answer, what->failures))) {
        tell("%s did not do all that was asked", question.target);
        code = EXIT_FAILURE;
    }
    json_decref(answer);
    json_decref(arguments);
    return code;
}

void argument_set(const invocation *call, const char *options, json_t *arguments, const char *member, json_t *value)
{
    bool is_repeated = json_object_get(arguments, member) != NULL;
    json_object_set_new(arguments, member, must(value));
    if (is_repeated)
        usage_error(call, "give %s only once", options);
}

void argument_append(json_t *arguments, const char *member, json_t *value)
{
    if (!json_object_get(arguments, member))
        json_object_set_new(arguments, member, must(json_array()));
    json_array_append_new(json_object_get(arguments, member), must(value));
}
