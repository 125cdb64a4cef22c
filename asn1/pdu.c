#include "asn1/pdu.h"

#include <string.h>

unsigned asn_pdu_kind(const asn_type *pdu_type, int64_t procedure_code, asn_outcome outcome)
{
    if (procedure_code < 0 || procedure_code > pdu_type->upper || (unsigned)outcome >= ASN_OUTCOMES)
        return 0;
    return pdu_type->kinds[procedure_code * ASN_OUTCOMES + outcome];
}

const asn_ie *asn_ie_by_id(const asn_type *type, int64_t id)
{
    for (uint32_t i = 0; i < type->count; i++)
        if (type->ies[i].id == id)
            return &type->ies[i];
    return NULL;
}

const asn_message *asn_pdu_message(const asn_type *pdu_type, const void *pdu)
{
    unsigned kind = ((const asn_pdu_head *)pdu)->kind;
    return kind && kind < pdu_type->count ? &pdu_type->messages[kind] : NULL;
}

const void *asn_pdu_find_ie(const asn_type *pdu_type, const void *pdu, int64_t id)
{
    const asn_message *message = asn_pdu_message(pdu_type, pdu);
    const asn_ie *ie = message ? asn_ie_by_id(message->type, id) : NULL;
    if (!ie)
        return NULL;
    const char *fields = (const char *)pdu + message->offset;
    return asn_ie_is_present(ie, fields) ? fields + ie->offset : NULL;
}

void *asn_pdu_set_ie(const asn_type *pdu_type, void *pdu, int64_t id)
{
    const asn_message *message = asn_pdu_message(pdu_type, pdu);
    const asn_ie *ie = message ? asn_ie_by_id(message->type, id) : NULL;
    if (!ie)
        return NULL;
    char *fields = (char *)pdu + message->offset;
    asn_ie_set_present(ie, fields, true);
    return fields + ie->offset;
}

static size_t count_alike(const asn_findings *findings, asn_finding finding)
{
    size_t count = 0;
    for (size_t i = 0; i < findings->count; i++)
        count += findings->items[i].problem == finding.problem && findings->items[i].criticality == finding.criticality;
    return count;
}

/* The last finding that another of its sort stands in for, or the count if there is none. */
static size_t find_spare(const asn_findings *findings, bool of_reject)
{
    for (size_t i = findings->count; i-- > 0;)
        if ((findings->items[i].criticality == ASN_REJECT) == of_reject &&
            count_alike(findings, findings->items[i]) > 1)
            return i;
    return findings->count;
}

void asn_findings_add(asn_findings *findings, asn_finding finding)
{
    for (size_t i = 0; i < findings->count; i++) {
        const asn_finding *known = &findings->items[i];
        if (known->id == finding.id && known->problem == finding.problem && known->criticality == finding.criticality)
            return;
    }
    if (findings->count == ASN_MAX_FINDINGS) {
        findings->overflowed = true;
        bool first_of_its_sort = !count_alike(findings, finding);
        if (!first_of_its_sort && finding.criticality != ASN_REJECT)
            return;
        size_t spare = find_spare(findings, false);
        if (spare == findings->count && first_of_its_sort)
            spare = find_spare(findings, true);
        if (spare == findings->count)
            return;
        findings->count--;
        memmove(&findings->items[spare], &findings->items[spare + 1], (findings->count - spare) * sizeof finding);
    }
    findings->items[findings->count++] = finding;
}

const char *asn_criticality_name(asn_criticality criticality)
{
    static const char *const names[] = {"reject", "ignore", "notify"};
    return (unsigned)criticality < ASN_CRITICALITIES ? names[criticality] : "unknown";
}

const char *asn_problem_name(asn_problem problem)
{
    static const char *const names[] = {"not understood", "missing", "repeated", "out of order", "wrong criticality"};
    return (unsigned)problem <= ASN_WRONG_CRITICALITY ? names[problem] : "unknown";
}
