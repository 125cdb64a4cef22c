/* The ready-made controls. Their IDs differ between releases, so each is looked up by name in the node's definition. */
#include <stdio.h>

#include "common/node_id.h"
#include "xapp-sdk/rc/private.h"

enum { QUOTA_STYLE = 2, QUOTA_ACTION = 6, HANDOVER_STYLE = 3, HANDOVER_ACTION = 1 };
enum { SD_SIZE = 3, MAX_SD = 0xffffff, WHOLE = 100 };

typedef struct {
    uint32_t id; /* the standard's, for a definition that lacks the name */
    const char *name;
} known_param;

enum { RATIOS, GROUP, POLICY, MEMBERS, MEMBER, PLMN, S_NSSAI, SST, SD, MIN_RATIO, MAX_RATIO, DEDICATED, QUOTA_PARAMS };
static const known_param QUOTA[QUOTA_PARAMS] = {
    [RATIOS] = {1, "RRM Policy Ratio List"},
    [GROUP] = {2, "RRM Policy Ratio Group"},
    [POLICY] = {3, "RRM Policy"},
    [MEMBERS] = {5, "RRM Policy Member List"},
    [MEMBER] = {6, "RRM Policy Member"},
    [PLMN] = {7, "PLMN Identity"},
    [S_NSSAI] = {8, "S-NSSAI"},
    [SST] = {9, "SST"},
    [SD] = {10, "SD"},
    [MIN_RATIO] = {11, "Min PRB Policy Ratio"},
    [MAX_RATIO] = {12, "Max PRB Policy Ratio"},
    [DEDICATED] = {13, "Dedicated PRB Policy Ratio"},
};

enum { TARGET, CHOICE, NR_CELL, NR_CGI, EUTRA_CELL, EUTRA_CGI, HANDOVER_PARAMS };
static const known_param HANDOVER[HANDOVER_PARAMS] = {
    [TARGET] = {1, "Target Primary Cell ID"},
    [CHOICE] = {2, "CHOICE Target Cell"},
    [NR_CELL] = {3, "NR Cell"},
    [NR_CGI] = {4, "NR CGI"},
    [EUTRA_CELL] = {5, "E-UTRA Cell"},
    [EUTRA_CGI] = {6, "E-UTRA CGI"},
};

/* An ID is 0 if the node lacks the name, and uses the standard's ID for another of these parameters. */
static void find_ids(const rc_job *job, const known_param *known, size_t count, uint32_t *ids)
{
    for (size_t i = 0; i < count; i++) {
        const lyric_rc_param *named = lyric_rc_named(job->offer.params, known[i].name);
        ids[i] = named ? named->id : known[i].id;
        for (size_t other = 0; !named && other < count; other++) {
            const lyric_rc_param *rival = lyric_rc_named(job->offer.params, known[other].name);
            if (rival && rival->id == known[i].id)
                ids[i] = 0;
        }
    }
}

static lyric_status refuse_missing(const rc_job *job, const known_param *missing)
{
    return xapp_fail(LYRIC_INVALID, "%s defines the action without \"%s\"; build it with lyric_rc_control",
                     job->node->name, missing->name);
}

/*
 * The standard gives a list's entry an ID, for which the encoding has no place. srsRAN wants a structure of that ID
 * inside the entry. A node that lists the entry's contents and not the ID gets them directly.
 */
static lyric_rc_params entry_of(const rc_job *job, const lyric_rc_param *wrapper)
{
    bool unwanted = !wrapper->id || (!lyric_rc_get(job->offer.params, wrapper->id) &&
                                     lyric_rc_get(job->offer.params, wrapper->members.items[0].id));
    return unwanted ? wrapper->members : (lyric_rc_params){wrapper, 1};
}

