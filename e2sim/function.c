#include "e2sim/function.h"

#include <stdlib.h>

#include "common/log.h"
#include "e2sim/append.h"
#include "e2sim/subscription.h"

void functions_open(sim_node *node)
{
    function_offer(node, kpm_function.id, kpm_function.revision);
    if (node->identity.kind != SIM_CU_UP)
        function_offer(node, rc_function.id, rc_function.revision);
    function_offer(node, echo_function.id, echo_function.revision);
}

void functions_close(sim_node *node)
{
    while (node->functions)
        function_withdraw(node, node->functions->id);
}

ran_function function_for(int64_t id, int64_t revision)
{
    ran_function function = id == kpm_function.id ? kpm_function : id == rc_function.id ? rc_function : echo_function;
    function.id = id;
    function.revision = revision;
    return function;
}

void function_offer(sim_node *node, int64_t id, int64_t revision)
{
    ran_function *function = function_offered(node, id);
    if (!function) {
        function = NEW(ran_function);
        *function = function_for(id, revision);
        LL_APPEND(node->functions, function);
    }
    function->revision = revision;
    function->rejected = false;
}

void function_withdraw(sim_node *node, int64_t id)
{
    ran_function *function = function_offered(node, id);
    if (!function)
        return;
    EACH_HASHED (subscription, node->subscriptions)
        if (subscription->function == function)
            subscription_free(subscription);
    LL_DELETE(node->functions, function);
    free(function);
}

void function_reject(sim_node *node, int64_t id)
{
    log_warning(node->name, "the RIC rejected RAN function %d", (int)id);
    ran_function *function = function_offered(node, id);
    if (function)
        function->rejected = true;
}

e2ap_ran_function_item function_describe(sim_node *node, const ran_function *function)
{
    return (e2ap_ran_function_item){.ran_function_id = function->id,
                                    .ran_function_definition = function->describe(node),
                                    .ran_function_revision = function->revision,
                                    .ran_function_oid = text_of(function->oid)};
}

e2ap_ran_functions_list functions_describe(sim_node *node)
{
    e2ap_ran_functions_list list = {0};
    EACH_LISTED (function, node->functions)
        *APPEND(&node->sim->scratch, list) = function_describe(node, function);
    return list;
}

ran_function *function_offered(const sim_node *node, int64_t id)
{
    ran_function *found;
    LL_SEARCH_SCALAR(node->functions, found, id, id);
    return found;
}

const ran_function *function_find(const sim_node *node, int64_t id)
{
    const ran_function *function = function_offered(node, id);
    return function && !function->rejected ? function : NULL;
}
