/* e2term's metrics. No label names a node or an xApp, so the number of series is fixed. */
#include "asn1/value.h"
#include "e2term/e2term.h"

static void add_messages(const e2term *term, json_t *families)
{
    static const char *const outcomes[] = {"initiating", "successful", "unsuccessful"};
    json_t *samples = metric_family(families, "lyric_e2_messages_total", "counter",
                                    "E2AP messages, by direction, procedure and outcome.");
    for (size_t kind = 0; kind < E2AP_MESSAGE_KINDS; kind++) {
        const char *procedure = kind ? e2ap_messages[kind].procedure : "unknown";
        const char *outcome = kind ? outcomes[e2ap_messages[kind].outcome] : "unknown";
        if (term->counts.received[kind])
            metric_sample(samples, LABELS("direction", "in", "procedure", procedure, "outcome", outcome),
                          term->counts.received[kind]);
        if (term->counts.sent[kind])
            metric_sample(samples, LABELS("direction", "out", "procedure", procedure, "outcome", outcome),
                          term->counts.sent[kind]);
    }
}

static void add_drops(const e2term *term, json_t *families)
{
    static const char *const reasons[DROP_REASONS] = {"slow_xapp", "no_subscription", "malformed", "oversize",
                                                      "slow_node", "manager_away",    "error_rate"};
    json_t *samples =
        metric_family(families, "lyric_dropped_total", "counter", "Messages that went no further, by reason.");
    for (size_t reason = 0; reason < DROP_REASONS; reason++)
        metric_sample(samples, LABELS("reason", reasons[reason]), term->counts.dropped[reason]);
    metric_sample(metric_family(families, "lyric_indications_delivered_total", "counter",
                                "Indications queued for an xApp, counted once for each xApp."),
                  NO_LABELS, term->counts.delivered);
}

static void add_queues(const e2term *term, json_t *families)
{
    uint64_t associations = 0;
    uint64_t to_nodes = 0;
    uint64_t to_xapps = 0;
    EACH_LISTED (remote, term->peers) {
        associations++;
        to_nodes += association_queued(remote->assoc);
    }
    EACH_HASHED (xapp, term->channels)
        to_xapps += channel_queued(xapp);
    json_t *samples =
        metric_family(families, "lyric_queue_bytes", "gauge", "Bytes that wait in e2term, by whom they are for.");
    metric_sample(samples, LABELS("queue", "nodes"), to_nodes);
    metric_sample(samples, LABELS("queue", "xapps"), to_xapps);
    metric_sample(samples, LABELS("queue", "e2mgr"), term->e2mgr.held_bytes);
    metric_sample(samples, LABELS("queue", "submgr"), term->submgr.held_bytes);
    metric_sample(metric_family(families, "lyric_e2_associations", "gauge", "SCTP associations."), NO_LABELS,
                  associations);
    metric_sample(metric_family(families, "lyric_claims", "gauge", "Claims that xApps hold."), NO_LABELS,
                  HASH_COUNT(term->claims));
}

static void add_requests(const e2term *term, json_t *families)
{
    static const char *const procedures[] = {"RICcontrol", "RICquery"};
    json_t *results =
        metric_family(families, "lyric_requests_total", "counter", "Controls and queries of xApps, by result.");
    json_t *durations = metric_family(families, "lyric_request_duration_seconds", "histogram",
                                      "From a control or query being sent to the node's answer.");
    for (size_t i = 0; i < COUNT_OF(procedures); i++) {
        for (int status = 0; status < STATUSES; status++)
            if (!status || term->counts.results[i][status])
                metric_sample(results,
                              LABELS("procedure", procedures[i], "result", asn_enum_name(&bus_status_type, status)),
                              term->counts.results[i][status]);
        metric_histogram(durations, "procedure", procedures[i], &term->counts.durations[i]);
    }
}

void metrics_command(admin_request *asked, void *user)
{
    json_t *families = json_array();
    add_messages(user, families);
    add_drops(user, families);
    add_queues(user, families);
    add_requests(user, families);
    metrics_answer(asked, families);
}
