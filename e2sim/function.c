#include "e2sim/function.h"

#include "common/log.h"
#include "common/memory.h"

static const ran_function *const ran_functions[] = {&kpm_function, &echo_function};

e2ap_ran_functions_list functions_describe(sim_node *node)
{
    e2ap_ran_functions_list list = {.count = COUNT_OF(ran_functions)};
    ARENA_LIST(&node->sim->scratch, list, list.count);
    for (size_t i = 0; i < list.count; i++) {
        const ran_function *function = ran_functions[i];
        list.items[i] = (e2ap_ran_function_item){.ran_function_id = function->id,
                                                 .ran_function_definition = function->describe(node),
                                                 .ran_function_revision = function->revision,
                                                 .ran_function_oid = text_of(function->oid)};
    }
    return list;
}

const ran_function *function_find(const sim_node *node, int64_t id)
{
    for (size_t i = 0; i < COUNT_OF(ran_functions); i++)
        if (ran_functions[i]->id == id && !(node->rejected_functions & 1u << i))
            return ran_functions[i];
    return NULL;
}

void function_reject(sim_node *node, int64_t id)
{
    log_warning(node->name, "the RIC rejected RAN function %d", (int)id);
    for (size_t i = 0; i < COUNT_OF(ran_functions); i++)
        if (ran_functions[i]->id == id)
            node->rejected_functions |= 1u << i;
}
