#include "e2sim/identity.h"

#include <string.h>

#include "asn1/value.h"
#include "common/memory.h"
#include "common/node_id.h"
#include "e2sim/radio.h"

enum { GNB_ID_BITS = 22, ENB_ID_BITS = 20, NR_CELL_BITS = 36, EUTRA_CELL_BITS = 28 };

/* The ID of a gNB's only CU-UP and only DU. */
enum { UNIT_ID = 1 };

static asn_bits new_bits(uint64_t value, unsigned bits, asn_arena *arena)
{
    return bits_of(value, bits, arena_array(arena, sizeof value, 1));
}

static asn_octets plmn_of(const sim_identity *self)
{
    return (asn_octets){self->plmn, sizeof self->plmn};
}

unsigned identity_layers(const sim_identity *self)
{
    static const unsigned of_parts[SIM_KINDS] = {
        [SIM_CU_CP] = LAYER_RRC, [SIM_CU_UP] = LAYER_PDCP, [SIM_DU] = LAYER_RLC_MAC};
    return of_parts[self->kind] ? of_parts[self->kind] : ALL_LAYERS;
}

bool identity_is_lte(const sim_identity *self)
{
    return self->kind == SIM_ENB || self->kind == SIM_NG_ENB;
}

bool identity_has_plmn(const sim_identity *self, asn_octets plmn)
{
    return plmn.size == sizeof self->plmn && memcmp(plmn.data, self->plmn, plmn.size) == 0;
}

e2sm_cgi identity_of_cell(const sim_identity *self, unsigned cell, asn_arena *arena)
{
    uint64_t station = self->base_station;
    if (identity_is_lte(self)) {
        asn_bits id = new_bits(station << (EUTRA_CELL_BITS - ENB_ID_BITS) | (cell + 1), EUTRA_CELL_BITS, arena);
        return (e2sm_cgi){.choice = E2SM_CGI_EUTRA_CGI, .eutra_cgi = {plmn_of(self), id}};
    }
    asn_bits id = new_bits(station << (NR_CELL_BITS - GNB_ID_BITS) | (cell + 1), NR_CELL_BITS, arena);
    return (e2sm_cgi){.choice = E2SM_CGI_NR_CGI, .nr_cgi = {plmn_of(self), id}};
}

bool identity_find_cell(const sim_identity *self, const e2sm_cgi *id, asn_arena *arena, unsigned *cell)
{
    for (*cell = 0; *cell < RADIO_CELLS; (*cell)++) {
        e2sm_cgi own = identity_of_cell(self, *cell, arena);
        if (asn_equal(&e2sm_cgi_type, &own, id))
            return true;
    }
    return false;
}

static e2ap_global_en_gnb_id en_gnb_id(const sim_identity *self, asn_arena *arena)
{
    asn_bits id = new_bits(self->base_station, GNB_ID_BITS, arena);
    return (e2ap_global_en_gnb_id){plmn_of(self), {.choice = E2AP_EN_GNB_ID_GNB_ID, .gnb_id = id}};
}

e2ap_global_e2_node_id identity_global_id(const sim_identity *self, asn_arena *arena)
{
    asn_bits bits = new_bits(self->base_station, identity_is_lte(self) ? ENB_ID_BITS : GNB_ID_BITS, arena);
    switch (self->kind) {
    case SIM_ENB:
        return (e2ap_global_e2_node_id){
            .choice = E2AP_GLOBAL_E2_NODE_ID_ENB,
            .enb.global_enb_id = {plmn_of(self), {.choice = E2AP_ENB_ID_MACRO_ENB_ID, .macro_enb_id = bits}}};
    case SIM_NG_ENB:
        return (e2ap_global_e2_node_id){
            .choice = E2AP_GLOBAL_E2_NODE_ID_NG_ENB,
            .ng_enb.global_ng_enb_id = {plmn_of(self), {.choice = E2AP_ENB_ID_CHOICE_MACRO, .enb_id_macro = bits}}};
    case SIM_EN_GNB:
        return (e2ap_global_e2_node_id){.choice = E2AP_GLOBAL_E2_NODE_ID_EN_GNB,
                                        .en_gnb.global_en_gnb_id = en_gnb_id(self, arena)};
    default:
        return (e2ap_global_e2_node_id){
            .choice = E2AP_GLOBAL_E2_NODE_ID_GNB,
            .gnb = {.global_gnb_id = {plmn_of(self), {.choice = E2AP_GNB_ID_CHOICE_GNB_ID, .gnb_id = bits}},
                    .has_gnb_cu_up_id = self->kind == SIM_CU_UP,
                    .gnb_cu_up_id = UNIT_ID,
                    .has_gnb_du_id = self->kind == SIM_DU,
                    .gnb_du_id = UNIT_ID}};
    }
}

