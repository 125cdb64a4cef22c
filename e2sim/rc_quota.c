/* RC control style 2, action 6: the slices' PRB quotas. A request changes all that it names, or nothing. */
#include <string.h>

#include "e2sim/rc.h"

enum { RATIO_LIST = 1, GROUP, POLICY, MEMBER_LIST = 5, MEMBER, PLMN, S_NSSAI, SST, SD, MINIMUM, MAXIMUM, DEDICATED };

const parameter_row quota_parameters[] = {
    {RATIO_LIST, 0, HOLDS_LIST, "RRM Policy Ratio List"},
    {GROUP, RATIO_LIST, HOLDS_STRUCTURE, "RRM Policy Ratio Group"},
    {POLICY, GROUP, HOLDS_STRUCTURE, "RRM Policy"},
    {MEMBER_LIST, POLICY, HOLDS_LIST, "RRM Policy Member List"},
    {MEMBER, MEMBER_LIST, HOLDS_STRUCTURE, "RRM Policy Member"},
    {PLMN, MEMBER, HOLDS_OCTETS, "PLMN Identity"},
    {S_NSSAI, MEMBER, HOLDS_STRUCTURE, "S-NSSAI"},
    {SST, S_NSSAI, HOLDS_OCTETS, "SST"},
    {SD, S_NSSAI, HOLDS_OCTETS, "SD"},
    {MINIMUM, GROUP, HOLDS_INTEGER, "Min PRB Policy Ratio"},
    {MAXIMUM, GROUP, HOLDS_INTEGER, "Max PRB Policy Ratio"},
    {DEDICATED, GROUP, HOLDS_INTEGER, "Dedicated PRB Policy Ratio"},
    {0},
};

/* From the first parameter with that ID up to the next such. `rest` keeps what follows. Empty at the end. */
static flat_parameters take_part(flat_parameters *rest, int64_t id)
{
    for (; rest->count && rest->items->id != id; rest->count--)
        rest->items++;
    flat_parameters part = {rest->items, 0};
    for (; rest->count && (!part.count || rest->items->id != id); rest->count--, rest->items++)
        part.count++;
    return part;
}

static const struct flat_parameter *member_of(flat_parameters part, int64_t id)
{
    part = take_part(&part, id);
    return part.count ? part.items : NULL;
}

static verdict find_slice(const sim_node *node, flat_parameters member, size_t *index, problem *why)
{
    const struct flat_parameter *plmn = member_of(member, PLMN), *sst = member_of(member, SST),
                                *sd = member_of(member, SD);
    if (!plmn || plmn->octets.size != PLMN_SIZE || !sst || sst->octets.size != 1 ||
        (sd && sd->octets.size != sizeof radio_slices->sd))
        return REFUSE(CONTROL_MESSAGE_INVALID, why, "a member needs a PLMN of 3 octets and an SST of 1; an SD has 3");
    for (*index = 0; *index < RADIO_SLICES; (*index)++) {
        const radio_slice *slice = &radio_slices[*index];
        if (identity_has_plmn(&node->identity, plmn->octets) && *sst->octets.data == slice->sst &&
            (!sd || memcmp(sd->octets.data, slice->sd, sizeof slice->sd) == 0))
            return GRANTED;
    }
    return REFUSE(CONTROL_FAILED_TO_EXECUTE, why, "the node has no such slice in that PLMN");
}

static verdict read_group(const sim_node *node, flat_parameters group, radio_quota *quotas, problem *why)
{
    const struct flat_parameter *min = member_of(group, MINIMUM), *max = member_of(group, MAXIMUM),
                                *dedicated = member_of(group, DEDICATED);
    if (!min || !max || !dedicated || !member_of(group, MEMBER))
        return REFUSE(CONTROL_MESSAGE_INVALID, why, "a group needs a member and all three ratios");
    radio_quota quota = {.dedicated = dedicated->integer, .min = min->integer, .max = max->integer};
    if (quota.dedicated < 0 || quota.dedicated > quota.min || quota.min > quota.max || quota.max > 100)
        return REFUSE(CONTROL_MESSAGE_INVALID, why, "the ratios must be 0 <= dedicated <= min <= max <= 100");
    for (flat_parameters member; (member = take_part(&group, MEMBER)).count;) {
        size_t slice = 0;
        verdict answer = find_slice(node, member, &slice, why);
        if (!granted(answer))
            return answer;
        quotas[slice] = quota;
    }
    return GRANTED;
}

verdict quota_control(sim_node *node, const flat_parameters *given, problem *why)
{
    if (!member_of(*given, GROUP))
        return REFUSE(CONTROL_MESSAGE_INVALID, why, "it has no ratio group");
    radio_quota quotas[RADIO_SLICES];
    memcpy(quotas, node->radio->quotas, sizeof quotas);
    for (flat_parameters rest = *given, group; (group = take_part(&rest, GROUP)).count;) {
        verdict answer = read_group(node, group, quotas, why);
        if (!granted(answer))
            return answer;
    }
    int64_t promised = 0;
    for (size_t i = 0; i < RADIO_SLICES; i++)
        promised += quotas[i].min;
    if (promised > 100)
        return REFUSE(CONTROL_FAILED_TO_EXECUTE, why, "the slices' minimums would add up to %d%%", (int)promised);
    memcpy(node->radio->quotas, quotas, sizeof quotas);
    return GRANTED;
}
