#include "common/cause.h"

#include "asn1/value.h"

const char *cause_group_name(const e2ap_cause *cause)
{
    return asn_choice_name(&e2ap_cause_type, cause->choice);
}

static bool is_enumerated(const e2ap_cause *cause)
{
    return cause->choice && cause->choice != E2AP_CAUSE_SERVICE_LAYER;
}

unsigned cause_value(const e2ap_cause *cause)
{
    /* The enumerations share their place in the union. */
    return is_enumerated(cause) ? cause->misc : 0;
}

const char *cause_name(const e2ap_cause *cause)
{
    if (is_enumerated(cause))
        return asn_enum_name(e2ap_cause_type.members[cause->choice - 1].type, cause_value(cause));
    return cause->choice ? "service-layer-cause" : "unknown";
}
