#include "xapp-sdk/ue.h"

#include <inttypes.h>
#include <stdio.h>

#include "asn1/per.h"
#include "common/node_id.h"
#include "xapp-sdk/layer.h"
#include "xapp-sdk/model.h"

enum { GNB_ID_LEAST_BITS = 22, MACRO_BITS = 20, SHORT_MACRO_BITS = 18, HOME_BITS = 28 };
enum { NR_CELL_BITS = 36, EUTRA_CELL_BITS = 28 };

_Static_assert((int)LYRIC_UE_GNB == E2SM_UE_ID_GNB_UE_ID && (int)LYRIC_UE_ENB == E2SM_UE_ID_ENB_UE_ID,
               "kinds are numbered as the alternatives are");

/* ---- From E2SM. Absent members are zero, so they are copied along with their flags. ---- */

static lyric_ue_node read_node(asn_octets plmn, bool known_form, asn_bits id)
{
    lyric_ue_node node = {0};
    if (known_form) {
        memcpy(node.plmn, plmn.data, PLMN_SIZE);
        node.id_bits = (uint8_t)id.bits;
        node.id = (uint32_t)bits_value(id);
    }
    return node;
}

/* Each form of a node's ID is a bit string in one union, so any member reads it. */
#define READ_NODE(global, id, member)                                                                                  \
    read_node((global).plmn_identity, (global).id.choice && !(global).id.unknown_extension, (global).id.member)

static lyric_ue_node read_ng_ran_node(const e2sm_global_ng_ran_node_id *id)
{
    if (id->choice == E2SM_GLOBAL_NG_RAN_NODE_ID_GNB)
        return READ_NODE(id->gnb, gnb_id, gnb_id);
    if (id->choice == E2SM_GLOBAL_NG_RAN_NODE_ID_NG_ENB)
        return READ_NODE(id->ng_enb, ng_enb_id, macro_ng_enb_id);
    return (lyric_ue_node){0};
}

static void read_amf(int64_t ngap_id, const e2sm_guami *guami, lyric_ue *ue)
{
    ue->core_id = (uint64_t)ngap_id;
    memcpy(ue->core.plmn, guami->plmn_identity.data, PLMN_SIZE);
    ue->core.amf_region = (uint8_t)bits_value(guami->amf_region_id);
    ue->core.amf_set = (uint16_t)bits_value(guami->amf_set_id);
    ue->core.amf_pointer = (uint8_t)bits_value(guami->amf_pointer);
}

static void read_e1ap_ids(const e2sm_ue_id_gnb_cu_cp_e1ap_id_list *list, lyric_ue *ue)
{
    for (; ue->e1ap_count < list->count && ue->e1ap_count < LYRIC_UE_MAX_IDS; ue->e1ap_count++)
        ue->e1ap_ids[ue->e1ap_count] = (uint32_t)list->items[ue->e1ap_count].gnb_cu_cp_ue_e1ap_id;
}

static void read_ran_ue_id(asn_octets id, lyric_ue *ue)
{
    ue->has_ran_ue_id = id.size;
    ue->ran_ue_id = octets_value(id);
}