static lyric_status check_quota(const lyric_rc_quota *given)
{
    if (given->dedicated_percent > given->min_percent || given->min_percent > given->max_percent ||
        given->max_percent > WHOLE)
        return xapp_fail(LYRIC_INVALID, "a quota needs dedicated <= min <= max <= 100 percent, and has %u, %u and %u",
                         given->dedicated_percent, given->min_percent, given->max_percent);
    if (given->slice.sd > MAX_SD || (given->slice.sd && !given->slice.has_sd))
        return xapp_fail(LYRIC_INVALID, "a slice's SD has 24 bits, and needs has_sd");
    return XAPP_CHECK_RESERVED(given, "lyric_rc_quota");
}

lyric_status rc_write_quota(rc_job *job, const lyric_rc_quota *given)
{
    lyric_status status = check_quota(given) ?: rc_job_choose(job, LYRIC_RC_CONTROL, QUOTA_STYLE, QUOTA_ACTION);
    if (status)
        return status;
    uint8_t plmn[PLMN_SIZE], sd[SD_SIZE];
    const char *digits = given->plmn ? given->plmn : job->node->plmn;
    if (!plmn_parse(digits, plmn))
        return xapp_fail(LYRIC_INVALID, "a quota's PLMN is \"%.16s\"; give MCC and MNC, such as \"00101\"", digits);
    octets_of(given->slice.sd, SD_SIZE, sd);
    uint32_t id[QUOTA_PARAMS];
    find_ids(job, QUOTA, QUOTA_PARAMS, id);
    for (size_t i = 0; i < QUOTA_PARAMS; i++)
        if (!id[i] && i != GROUP && i != MEMBER && (i != SD || given->slice.has_sd))
            return refuse_missing(job, &QUOTA[i]);

    /* srsRAN reads these in order, and takes none that has the key flag. */
    const lyric_rc_param slice[] = {LYRIC_RC_BYTES(id[SST], &given->slice.sst, 1), LYRIC_RC_BYTES(id[SD], sd, SD_SIZE)};
    const lyric_rc_param member =
        LYRIC_RC_STRUCT(id[MEMBER], LYRIC_RC_BYTES(id[PLMN], plmn, PLMN_SIZE),
                        {.id = id[S_NSSAI], .kind = LYRIC_RC_STRUCTURE, .members = {slice, 1 + given->slice.has_sd}});
    const lyric_rc_param member_entry = {.kind = LYRIC_RC_STRUCTURE, .members = entry_of(job, &member)};
    const lyric_rc_param members = {.id = id[MEMBERS], .kind = LYRIC_RC_LIST, .members = {&member_entry, 1}};
    const lyric_rc_param group = LYRIC_RC_STRUCT(
        id[GROUP], LYRIC_RC_STRUCT(id[POLICY], members), LYRIC_RC_INT(id[MIN_RATIO], given->min_percent),
        LYRIC_RC_INT(id[MAX_RATIO], given->max_percent), LYRIC_RC_INT(id[DEDICATED], given->dedicated_percent));
    const lyric_rc_param group_entry = {.kind = LYRIC_RC_STRUCTURE, .members = entry_of(job, &group)};

    const lyric_ue *ue = given->ue;
    lyric_ue at_du = {.kind = LYRIC_UE_GNB_DU, .f1ap_count = 1};
    if (ue && ue->kind == LYRIC_UE_GNB && ue->f1ap_count && !strcmp(job->node->type, "gnb-du")) {
        at_du.f1ap_ids[0] = ue->f1ap_ids[0];
        ue = &at_du;
    }
    return rc_write_control(job, &(lyric_rc_control_request){
                                     .node = given->node,
                                     .ue = ue,
                                     .style = QUOTA_STYLE,
                                     .action = QUOTA_ACTION,
                                     .params = LYRIC_RC_PARAMS(LYRIC_RC_LIST_OF(id[RATIOS], group_entry)),
                                     .claim = given->claim,
                                     .timeout_ms = given->timeout_ms,
                                 });
}

