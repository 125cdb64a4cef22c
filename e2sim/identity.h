/* The kinds of node, and how each names itself, its cells and its UEs. Values point into the identity and the arena. */
#pragma once

#include "asn1/arena.h"
#include "common/base.h"
#include "schema/e2ap.h"
#include "schema/e2sm.h"

typedef enum { SIM_GNB, SIM_CU_CP, SIM_CU_UP, SIM_DU, SIM_ENB, SIM_NG_ENB, SIM_EN_GNB, SIM_KINDS } sim_kind;

/* The protocol layers that a node holds decide what it can measure. */
enum { LAYER_RRC = 1, LAYER_PDCP = 2, LAYER_RLC_MAC = 4, ALL_LAYERS = 7 };

/* A macro eNB ID has 20 bits, the fewest of all kinds. */
enum { MAX_BASE_STATION_ID = 0xFFFFF };

typedef struct {
    sim_kind kind;
    uint8_t plmn[3];
    uint32_t base_station; /* the gNB ID or eNB ID, which the parts of a split gNB share */
} sim_identity;

unsigned identity_layers(const sim_identity *self);
bool identity_is_lte(const sim_identity *self);
bool identity_has_plmn(const sim_identity *self, asn_octets plmn);
/* Cells are counted from 0 here, and from 1 in their identities. */
e2sm_cgi identity_of_cell(const sim_identity *self, unsigned cell, asn_arena *arena);
bool identity_find_cell(const sim_identity *self, const e2sm_cgi *id, asn_arena *arena, unsigned *cell);

e2ap_global_e2_node_id identity_global_id(const sim_identity *self, asn_arena *arena);
e2ap_e2_node_component_config_addition_item identity_component(const sim_identity *self, asn_arena *arena);
e2sm_ue_id identity_of_ue(const sim_identity *self, uint32_t number, asn_arena *arena);

/* The number of the UE that an ID of any form names, or -1. */
int64_t ue_number_of(const e2sm_ue_id *id);