#define COPY_OPTIONAL(to, to_member, from, from_member)                                                                \
    ((to)->has_##to_member = (from)->has_##from_member, (to)->to_member = (from)->from_member)

static void read_gnb(const e2sm_ue_id_gnb *id, lyric_ue *ue)
{
    read_amf(id->amf_ue_ngap_id, &id->guami, ue);
    ASN_EACH (item, id->gnb_cu_ue_f1ap_id_list)
        ue->f1ap_ids[ue->f1ap_count++] = (uint32_t)item->gnb_cu_ue_f1ap_id;
    read_e1ap_ids(&id->gnb_cu_cp_ue_e1ap_id_list, ue);
    read_ran_ue_id(id->ran_ue_id, ue);
    COPY_OPTIONAL(ue, xnap_id, id, m_ng_ran_ue_xnap_id);
    ue->node = READ_NODE(id->global_gnb_id, gnb_id, gnb_id);
    ue->ng_ran_node = read_ng_ran_node(&id->global_ng_ran_node_id);
}

static void read_ng_enb(const e2sm_ue_id_ng_enb *id, lyric_ue *ue)
{
    read_amf(id->amf_ue_ngap_id, &id->guami, ue);
    COPY_OPTIONAL(ue, w1ap_id, id, ng_enb_cu_ue_w1ap_id);
    COPY_OPTIONAL(ue, xnap_id, id, m_ng_ran_ue_xnap_id);
    ue->node = READ_NODE(id->global_ng_enb_id, ng_enb_id, macro_ng_enb_id);
    ue->ng_ran_node = read_ng_ran_node(&id->global_ng_ran_node_id);
}

static void read_en_gnb(const e2sm_ue_id_en_gnb *id, lyric_ue *ue)
{
    ue->has_x2ap_id = true;
    ue->x2ap_id = (uint32_t)id->m_enb_ue_x2ap_id;
    COPY_OPTIONAL(ue, x2ap_extension, id, m_enb_ue_x2ap_id_extension);
    ue->node = READ_NODE(id->global_enb_id, enb_id, macro_enb_id);
    ue->f1ap_count = id->has_gnb_cu_ue_f1ap_id;
    ue->f1ap_ids[0] = (uint32_t)id->gnb_cu_ue_f1ap_id;
    read_e1ap_ids(&id->gnb_cu_cp_ue_e1ap_id_list, ue);
    read_ran_ue_id(id->ran_ue_id, ue);
}

static void read_enb(const e2sm_ue_id_enb *id, lyric_ue *ue)
{
    ue->core_id = (uint64_t)id->mme_ue_s1ap_id;
    memcpy(ue->core.plmn, id->gummei.plmn_identity.data, PLMN_SIZE);
    ue->core.mme_group = (uint16_t)octets_value(id->gummei.mme_group_id);
    ue->core.mme_code = (uint8_t)octets_value(id->gummei.mme_code);
    COPY_OPTIONAL(ue, x2ap_id, id, m_enb_ue_x2ap_id);
    COPY_OPTIONAL(ue, x2ap_extension, id, m_enb_ue_x2ap_id_extension);
    ue->node = READ_NODE(id->global_enb_id, enb_id, macro_enb_id);
}

void ue_from_e2sm(const e2sm_ue_id *id, lyric_ue *ue)
{
    memset(ue, 0, sizeof *ue);
    ue->kind = (lyric_ue_kind)id->choice;
    switch (id->choice) {
    case E2SM_UE_ID_GNB_UE_ID:
        read_gnb(&id->gnb_ue_id, ue);
        break;
    case E2SM_UE_ID_GNB_DU_UE_ID:
        ue->f1ap_ids[ue->f1ap_count++] = (uint32_t)id->gnb_du_ue_id.gnb_cu_ue_f1ap_id;
        read_ran_ue_id(id->gnb_du_ue_id.ran_ue_id, ue);
        break;
    case E2SM_UE_ID_GNB_CU_UP_UE_ID:
        ue->e1ap_ids[ue->e1ap_count++] = (uint32_t)id->gnb_cu_up_ue_id.gnb_cu_cp_ue_e1ap_id;
        read_ran_ue_id(id->gnb_cu_up_ue_id.ran_ue_id, ue);
        break;
    case E2SM_UE_ID_NG_ENB_UE_ID:
        read_ng_enb(&id->ng_enb_ue_id, ue);
        break;
    case E2SM_UE_ID_NG_ENB_DU_UE_ID:
        ue->has_w1ap_id = true;
        ue->w1ap_id = (uint32_t)id->ng_enb_du_ue_id.ng_enb_cu_ue_w1ap_id;
        break;
    case E2SM_UE_ID_EN_GNB_UE_ID:
        read_en_gnb(&id->en_gnb_ue_id, ue);
        break;
    case E2SM_UE_ID_ENB_UE_ID:
        read_enb(&id->enb_ue_id, ue);
        break;
    default:
        ue->kind = LYRIC_UE_UNKNOWN;
    }
}

bool cell_from_e2sm(const e2sm_cgi *cgi, lyric_cell *cell)
{
    if (!cgi->choice)
        return false;
    bool eutra = cgi->choice == E2SM_CGI_EUTRA_CGI;
    *cell = (lyric_cell){.id = bits_value(eutra ? cgi->eutra_cgi.eutra_cell_identity : cgi->nr_cgi.nr_cell_identity),
                         .eutra = eutra};
    plmn_text((eutra ? cgi->eutra_cgi.plmn_identity : cgi->nr_cgi.plmn_identity).data, cell->plmn);
    return true;
}

/* ---- To E2SM ---- */

/* What an e2sm_ue_id points to. */
typedef struct {
    lyric_ue ue;
    uint8_t region[8], set[8], pointer[8], group[2], ran_ue_id[8], node[8], ng_ran_node[8];
    e2sm_ue_id_gnb_cu_cp_f1ap_id_item f1ap[LYRIC_UE_MAX_IDS];
    e2sm_ue_id_gnb_cu_cp_e1ap_id_item e1ap[LYRIC_UE_MAX_IDS];
} ue_parts;

static asn_bits node_bits(const lyric_ue_node *node, uint8_t storage[8])
{
    return node->id_bits ? bits_of(node->id, node->id_bits, storage) : (asn_bits){0};
}

static e2sm_global_gnb_id write_gnb_node(const lyric_ue_node *node, uint8_t storage[8])
{
    return (e2sm_global_gnb_id){{node->plmn, PLMN_SIZE},
                                {.choice = E2SM_GNB_ID_GNB_ID, .gnb_id = node_bits(node, storage)}};
}

static e2sm_global_ng_enb_id write_ng_enb_node(const lyric_ue_node *node, uint8_t storage[8])
{
    e2sm_ng_enb_id_alternative form = node->id_bits == MACRO_BITS         ? E2SM_NG_ENB_ID_MACRO_NG_ENB_ID
                                      : node->id_bits == SHORT_MACRO_BITS ? E2SM_NG_ENB_ID_SHORT_MACRO_NG_ENB_ID
                                                                          : E2SM_NG_ENB_ID_LONG_MACRO_NG_ENB_ID;
    return (e2sm_global_ng_enb_id){{node->plmn, PLMN_SIZE},
                                   {.choice = form, .macro_ng_enb_id = node_bits(node, storage)}};
}

static e2sm_global_enb_id write_enb_node(const lyric_ue_node *node, uint8_t storage[8])
{
    e2sm_enb_id_alternative form = node->id_bits == MACRO_BITS         ? E2SM_ENB_ID_MACRO_ENB_ID
                                   : node->id_bits == HOME_BITS        ? E2SM_ENB_ID_HOME_ENB_ID
                                   : node->id_bits == SHORT_MACRO_BITS ? E2SM_ENB_ID_SHORT_MACRO_ENB_ID
                                                                       : E2SM_ENB_ID_LONG_MACRO_ENB_ID;
    return (e2sm_global_enb_id){{node->plmn, PLMN_SIZE}, {.choice = form, .macro_enb_id = node_bits(node, storage)}};
}

static e2sm_global_ng_ran_node_id write_ng_ran_node(const lyric_ue_node *node, uint8_t storage[8])
{
    if (node->id_bits >= GNB_ID_LEAST_BITS)
        return (e2sm_global_ng_ran_node_id){E2SM_GLOBAL_NG_RAN_NODE_ID_GNB, .gnb = write_gnb_node(node, storage)};
    return (e2sm_global_ng_ran_node_id){E2SM_GLOBAL_NG_RAN_NODE_ID_NG_ENB, .ng_enb = write_ng_enb_node(node, storage)};
}

static e2sm_guami write_guami(ue_parts *parts)
{
    const lyric_ue_core *core = &parts->ue.core;
    return (e2sm_guami){{core->plmn, PLMN_SIZE},
                        bits_of(core->amf_region, 8, parts->region),
                        bits_of(core->amf_set, 10, parts->set),
                        bits_of(core->amf_pointer, 6, parts->pointer)};
}

#define OPTIONAL(member, present, ...) .has_##member = (present), .member = __VA_ARGS__

static void write_ue(ue_parts *parts, e2sm_ue_id *id)
{
    const lyric_ue *ue = &parts->ue;
    for (size_t i = 0; i < LYRIC_UE_MAX_IDS; i++) {
        parts->f1ap[i].gnb_cu_ue_f1ap_id = ue->f1ap_ids[i];
        parts->e1ap[i].gnb_cu_cp_ue_e1ap_id = ue->e1ap_ids[i];
    }
    asn_octets ran_ue_id = octets_of(ue->ran_ue_id, sizeof parts->ran_ue_id, parts->ran_ue_id);
    e2sm_global_ng_ran_node_id ng_ran_node = write_ng_ran_node(&ue->ng_ran_node, parts->ng_ran_node);

    *id = (e2sm_ue_id){.choice = (e2sm_ue_id_alternative)ue->kind};
    switch (ue->kind) {
    case LYRIC_UE_GNB:
        id->gnb_ue_id = (e2sm_ue_id_gnb){
            .amf_ue_ngap_id = (int64_t)ue->core_id,
            .guami = write_guami(parts),
            OPTIONAL(gnb_cu_ue_f1ap_id_list, ue->f1ap_count, {parts->f1ap, ue->f1ap_count}),
            OPTIONAL(gnb_cu_cp_ue_e1ap_id_list, ue->e1ap_count, {parts->e1ap, ue->e1ap_count}),
            OPTIONAL(ran_ue_id, ue->has_ran_ue_id, ran_ue_id),
            OPTIONAL(m_ng_ran_ue_xnap_id, ue->has_xnap_id, ue->xnap_id),
            OPTIONAL(global_gnb_id, ue->node.id_bits, write_gnb_node(&ue->node, parts->node)),
            OPTIONAL(global_ng_ran_node_id, ue->ng_ran_node.id_bits, ng_ran_node),
        };
        break;
    case LYRIC_UE_GNB_DU:
        id->gnb_du_ue_id = (e2sm_ue_id_gnb_du){ue->f1ap_ids[0], ran_ue_id, ue->has_ran_ue_id};
        break;
    case LYRIC_UE_GNB_CU_UP:
        id->gnb_cu_up_ue_id = (e2sm_ue_id_gnb_cu_up){ue->e1ap_ids[0], ran_ue_id, ue->has_ran_ue_id};
        break;
    case LYRIC_UE_NG_ENB:
        id->ng_enb_ue_id = (e2sm_ue_id_ng_enb){
            .amf_ue_ngap_id = (int64_t)ue->core_id,
            .guami = write_guami(parts),
            OPTIONAL(ng_enb_cu_ue_w1ap_id, ue->has_w1ap_id, ue->w1ap_id),
            OPTIONAL(m_ng_ran_ue_xnap_id, ue->has_xnap_id, ue->xnap_id),
            OPTIONAL(global_ng_enb_id, ue->node.id_bits, write_ng_enb_node(&ue->node, parts->node)),
            OPTIONAL(global_ng_ran_node_id, ue->ng_ran_node.id_bits, ng_ran_node),
        };
        break;
    case LYRIC_UE_NG_ENB_DU:
        id->ng_enb_du_ue_id.ng_enb_cu_ue_w1ap_id = ue->w1ap_id;
        break;
    case LYRIC_UE_EN_GNB:
        id->en_gnb_ue_id = (e2sm_ue_id_en_gnb){
            .m_enb_ue_x2ap_id = ue->x2ap_id,
            .global_enb_id = write_enb_node(&ue->node, parts->node),
            OPTIONAL(m_enb_ue_x2ap_id_extension, ue->has_x2ap_extension, ue->x2ap_extension),
            OPTIONAL(gnb_cu_ue_f1ap_id, ue->f1ap_count, ue->f1ap_ids[0]),
            OPTIONAL(gnb_cu_cp_ue_e1ap_id_list, ue->e1ap_count, {parts->e1ap, ue->e1ap_count}),
            OPTIONAL(ran_ue_id, ue->has_ran_ue_id, ran_ue_id),
        };
        break;
    default:
        id->enb_ue_id = (e2sm_ue_id_enb){
            .mme_ue_s1ap_id = (int64_t)ue->core_id,
            .gummei = {{ue->core.plmn, PLMN_SIZE},
                       octets_of(ue->core.mme_group, sizeof parts->group, parts->group),
                       {&ue->core.mme_code, 1}},
            OPTIONAL(m_enb_ue_x2ap_id, ue->has_x2ap_id, ue->x2ap_id),
            OPTIONAL(m_enb_ue_x2ap_id_extension, ue->has_x2ap_extension, ue->x2ap_extension),
            OPTIONAL(global_enb_id, ue->node.id_bits, write_enb_node(&ue->node, parts->node)),
        };
    }
}

static bool node_fits(const lyric_ue_node *node)
{
    return node->id_bits <= 32 && !((uint64_t)node->id >> node->id_bits);
}

lyric_status ue_to_e2sm(const lyric_ue *ue, asn_arena *arena, e2sm_ue_id *id)
{
    lyric_status status = XAPP_CHECK_RESERVED(ue, "lyric_ue");
    if (status)
        return status;
    if (ue->kind < LYRIC_UE_GNB || ue->kind > LYRIC_UE_ENB)
        return xapp_fail(LYRIC_INVALID, "a UE has kind %d; set it to one such as LYRIC_UE_GNB", (int)ue->kind);
    if (ue->f1ap_count > LYRIC_UE_MAX_IDS || ue->e1ap_count > LYRIC_UE_MAX_IDS)
        return xapp_fail(LYRIC_INVALID, "a UE has more than %d F1AP or E1AP IDs", LYRIC_UE_MAX_IDS);
    if (ue->core.amf_set >> 10 || ue->core.amf_pointer >> 6)
        return xapp_fail(LYRIC_INVALID, "a UE's amf_set is over 1023, or its amf_pointer over 63");
    if (!node_fits(&ue->node) || !node_fits(&ue->ng_ran_node))
        return xapp_fail(LYRIC_INVALID, "a UE's node ID does not fit its id_bits, which are at most 32");

    ue_parts *parts = asn_arena_alloc(arena, sizeof *parts);
    if (!parts)
        return xapp_fail(LYRIC_NO_MEMORY, "no memory for a UE ID");
    parts->ue = *ue;
    write_ue(parts, id);

    /* The encoder knows every other range. */
    asn_buffer trial = {0};
    asn_error error;
    bool valid = asn_encode(&e2sm_ue_id_type, id, &trial, &error);
    asn_buffer_free(&trial);
    return valid ? LYRIC_OK : xapp_fail(LYRIC_INVALID, "a UE ID is not valid: %s", error.text);
}

lyric_status cell_to_e2sm(const lyric_cell *cell, asn_arena *arena, e2sm_cgi *cgi)
{
    lyric_status status = XAPP_CHECK_RESERVED(cell, "lyric_cell");
    if (status)
        return status;
    struct {
        uint8_t plmn[PLMN_SIZE], id[8];
    } *parts = asn_arena_alloc(arena, sizeof *parts);
    if (!parts)
        return xapp_fail(LYRIC_NO_MEMORY, "no memory for a cell ID");
    if (!memchr(cell->plmn, 0, sizeof cell->plmn) || !plmn_parse(cell->plmn, parts->plmn))
        return xapp_fail(LYRIC_INVALID, "a cell's PLMN is \"%.8s\"; give MCC and MNC, such as \"00101\"", cell->plmn);
    unsigned bits = cell->eutra ? EUTRA_CELL_BITS : NR_CELL_BITS;
    if (cell->id >> bits)
        return xapp_fail(LYRIC_INVALID, "cell ID 0x%" PRIx64 " has more than %u bits", cell->id, bits);

    asn_octets plmn = {parts->plmn, PLMN_SIZE};
    asn_bits id = bits_of(cell->id, bits, parts->id);
    *cgi = cell->eutra ? (e2sm_cgi){E2SM_CGI_EUTRA_CGI, .eutra_cgi = {plmn, id}}
                       : (e2sm_cgi){E2SM_CGI_NR_CGI, .nr_cgi = {plmn, id}};
    return LYRIC_OK;
}

static char *id_text(const char *protocol, uint64_t id, char text[LYRIC_UE_TEXT_SIZE])
{
    snprintf(text, LYRIC_UE_TEXT_SIZE, "%s:%" PRIu64, protocol, id);
    return text;
}

char *lyric_ue_text(const lyric_ue *ue, char text[LYRIC_UE_TEXT_SIZE])
{
    if (!ue)
        return memset(text, 0, 1);
    switch (ue->kind) {
    case LYRIC_UE_GNB:
    case LYRIC_UE_NG_ENB:
        return id_text("amf-ngap", ue->core_id, text);
    case LYRIC_UE_GNB_DU:
        return id_text("f1ap", ue->f1ap_ids[0], text);
    case LYRIC_UE_GNB_CU_UP:
        return id_text("e1ap", ue->e1ap_ids[0], text);
    case LYRIC_UE_NG_ENB_DU:
        return id_text("w1ap", ue->w1ap_id, text);
    case LYRIC_UE_EN_GNB:
        return id_text("x2ap", ue->x2ap_id, text);
    case LYRIC_UE_ENB:
        return id_text("mme-s1ap", ue->core_id, text);
    default:
        return memcpy(text, "unknown", sizeof "unknown");
    }
}