static const uint8_t *octets_in(lyric_rc_params params, uint32_t id, size_t size)
{
    const lyric_rc_param *param = lyric_rc_get(params, id);
    return param && param->kind == LYRIC_RC_OCTETS && param->bytes.size == size ? param->bytes.data : NULL;
}

bool rc_name_slice(const rc_job *job, const lyric_rc_control_request *given, char *resource, size_t size)
{
    if (given->style != QUOTA_STYLE || given->action != QUOTA_ACTION)
        return false;
    uint32_t id[QUOTA_PARAMS];
    find_ids(job, QUOTA, QUOTA_PARAMS, id);
    /* Of several slices it is the first, which must not get the SD of a later one. */
    const lyric_rc_param *first = lyric_rc_get(given->params, id[S_NSSAI]);
    lyric_rc_params slice = first && first->members.count ? first->members : given->params;
    const uint8_t *plmn = octets_in(given->params, id[PLMN], PLMN_SIZE), *sst = octets_in(slice, id[SST], 1);
    const uint8_t *sd = octets_in(slice, id[SD], SD_SIZE);
    if (!plmn || !sst)
        return false;
    char digits[PLMN_TEXT_SIZE];
    size_t used = (size_t)snprintf(resource, size, "rc/slice/%s/%u", plmn_text(plmn, digits), *sst);
    /* 3GPP TS 23.003 28.4.2: all ones stands for no SD. */
    if (sd && octets_value((asn_octets){sd, SD_SIZE}) != MAX_SD)
        snprintf(resource + used, size - used, "/%02x%02x%02x", sd[0], sd[1], sd[2]);
    return true;
}

lyric_status rc_write_handover(rc_job *job, const lyric_rc_handover *given)
{
    if (!given->ue)
        return xapp_fail(LYRIC_INVALID, "a handover needs a UE; take one from a report");
    bool eutra = given->target.eutra;
    e2sm_cgi cgi;
    lyric_bytes encoded;
    lyric_status status;
    if ((status = XAPP_CHECK_RESERVED(given, "lyric_rc_handover")) ||
        (status = rc_job_choose(job, LYRIC_RC_CONTROL, HANDOVER_STYLE, HANDOVER_ACTION)) ||
        (status = cell_to_e2sm(&given->target, &job->arena, &cgi)) ||
        (status = eutra ? rc_job_encode(job, &e2sm_eutra_cgi_type, &cgi.eutra_cgi, &encoded)
                        : rc_job_encode(job, &e2sm_nr_cgi_type, &cgi.nr_cgi, &encoded)))
        return status;
    uint32_t id[HANDOVER_PARAMS];
    find_ids(job, HANDOVER, HANDOVER_PARAMS, id);
    const int path[] = {TARGET, CHOICE, eutra ? EUTRA_CELL : NR_CELL, eutra ? EUTRA_CGI : NR_CGI};
    for (size_t i = 0; i < COUNT_OF(path); i++)
        if (!id[path[i]])
            return refuse_missing(job, &HANDOVER[path[i]]);

    const lyric_rc_param cell = LYRIC_RC_STRUCT(id[path[2]], LYRIC_RC_BYTES(id[path[3]], encoded.data, encoded.size));
    const lyric_rc_param target = LYRIC_RC_STRUCT(id[TARGET], LYRIC_RC_STRUCT(id[CHOICE], cell));
    return rc_write_control(job, &(lyric_rc_control_request){
                                     .node = given->node,
                                     .ue = given->ue,
                                     .style = HANDOVER_STYLE,
                                     .action = HANDOVER_ACTION,
                                     .params = {&target, 1},
                                     .call_process_id = given->call_process_id,
                                     .decision = given->call_process_id.size ? LYRIC_RC_ACCEPT : LYRIC_RC_NO_DECISION,
                                     .claim = given->claim,
                                     .timeout_ms = given->timeout_ms,
                                 });
}
