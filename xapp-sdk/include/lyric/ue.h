/* How service models name UEs, cells and slices. These structs hold no pointers: copy and keep them freely. */

/* Outside the guard, since xapp.h ends by including the headers that need this one. */
#include <lyric/xapp.h>

#ifndef LYRIC_UE_H
#define LYRIC_UE_H

#ifdef __cplusplus
extern "C" {
#endif

/* The forms of E2SM's UE ID, each named for the kind of node that uses it, with the fields that it needs. */
typedef enum lyric_ue_kind {
    LYRIC_UE_UNKNOWN,   /* a form that this release cannot read or send */
    LYRIC_UE_GNB,       /* core_id, core */
    LYRIC_UE_GNB_DU,    /* one F1AP ID */
    LYRIC_UE_GNB_CU_UP, /* one E1AP ID */
    LYRIC_UE_NG_ENB,    /* core_id, core */
    LYRIC_UE_NG_ENB_DU, /* w1ap_id */
    LYRIC_UE_EN_GNB,    /* x2ap_id, node */
    LYRIC_UE_ENB        /* core_id, core */
} lyric_ue_kind;

/* A GUAMI, or for LYRIC_UE_ENB a GUMMEI. */
typedef struct lyric_ue_core {
    uint8_t plmn[3]; /* as on the wire */
    uint8_t amf_region;
    uint16_t amf_set;
    uint8_t amf_pointer;
    uint8_t mme_code;
    uint16_t mme_group;
} lyric_ue_core;

typedef struct lyric_ue_node {
    uint8_t plmn[3]; /* as on the wire */
    uint8_t id_bits; /* 0 if there is no node */
    uint32_t id;
} lyric_ue_node;

enum { LYRIC_UE_MAX_IDS = 4, LYRIC_UE_TEXT_SIZE = 64 };

/* Take one from a report to name the same UE in a request. Fields that its kind does not have are ignored. */
typedef struct lyric_ue {
    lyric_ue_kind kind;
    uint8_t f1ap_count, e1ap_count;
    bool has_ran_ue_id, has_w1ap_id, has_xnap_id, has_x2ap_id, has_x2ap_extension;
    uint64_t core_id; /* AMF UE NGAP ID, or for LYRIC_UE_ENB the MME UE S1AP ID */
    lyric_ue_core core;
    uint32_t f1ap_ids[LYRIC_UE_MAX_IDS]; /* gNB-CU UE F1AP IDs */
    uint32_t e1ap_ids[LYRIC_UE_MAX_IDS]; /* gNB-CU-CP UE E1AP IDs; of a longer list, the first */
    uint32_t w1ap_id, xnap_id, x2ap_id;
    int64_t x2ap_extension;
    uint64_t ran_ue_id;
    lyric_ue_node node;        /* the Global gNB, ng-eNB or eNB ID */
    lyric_ue_node ng_ran_node; /* the Global NG-RAN Node ID */
    uint64_t reserved[4];
} lyric_ue;

/* The identifier that tells it from its node's other UEs, such as "f1ap:3"; empty for NULL. Returns `text`. */
LYRIC_API char *lyric_ue_text(const lyric_ue *ue, char text[LYRIC_UE_TEXT_SIZE]);

typedef struct lyric_cell {
    char plmn[8]; /* MCC and MNC, such as "00101" */
    uint64_t id;  /* the NR cell identity of 36 bits, or the E-UTRA one of 28 */
    bool eutra;
    uint64_t reserved[2];
} lyric_cell;

/* An S-NSSAI. */
typedef struct lyric_slice {
    uint8_t sst;
    bool has_sd;
    uint32_t sd; /* 24 bits */
} lyric_slice;

#ifdef __cplusplus
}
#endif

#endif
