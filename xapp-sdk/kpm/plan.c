/* Chooses a style and the metrics for one node. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "xapp-sdk/kpm/oai.h"
#include "xapp-sdk/kpm/private.h"

enum { OAI_LONGEST_PERIOD_MS = 10000, MISSING_LISTED = 8 };

/* For styles that have as many of the metrics. Style 3 is last, since srsRAN reports only its first metric. */
static const lyric_kpm_style preference[] = {LYRIC_KPM_NODE, LYRIC_KPM_ONE_UE, LYRIC_KPM_LISTED_UES,
                                             LYRIC_KPM_MATCHING_UES, LYRIC_KPM_UES_BY_METRIC};

static const lyric_kpm_offer *find_offer(const kpm_plan *plan, lyric_kpm_style style)
{
    const lyric_kpm_function *function = &plan->catalog.public;
    for (size_t i = 0; i < function->offer_count; i++)
        if (function->offers[i].style == style)
            return &function->offers[i];
    return NULL;
}

static const lyric_kpm_metric *find_metric(const lyric_kpm_offer *offer, const char *name)
{
    for (size_t i = 0; i < offer->metric_count; i++)
        if (!strcmp(offer->metrics[i].name, name))
            return &offer->metrics[i];
    return NULL;
}

static size_t count_wanted(const kpm_order *order, const lyric_kpm_offer *offer)
{
    size_t count = order->metrics.count ? 0 : offer->metric_count;
    ASN_EACH (name, order->metrics)
        count += find_metric(offer, *name) != NULL;
    return count;
}

static const lyric_kpm_offer *choose_offer(const kpm_plan *plan)
{
    const lyric_kpm_offer *best = NULL;
    for (size_t i = 0; i < COUNT_OF(preference); i++) {
        const lyric_kpm_offer *offer = find_offer(plan, preference[i]);
        if (offer && kpm_order_suits(plan->order, offer->style) &&
            (!best || count_wanted(plan->order, offer) > count_wanted(plan->order, best)))
            best = offer;
    }
    return best;
}

static PRINTF_LIKE(2, 3) void append(problem *text, const char *format, ...)
{
    size_t size = strlen(text->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->text + size, sizeof text->text - size, format, arguments);
    va_end(arguments);
}

static lyric_status refuse_styles(const kpm_plan *plan, const char *node)
{
    problem offered = {""};
    for (size_t i = 0; i < plan->catalog.public.offer_count; i++)
        append(&offered, "%s%u", i ? ", " : "", plan->catalog.public.offers[i].style);
    return xapp_fail(LYRIC_INVALID, "%s offers no KPM style that suits the request (it offers %s)", node,
                     *offered.text ? offered.text : "none");
}

static void append_missing(const kpm_plan *plan, const char *name, problem *text)
{
    suggestion near = {.typed = name};
    const lyric_kpm_function *function = &plan->catalog.public;
    for (const lyric_kpm_offer *offer = function->offers; offer != function->offers + function->offer_count; offer++) {
        if (find_metric(offer, name)) {
            append(text, "%s in style %d (style %u has it)", name, (int)plan->style, offer->style);
            return;
        }
        for (size_t i = 0; i < offer->metric_count; i++)
            suggestion_offer(&near, offer->metrics[i].name);
    }
    append(text, "%s%s", name, suggestion_hint(&near));
}

/* By the node's own spelling, which need not be printable. */
static void add_measurement(kpm_plan *plan, const lyric_kpm_offer *offer, const lyric_kpm_metric *metric)
{
    const kpm_ric_report_style_item *style =
        &plan->catalog.decoded.ric_report_style_list.items[offer - plan->catalog.public.offers];
    asn_text name = style->meas_info_action_list.items[metric - offer->metrics].meas_name;
    plan->measurements.items[plan->measurements.count++] = (kpm_measurement_info_item){
        .meas_type = {KPM_MEASUREMENT_TYPE_MEAS_NAME, .meas_name = name},
        .label_info_list = plan->order->labels,
    };
}

