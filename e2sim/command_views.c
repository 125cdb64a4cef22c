/* What `status`, `radio` and `subscriptions` show. */
#include "asn1/value.h"
#include "common/view.h"
#include "e2sim/command.h"
#include "e2sim/subscription.h"

static json_t *view_link(const sim_link *link)
{
    return json_pack("{si sb ss ss si}", "association", (int)link->number, "in_use", link->state == LINK_IN_USE,
                     "usage", asn_enum_name(&e2ap_tnl_usage_type, link->usage), "address", link->ric.address, "port",
                     link->ric.port);
}

void describe_node(const sim_node *node, json_t *result)
{
    const char *state = node->state == NODE_READY ? "set-up" : node->state == NODE_REMOVED ? "removed" : "connecting";
    json_t *functions = json_array(), *links = json_array();
    EACH_LISTED (function, node->functions)
        json_array_append_new(functions, json_pack("{si si sb}", "id", (int)function->id, "revision",
                                                   (int)function->revision, "rejected", function->rejected));
    EACH_LISTED (link, node->links)
        json_array_append_new(links, view_link(link));
    json_object_update_new(result, json_pack("{ss so so si sb}", "state", state, "functions", functions, "associations",
                                             links, "load", (int)node->load_percent, "overload", node->overloaded));
}

void describe_radio(const sim_node *node, json_t *result)
{
    const radio_site *site = node->radio;
    json_t *ues = json_array(), *slices = json_array();
    for (const radio_ue *ue = site->ues; ue != site->ues + site->ue_count; ue++)
        json_array_append_new(
            ues, json_pack("{si si si}", "ue", (int)ue->number, "cell", (int)ue->cell + 1, "sst", ue->slice->sst));
    for (size_t i = 0; i < RADIO_SLICES; i++) {
        const radio_quota *quota = &site->quotas[i];
        json_array_append_new(slices, json_pack("{si si si si}", "sst", radio_slices[i].sst, "dedicated",
                                                (int)quota->dedicated, "min", (int)quota->min, "max", (int)quota->max));
    }
    json_object_update_new(result, json_pack("{so so}", "ues", ues, "slices", slices));
}

static json_t *view_action(const sim_action *action)
{
    const action_request *request = &action->request;
    const char *wait = request->has_ric_subsequent_action
                           ? asn_enum_name(&e2ap_ric_time_to_wait_type, request->ric_subsequent_action.ric_time_to_wait)
                           : NULL;
    return json_pack("{si ss so* si ss* sb}", "id", (int)request->ric_action_id, "type",
                     asn_enum_name(&e2ap_ric_action_type_type, request->ric_action_type), "definition",
                     request->has_ric_action_definition ? view_hex(request->ric_action_definition) : NULL, "order",
                     (int)action_order(request), "time_to_wait", wait, "suspended", action->suspended);
}

void describe_subscriptions(const sim_node *node, json_t *result)
{
    json_t *list = json_array();
    EACH_HASHED (subscription, node->subscriptions) {
        json_t *actions = json_array();
        ASN_EACH (action, subscription->actions)
            json_array_append_new(actions, view_action(action));
        e2ap_ric_request_id id = subscription->request_id;
        json_array_append_new(list, json_pack("{so si sI si so}", "id",
                                              json_sprintf("%d/%d", (int)id.ric_requestor_id, (int)id.ric_instance_id),
                                              "function", (int)subscription->function->id, "period_ms",
                                              (json_int_t)subscription->event.period_ms, "association",
                                              (int)subscription->link->number, "actions", actions));
    }
    json_object_set_new(result, "subscriptions", list);
}
