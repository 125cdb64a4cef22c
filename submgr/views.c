/* Subscriptions and xApps as operators see them. */
#include "asn1/value.h"
#include "common/ntp.h"
#include "common/view.h"
#include "submgr/submgr.h"

static bool is_suspended(const instance *entry)
{
    ASN_EACH (admission, entry->admissions)
        if (admission->admitted && !action_set_has(&entry->suspended, admission->action))
            return false;
    return !action_set_is_empty(&entry->suspended);
}

const char *subscription_state(const subscription *sub)
{
    if (subscription_is_active(sub))
        return is_suspended(sub->instance) ? "suspended" : "active";
    if (timer_running(&sub->retry) || sub->failures)
        return "failing";
    return sub->node->term && sub->instance ? "creating" : "waiting";
}

static json_t *view_action(const subscription *sub, const e2ap_ric_action_to_be_setup_item *action)
{
    json_t *view = json_pack("{si ss so*}", "id", (int)action->ric_action_id, "type",
                             asn_enum_name(&e2ap_ric_action_type_type, action->ric_action_type), "definition",
                             action->has_ric_action_definition ? view_hex(action->ric_action_definition) : NULL);
    if (!subscription_is_active(sub))
        return view;
    ASN_EACH (admission, sub->instance->admissions) {
        if (admission->action != action->ric_action_id)
            continue;
        json_object_set_new(view, "admitted", json_boolean(admission->admitted));
        json_object_set_new(view, "suspended",
                            json_boolean(action_set_has(&sub->instance->suspended, admission->action)));
        if (admission->has_cause)
            json_object_set_new(view, "cause", view_cause(&admission->cause));
    }
    return view;
}

json_t *view_subscription(const subscription *sub)
{
    json_t *actions = json_array();
    ASN_EACH (action, sub->spec.details.ric_action_to_be_setup_list)
        json_array_append_new(actions, view_action(sub, action));
    json_t *xapps = json_array();
    EACH_LISTED (wish, sub->wants)
        if (!wish->owner->is_operator)
            json_array_append_new(xapps,
                                  json_pack("{sI ss}", "id", (json_int_t)wish->owner->id, "name", wish->owner->name));
    json_t *request_id = sub->instance ? json_pack("{si si}", "requestor", (int)sub->instance->id.ric_requestor_id,
                                                   "instance", (int)sub->instance->id.ric_instance_id)
                                       : NULL;
    return json_pack("{sI ss si ss so? so so so sb so* so* so?}", "id", (json_int_t)sub->id, "node", sub->node->name,
                     "function", (int)sub->spec.function, "state", subscription_state(sub), "request_id", request_id,
                     "trigger", view_hex(sub->spec.details.ric_event_trigger_definition), "actions", actions, "xapps",
                     xapps, "operator", operator_want(sub) != NULL, "start",
                     sub->spec.has_start_time ? view_time(ntp_read(sub->spec.start_time.data)) : NULL, "end",
                     sub->spec.has_end_time ? view_time(ntp_read(sub->spec.end_time.data)) : NULL, "last_failure",
                     sub->failure.status ? view_outcome(&sub->failure) : NULL);
}

json_t *view_xapp(const xapp *app, bool in_detail)
{
    char tag[SESSION_TAG_SIZE];
    json_t *ids = in_detail ? json_array() : NULL;
    if (ids)
        EACH_HASHED (wish, app->wants)
            json_array_append_new(ids, json_integer(wish->subscription->id));
    return json_pack("{sI ss ss ss so si so*}", "id", (json_int_t)app->id, "name", app->name, "tag",
                     session_tag(app->session, tag), "state", app->link ? "connected" : "absent", "since",
                     view_time(app->since_us), "subscriptions", (int)HASH_COUNT(app->wants), "subscription_ids", ids);
}
