/* Checks and copies a request: all that can be known without a node. */
#include "xapp-sdk/kpm/private.h"

enum { DEFAULT_PERIOD_MS = 1000 };

_Static_assert((int)LYRIC_KPM_TEST_GBR == KPM_TEST_COND_TYPE_GBR && (int)LYRIC_KPM_TEST_QCI == KPM_TEST_COND_TYPE_QCI &&
                   (int)LYRIC_KPM_PRESENT == KPM_TEST_COND_EXPRESSION_PRESENT,
               "tests other than the slice's, and comparisons, are numbered as the schema's are");

bool kpm_order_suits(const kpm_order *order, uint32_t style)
{
    if (order->request.style && style != order->request.style)
        return false;
    switch (style) {
    case LYRIC_KPM_NODE:
        return !order->ues.count && !order->conditions.count && !order->request.per_ue;
    case LYRIC_KPM_ONE_UE:
        return order->ues.count == 1;
    case LYRIC_KPM_UES_BY_METRIC:
        /* Its labels select UEs; they do not each give a sample. */
        return !order->ues.count && order->labels.count == 1;
    case LYRIC_KPM_MATCHING_UES:
        return !order->ues.count;
    case LYRIC_KPM_LISTED_UES:
        return order->ues.count > 1;
    default:
        return false;
    }
}

static lyric_status read_slice(asn_arena *arena, lyric_slice slice, kpm_test_cond_info *test)
{
    if (slice.sd >> 24 || (slice.sd && !slice.has_sd))
        return xapp_fail(LYRIC_INVALID, "a slice's sd has at most 24 bits, and needs has_sd");
    uint8_t *octets = asn_arena_alloc(arena, 4);
    if (!octets)
        return kpm_no_memory();
    octets_of((uint32_t)slice.sst << 24 | slice.sd, 4, octets);
    test->test_type.choice = KPM_TEST_COND_TYPE_SNSSAI;
    test->test_value.choice = KPM_TEST_COND_VALUE_VALUE_OCT_S;
    test->test_value.value_oct_s = (asn_octets){octets, slice.has_sd ? 4 : 1};
    return LYRIC_OK;
}

static lyric_status read_condition(asn_arena *arena, const lyric_kpm_condition *condition,
                                   kpm_matching_ue_cond_per_sub_item *item)
{
    lyric_status status = XAPP_CHECK_RESERVED(condition, "lyric_kpm_condition");
    if (status)
        return status;
    if ((unsigned)condition->test > LYRIC_KPM_TEST_QCI || (unsigned)condition->comparison > LYRIC_KPM_PRESENT)
        return xapp_fail(LYRIC_INVALID, "a condition's test or comparison is none of those in <lyric/kpm.h>");

    item->has_logical_or = condition->or_next;
    kpm_test_cond_info *test = &item->test_cond_info;
    test->has_test_expr = true;
    test->test_expr = (kpm_test_cond_expression)condition->comparison;
    test->has_test_value = condition->comparison != LYRIC_KPM_PRESENT;
    if (condition->test == LYRIC_KPM_TEST_SLICE)
        return read_slice(arena, condition->slice, test);
    test->test_type.choice = (kpm_test_cond_type_alternative)condition->test;
    if (condition->test == LYRIC_KPM_TEST_IS_STATIONARY || condition->test == LYRIC_KPM_TEST_IS_CAT_M)
        test->test_value = (kpm_test_cond_value){KPM_TEST_COND_VALUE_VALUE_BOOL, .value_bool = condition->value};
    else
        test->test_value = (kpm_test_cond_value){KPM_TEST_COND_VALUE_VALUE_INT, .value_int = condition->value};
    return LYRIC_OK;
}

/* Which UEs and which cell. */
static lyric_status read_scope(kpm_order *order, const lyric_kpm_request *request)
{
    if (request->ue_count > LYRIC_KPM_MAX_ITEMS || request->condition_count > LYRIC_KPM_MAX_ITEMS)
        return xapp_fail(LYRIC_INVALID, "the request has more than %d UEs or conditions", LYRIC_KPM_MAX_ITEMS);
    if (!request->ues != !request->ue_count || !request->conditions != !request->condition_count)
        return xapp_fail(LYRIC_INVALID, "set ues together with ue_count, and conditions with condition_count");
    if (request->ues && request->conditions)
        return xapp_fail(LYRIC_INVALID, "the request has both UEs and conditions; KPM takes one or the other");

    asn_arena *arena = &order->arena;
    order->ues.count = request->ue_count;
    order->conditions.count = request->condition_count;
    if (!KPM_NEW(arena, order->ues.items, request->ue_count) ||
        !KPM_NEW(arena, order->conditions.items, request->condition_count))
        return kpm_no_memory();
    lyric_status status = LYRIC_OK;
    for (size_t i = 0; !status && i < request->ue_count; i++)
        status = ue_to_e2sm(&request->ues[i], arena, &order->ues.items[i].ue_id);
    for (size_t i = 0; !status && i < request->condition_count; i++)
        status = read_condition(arena, &request->conditions[i], &order->conditions.items[i]);
    if (status || !request->cell)
        return status;
    order->request.cell = asn_arena_copy(arena, request->cell, sizeof *request->cell);
    return order->request.cell ? cell_to_e2sm(request->cell, arena, &order->cell) : kpm_no_memory();
}

static lyric_status read_lists(kpm_order *order, const lyric_kpm_request *request)
{
    lyric_status status = kpm_split(&order->arena, request->nodes ? request->nodes : "*", ',', "nodes", &order->nodes);
    if (status || (status = kpm_split(&order->arena, request->metrics, ',', "metrics", &order->metrics)))
        return status;
    if (!order->nodes.count)
        return xapp_fail(LYRIC_INVALID, "the request names no node; \"*\" means all of them");
    for (size_t i = 0; i < order->metrics.count; i++)
        for (size_t j = 0; j < i; j++)
            if (!strcmp(order->metrics.items[i], order->metrics.items[j]))
                return xapp_fail(LYRIC_INVALID, "the request names %s twice", order->metrics.items[i]);
    return kpm_labels_parse(&order->arena, request->labels, &order->labels);
}

lyric_status kpm_order_read(kpm_order *order, const lyric_kpm_request *request)
{
    *order = (kpm_order){.request = *request};
    asn_arena_init(&order->arena, KPM_MEMORY_LIMIT);
    lyric_kpm_request *copy = &order->request;
    copy->nodes = copy->metrics = copy->labels = NULL;
    copy->ues = NULL;
    copy->conditions = NULL;
    if (!copy->period_ms)
        copy->period_ms = DEFAULT_PERIOD_MS;
    if (!copy->granularity_ms)
        copy->granularity_ms = copy->period_ms;

    lyric_status status = XAPP_CHECK_RESERVED(request, "lyric_kpm_request");
    if (status || (status = read_lists(order, request)) || (status = read_scope(order, request)))
        return status;
    if (copy->period_ms % copy->granularity_ms)
        return xapp_fail(LYRIC_INVALID, "a granularity of %u ms does not divide the period of %u ms",
                         copy->granularity_ms, copy->period_ms);
    if (copy->style && !kpm_order_suits(order, copy->style))
        return xapp_fail(LYRIC_INVALID,
                         "style %d does not suit the request: 1 is not per UE, 2 takes one UE, 3 takes conditions and "
                         "one set of labels, 4 takes conditions, and 5 takes two UEs or more",
                         (int)copy->style);
    return LYRIC_OK;
}