static lyric_status choose_metrics(kpm_plan *plan, const lyric_kpm_offer *offer, const char *node)
{
    const kpm_order *order = plan->order;
    if (!KPM_NEW(&plan->catalog.arena, plan->measurements.items, count_wanted(order, offer)))
        return kpm_no_memory();
    for (size_t i = 0; !order->metrics.count && i < offer->metric_count; i++)
        add_measurement(plan, offer, &offer->metrics[i]);

    problem text = {""};
    size_t missing = 0;
    append(&text, "%s does not offer ", node);
    ASN_EACH (name, order->metrics) {
        const lyric_kpm_metric *metric = find_metric(offer, *name);
        if (metric) {
            add_measurement(plan, offer, metric);
        } else if (missing++ < MISSING_LISTED) {
            append(&text, "%s", missing > 1 ? ", " : "");
            append_missing(plan, *name, &text);
        }
    }
    if (!missing)
        return LYRIC_OK;
    if (missing > MISSING_LISTED)
        append(&text, " and %zu more", missing - MISSING_LISTED);
    append(&text, "; see `lyric node %s`", node);
    if (!plan->measurements.count)
        return xapp_fail(LYRIC_INVALID, "%s", text.text);
    plan->missing = model_string(&plan->catalog.arena, text_of(text.text));
    return plan->missing ? LYRIC_OK : kpm_no_memory();
}

static int compare_ids(const void *a, const void *b)
{
    uint32_t first = ((const lyric_kpm_metric *)a)->id, second = ((const lyric_kpm_metric *)b)->id;
    return (first > second) - (first < second);
}

/* A node chooses both how many metrics it offers and how many a report names, so they are not searched in turn. */
static lyric_status sort_by_id(kpm_plan *plan, const lyric_kpm_offer *offer)
{
    if (!KPM_NEW(&plan->catalog.arena, plan->by_id.items, offer->metric_count))
        return kpm_no_memory();
    for (size_t i = 0; i < offer->metric_count; i++)
        if (offer->metrics[i].id)
            plan->by_id.items[plan->by_id.count++] = offer->metrics[i];
    qsort(plan->by_id.items, plan->by_id.count, sizeof *plan->by_id.items, compare_ids);
    return LYRIC_OK;
}

const char *kpm_plan_metric_name(const kpm_plan *plan, int64_t id)
{
    lyric_kpm_metric key = {.id = kpm_metric_id(id)};
    const lyric_kpm_metric *metric = bsearch(&key, plan->by_id.items, plan->by_id.count, sizeof key, compare_ids);
    return metric ? metric->name : NULL;
}

/* What in the plan would abort OAI's gNB, or NULL. */
static const char *harm_to_oai(const kpm_plan *plan)
{
    const kpm_order *order = plan->order;
    if (order->request.period_ms > OAI_LONGEST_PERIOD_MS)
        return "a period over 10 s";
    if (plan->style != LYRIC_KPM_MATCHING_UES)
        return NULL;
    ASN_EACH (label, order->labels)
        if (!label->meas_label.has_no_label)
            return "labels";
    ASN_EACH (condition, order->conditions) {
        const kpm_test_cond_info *test = &condition->test_cond_info;
        if (order->conditions.count > 1 || condition->has_logical_or ||
            test->test_type.choice != KPM_TEST_COND_TYPE_SNSSAI || test->test_expr != KPM_TEST_COND_EXPRESSION_EQUAL)
            return "conditions other than one slice";
    }
    return NULL;
}

lyric_status kpm_plan_make(kpm_plan *plan, const kpm_order *order, const lyric_node *node)
{
    *plan = (kpm_plan){.order = order};
    const lyric_function *function = lyric_kpm_find(node);
    if (!function)
        return xapp_fail(LYRIC_UNKNOWN_FUNCTION, "%s has no KPM function; see `lyric node %s`", node->name, node->name);
    plan->function_id = function->id;
    lyric_status status = kpm_catalog_read(&plan->catalog, function->definition, node->name);
    if (status)
        return status;

    const lyric_kpm_offer *offer = choose_offer(plan);
    if (!offer)
        return refuse_styles(plan, node->name);
    plan->style = (lyric_kpm_style)offer->style;
    if ((status = choose_metrics(plan, offer, node->name)) || (status = sort_by_id(plan, offer)))
        return status;

    plan->like_oai = kpm_like_oai(&plan->catalog.public);
    const char *harm = plan->like_oai && !order->request.unguarded ? harm_to_oai(plan) : NULL;
    if (harm)
        return xapp_fail(LYRIC_INVALID, "%s looks like OAI's gNB, which aborts on %s; if it is not, set `unguarded`",
                         node->name, harm);
    return kpm_plan_encode(plan);
}

void kpm_plan_free(kpm_plan *plan)
{
    asn_arena_free(&plan->catalog.arena);
    asn_buffer_free(&plan->trigger);
    asn_buffer_free(&plan->action);
}