/* The interface that leads toward the core. It carries no signalling here, so its setup messages are empty. */
e2ap_e2_node_component_config_addition_item identity_component(const sim_identity *self, asn_arena *arena)
{
    e2ap_e2_node_component_config_addition_item item = {0};
    e2ap_e2_node_component_id *id = &item.e2_node_component_id;
    switch (self->kind) {
    case SIM_CU_UP:
        item.e2_node_component_interface_type = E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_E1;
        id->choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_E1;
        id->e2_node_component_interface_type_e1.gnb_cu_up_id = UNIT_ID;
        break;
    case SIM_DU:
        item.e2_node_component_interface_type = E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_F1;
        id->choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_F1;
        id->e2_node_component_interface_type_f1.gnb_du_id = UNIT_ID;
        break;
    case SIM_ENB:
        item.e2_node_component_interface_type = E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_S1;
        id->choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_S1;
        id->e2_node_component_interface_type_s1.mme_name = text_of("simulated-mme");
        break;
    case SIM_EN_GNB:
        item.e2_node_component_interface_type = E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_X2;
        id->choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_X2;
        id->e2_node_component_interface_type_x2 = (e2ap_e2_node_component_interface_x2){
            .has_global_en_gnb_id = true, .global_en_gnb_id = en_gnb_id(self, arena)};
        break;
    default:
        item.e2_node_component_interface_type = E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_NG;
        id->choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_NG;
        id->e2_node_component_interface_type_ng.amf_name = text_of("simulated-amf");
    }
    return item;
}

static e2sm_guami guami_of(const sim_identity *self, asn_arena *arena)
{
    return (e2sm_guami){plmn_of(self), new_bits(1, 8, arena), new_bits(1, 10, arena), new_bits(1, 6, arena)};
}

static e2sm_ue_id_gnb gnb_ue(const sim_identity *self, uint32_t number, asn_arena *arena)
{
    e2sm_ue_id_gnb id = {.amf_ue_ngap_id = number, .guami = guami_of(self, arena)};
    if (self->kind != SIM_CU_CP)
        return id;
    id.has_gnb_cu_ue_f1ap_id_list = id.has_gnb_cu_cp_ue_e1ap_id_list = true;
    id.gnb_cu_ue_f1ap_id_list.count = id.gnb_cu_cp_ue_e1ap_id_list.count = 1;
    ARENA_LIST(arena, id.gnb_cu_ue_f1ap_id_list, 1)->gnb_cu_ue_f1ap_id = number;
    ARENA_LIST(arena, id.gnb_cu_cp_ue_e1ap_id_list, 1)->gnb_cu_cp_ue_e1ap_id = number;
    return id;
}

e2sm_ue_id identity_of_ue(const sim_identity *self, uint32_t number, asn_arena *arena)
{
    static const uint8_t mme_group[] = {0, 1}, mme_code[] = {1};
    switch (self->kind) {
    case SIM_CU_UP:
        return (e2sm_ue_id){.choice = E2SM_UE_ID_GNB_CU_UP_UE_ID, .gnb_cu_up_ue_id.gnb_cu_cp_ue_e1ap_id = number};
    case SIM_DU:
        return (e2sm_ue_id){.choice = E2SM_UE_ID_GNB_DU_UE_ID, .gnb_du_ue_id.gnb_cu_ue_f1ap_id = number};
    case SIM_ENB:
        return (e2sm_ue_id){
            .choice = E2SM_UE_ID_ENB_UE_ID,
            .enb_ue_id = {.mme_ue_s1ap_id = number, .gummei = {plmn_of(self), {mme_group, 2}, {mme_code, 1}}}};
    case SIM_NG_ENB:
        return (e2sm_ue_id){.choice = E2SM_UE_ID_NG_ENB_UE_ID,
                            .ng_enb_ue_id = {.amf_ue_ngap_id = number, .guami = guami_of(self, arena)}};
    case SIM_EN_GNB: {
        e2sm_enb_id master = {.choice = E2SM_ENB_ID_MACRO_ENB_ID,
                              .macro_enb_id = new_bits(self->base_station, ENB_ID_BITS, arena)};
        return (e2sm_ue_id){.choice = E2SM_UE_ID_EN_GNB_UE_ID,
                            .en_gnb_ue_id = {.m_enb_ue_x2ap_id = number, .global_enb_id = {plmn_of(self), master}}};
    }
    default:
        return (e2sm_ue_id){.choice = E2SM_UE_ID_GNB_UE_ID, .gnb_ue_id = gnb_ue(self, number, arena)};
    }
}

int64_t ue_number_of(const e2sm_ue_id *id)
{
    switch (id->choice) {
    case E2SM_UE_ID_GNB_UE_ID:
        return id->gnb_ue_id.amf_ue_ngap_id;
    case E2SM_UE_ID_GNB_DU_UE_ID:
        return id->gnb_du_ue_id.gnb_cu_ue_f1ap_id;
    case E2SM_UE_ID_GNB_CU_UP_UE_ID:
        return id->gnb_cu_up_ue_id.gnb_cu_cp_ue_e1ap_id;
    case E2SM_UE_ID_NG_ENB_UE_ID:
        return id->ng_enb_ue_id.amf_ue_ngap_id;
    case E2SM_UE_ID_NG_ENB_DU_UE_ID:
        return id->ng_enb_du_ue_id.ng_enb_cu_ue_w1ap_id;
    case E2SM_UE_ID_EN_GNB_UE_ID:
        return id->en_gnb_ue_id.m_enb_ue_x2ap_id;
    case E2SM_UE_ID_ENB_UE_ID:
        return id->enb_ue_id.mme_ue_s1ap_id;
    default:
        return -1;
    }
}
