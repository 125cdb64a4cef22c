/*
 * The KPM layer. An order is the user's request, checked and copied. A plan is what that order means for one node.
 * Functions that return a lyric_status have set lyric_error when it is not LYRIC_OK.
 */
#pragma once

#include <lyric/kpm.h>

#include "asn1/arena.h"
#include "asn1/buffer.h"
#include "common/text.h"
#include "schema/kpm.h"
#include "xapp-sdk/layer.h"
#include "xapp-sdk/model.h"
#include "xapp-sdk/ue.h"

/* Of each arena: a definition's, an order's, a plan's and a report's. */
enum { KPM_MEMORY_LIMIT = 64 * MIB };

#define KPM_NEW(arena, pointer, count) ((pointer) = asn_arena_alloc(arena, (count) * sizeof *(pointer)))

static inline lyric_status kpm_no_memory(void)
{
    return xapp_fail(LYRIC_NO_MEMORY, "no memory for KPM");
}

/* IDs are extensible. One that does not fit counts as none, so that it is not taken for another. */
static inline uint32_t kpm_metric_id(int64_t id)
{
    return id > 0 && id <= UINT32_MAX ? (uint32_t)id : 0;
}

/* ---- text.c ---- */

typedef struct {
    char **items;
    size_t count;
} kpm_words;

/* Splits and trims, leaving out empty items. `what` names the list in an error. `text` may be NULL. */
lyric_status kpm_split(asn_arena *arena, const char *text, char separator, const char *what, kpm_words *words);

/* ---- labels.c ---- */

/* Never empty: with no labels, it holds noLabel. */
lyric_status kpm_labels_parse(asn_arena *arena, const char *text, kpm_label_info_list *list);
/* Adds the label's keys to `before`. NULL when memory runs out. */
const char *kpm_label_text(asn_arena *arena, const char *before, const kpm_measurement_label *label);

/* ---- function.c ---- */

typedef struct {
    lyric_kpm_function public;
    kpm_ran_function_description decoded; /* its styles and metrics are in the order of the public ones */
    asn_arena arena;
} kpm_catalog;

/* `owner` starts the error's text. The catalog is to be freed even after a failure. */
lyric_status kpm_catalog_read(kpm_catalog *catalog, lyric_bytes definition, const char *owner);

/* ---- order.c ---- */

typedef struct {
    lyric_kpm_request request; /* with its defaults filled in, and no pointer into the user's memory */
    kpm_words nodes, metrics;
    kpm_label_info_list labels;
    kpm_matching_ue_id_per_sub_list ues;
    kpm_matching_ue_cond_per_sub_list conditions;
    e2sm_cgi cell;
    asn_arena arena;
} kpm_order;

/* The order is to be freed even after a failure. */
lyric_status kpm_order_read(kpm_order *order, const lyric_kpm_request *request);
bool kpm_order_suits(const kpm_order *order, uint32_t style);

/* ---- plan.c, action.c ---- */

typedef struct {
    const kpm_order *order;
    kpm_catalog catalog; /* whose arena also holds the rest */
    uint32_t function_id;
    lyric_kpm_style style;
    bool like_oai;
    kpm_measurement_info_list measurements;
    struct {
        lyric_kpm_metric *items;
        size_t count;
    } by_id;             /* the style's metrics that have an ID, in its order */
    const char *missing; /* says which metrics the node lacks, or NULL */
    asn_buffer trigger, action;
} kpm_plan;

/* Fails if the node has none of the metrics. The plan is to be freed even after a failure. */
lyric_status kpm_plan_make(kpm_plan *plan, const kpm_order *order, const lyric_node *node);
lyric_status kpm_plan_encode(kpm_plan *plan);
/* NULL if the style has no metric of that ID. */
const char *kpm_plan_metric_name(const kpm_plan *plan, int64_t id);
void kpm_plan_free(kpm_plan *plan);

/* ---- header.c, samples.c, decoder.c ---- */

struct lyric_kpm_decoder {
    asn_arena arena;
    lyric_kpm_report report;
};

/* Sets the report's stamp, times and sender, or its flaw. It needs received_us. False when memory runs out. */
bool kpm_header_read(asn_arena *arena, lyric_bytes header, lyric_kpm_report *report);

/* Sets the report's format and samples. It needs the times. `plan` supplies what a message leaves out, or is NULL. */
lyric_status kpm_samples_read(asn_arena *arena, const kpm_indication_message *message, const kpm_plan *plan,
                              lyric_kpm_report *report);

/* Fills decoder->report. */
lyric_status kpm_decode(lyric_kpm_decoder *decoder, const lyric_indication *indication, const kpm_plan *plan);
