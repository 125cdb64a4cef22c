#include "common/profile.h"

#include "common/text.h"

bus_profile profile_choose(const settings *config, const char *node, int64_t ppid, bool is_v01)
{
    const struct {
        const char *patterns;
        bus_profile profile;
    } choices[] = {
        {config->profile.cautious, {0, true}}, {config->profile.standard, {0, false}},
        {config->profile.v02, {2, false}},     {config->profile.v03, {3, false}},
        {config->profile.v05, {5, false}},     {config->profile.v07, {7, false}},
    };
    size_t i = 0;
    while (i < COUNT_OF(choices) && !text_matches(choices[i].patterns, node))
        i++;
    bus_profile chosen = i < COUNT_OF(choices) ? choices[i].profile : (bus_profile){.cautious = ppid == 0};
    if (is_v01)
        chosen.version = 1;
    return chosen;
}

const char *profile_name(const bus_profile *profile)
{
    static const char *const names[] = {"standard", "v01", "v02", "v03", "v04", "v05", "v06", "v07"};
    if (profile->cautious)
        return profile->version == 1 ? "v01-cautious" : "cautious";
    return profile->version < (int64_t)COUNT_OF(names) ? names[profile->version] : "unknown";
}

static int version_with(e2ap_message_kind kind)
{
    int procedure = e2ap_messages[kind].procedure_code;
    if (procedure > E2AP_PROCEDURE_RIC_SUBSCRIPTION_AUDIT)
        return 7;
    if (procedure == E2AP_PROCEDURE_RIC_SUBSCRIPTION_AUDIT)
        return 5;
    if (procedure >= E2AP_PROCEDURE_RIC_SUBSCRIPTION_MODIFICATION)
        return 3;
    return procedure >= E2AP_PROCEDURE_RIC_SUBSCRIPTION_DELETE_REQUIRED ? 2 : 1;
}

static bool check(const bus_profile *profile, int version, bool is_risky, const char *what, const char *node,
                  problem *why)
{
    if (profile->version == 1 && version > 1)
        return fail(why, "%s speaks E2AP v01, and %s needs v%02d", node, what, version);
    if (profile->cautious && is_risky)
        return fail(why,
                    "%s has the cautious profile, since %s aborts OAI and FlexRIC agents; "
                    "to allow it, set profile.standard=%s",
                    node, what, node);
    if (profile->version && profile->version < version)
        return fail(why,
                    "%s has the profile %s, and %s needs E2AP v%02d; to allow it, move the node from profile.%s to "
                    "profile.v%02d",
                    node, profile_name(profile), what, version, profile_name(profile), version);
    return true;
}

bool profile_allows_kind(const bus_profile *profile, e2ap_message_kind kind, const char *node, problem *why)
{
    bool is_safe = kind == E2AP_RIC_SUBSCRIPTION_REQUEST || kind == E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST ||
                   kind == E2AP_RIC_CONTROL_REQUEST;
    return check(profile, version_with(kind), !is_safe, e2ap_messages[kind].name, node, why);
}

static bool allows_subscription(const bus_profile *profile, const e2ap_ric_subscription_request *request,
                                const char *node, problem *why)
{
    const e2ap_ric_actions_to_be_setup_list *actions = &request->ric_subscription_details.ric_action_to_be_setup_list;
    if ((request->has_ric_subscription_start_time || request->has_ric_subscription_end_time) &&
        !check(profile, 3, true, "a start or end time", node, why))
        return false;
    ASN_EACH (action, *actions)
        if (!check(profile, 1, action->ric_action_type != E2AP_RIC_ACTION_TYPE_REPORT, "an action other than REPORT",
                   node, why) ||
            (action->has_ric_action_execution_order && !check(profile, 3, false, "an execution order", node, why)))
            return false;
    return check(profile, 1, actions->count > 1, "a subscription with several actions", node, why);
}

bool profile_allows(const bus_profile *profile, const e2ap_pdu *pdu, const char *node, problem *why)
{
    switch (pdu->kind) {
    case E2AP_RIC_SUBSCRIPTION_REQUEST:
        return allows_subscription(profile, &pdu->ric_subscription_request, node, why);
    case E2AP_RIC_CONTROL_REQUEST:
        return check(profile, 1, pdu->ric_control_request.ric_control_ack_request != E2AP_RIC_CONTROL_ACK_REQUEST_ACK,
                     "a control without Ack", node, why);
    default:
        return profile_allows_kind(profile, pdu->kind, node, why);
    }
}
