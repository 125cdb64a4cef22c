/*
 * Measurements: E2SM-KPM v02.03 and v03.00, and what later versions have in common with them.
 * The rules of xapp.h on threads, callbacks and growth hold here too. Text that comes from a node is printable ASCII.
 */

/* Outside the guard, since xapp.h ends by including this header. */
#include <lyric/xapp.h>

#ifndef LYRIC_KPM_H
#define LYRIC_KPM_H

#include <lyric/ue.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- What a node offers ---- */

/* Numbered as KPM's REPORT styles are. */
typedef enum lyric_kpm_style {
    LYRIC_KPM_ANY_STYLE,
    LYRIC_KPM_NODE,          /* the whole node, or one cell */
    LYRIC_KPM_ONE_UE,        /* one named UE */
    LYRIC_KPM_UES_BY_METRIC, /* the UEs that meet conditions, reported metric by metric */
    LYRIC_KPM_MATCHING_UES,  /* the same, reported UE by UE */
    LYRIC_KPM_LISTED_UES     /* two or more named UEs */
} lyric_kpm_style;

typedef struct lyric_kpm_metric {
    const char *name;
    uint32_t id; /* 0 if the node gave none */
    uint64_t reserved[4];
} lyric_kpm_metric;

typedef struct lyric_kpm_offer {
    uint32_t style; /* a lyric_kpm_style, or one of a later version */
    const char *name;
    const lyric_kpm_metric *metrics;
    size_t metric_count;
    uint64_t reserved[4];
} lyric_kpm_offer;

typedef struct lyric_kpm_function {
    const char *name; /* such as "ORAN-E2SM-KPM" */
    const char *description;
    const lyric_kpm_offer *offers; /* one for each style */
    size_t offer_count;
} lyric_kpm_function;

/* The node's KPM function, or NULL. It lives as long as `node`. */
LYRIC_API const lyric_function *lyric_kpm_find(const lyric_node *node);

/* Reads a function's definition into a copy that is yours to free. LYRIC_BAD_ANSWER if it does not decode. */
LYRIC_API lyric_status lyric_kpm_function_read(lyric_bytes definition, lyric_kpm_function **function);
LYRIC_API void lyric_kpm_function_free(lyric_kpm_function *function); /* takes NULL */

/* ---- Reports ---- */

typedef enum lyric_kpm_value_kind { LYRIC_KPM_NO_VALUE, LYRIC_KPM_INTEGER, LYRIC_KPM_REAL } lyric_kpm_value_kind;

typedef struct lyric_kpm_sample {
    const char *metric;     /* "#7" if only its ID is known; empty if nothing names it */
    const char *labels;     /* such as "sst=1,5qi=9", or empty: see lyric_kpm_request */
    const lyric_ue *ue;     /* NULL unless it is about one UE */
    const char *ue_name;    /* as lyric_ue_text gives it, or empty */
    const lyric_cell *cell; /* that of the request, or NULL */
    double value;           /* exact for an integer; NaN for LYRIC_KPM_NO_VALUE */
    lyric_kpm_value_kind kind;
    bool incomplete;         /* the node does not vouch for it */
    int64_t time_us;         /* when its granularity period began: counted from start_us, else from received_us */
    uint32_t granularity_ms; /* 0 if not known */
    uint32_t metric_id;      /* 0 unless the report names it by ID */
    uint64_t reserved[4];
} lyric_kpm_sample;

/* Nodes differ in what they put in a time stamp, and do not say. The reading is the one that fits the receive time. */
typedef enum lyric_kpm_clock {
    LYRIC_KPM_CLOCK_UNKNOWN,
    LYRIC_KPM_CLOCK_NTP, /* seconds since 1900, with a fraction if there are 8 octets */
    LYRIC_KPM_CLOCK_UNIX_SECONDS,
    LYRIC_KPM_CLOCK_UNIX_US /* of which 4 octets hold only the low bits; the receive time gives the rest */
} lyric_kpm_clock;

typedef struct lyric_kpm_report {
    lyric_handle subscription;
    const char *node;
    const lyric_kpm_sample *samples;
    size_t count;
    uint32_t format;   /* of the message: 1 to 3 */
    lyric_bytes stamp; /* as sent: 4 or 8 octets, or none if the header does not decode */
    lyric_kpm_clock clock;
    int64_t start_us;    /* the stamp in Unix microseconds, by the node's clock; 0 for LYRIC_KPM_CLOCK_UNKNOWN */
    int64_t received_us; /* by the RIC's clock */
    const char *sender_name, *sender_type, *vendor; /* empty if not sent */
    const char *flaw;                               /* what was wrong, though the samples could be read; or empty */
} lyric_kpm_report;

/* The number of a label such as "5qi", or 1 for one that has none, such as "avg". False if the sample lacks it. */
LYRIC_API bool lyric_kpm_label(const lyric_kpm_sample *sample, const char *key, int64_t *value);

/* Decodes indications that came by another way. It reuses its memory, and is used by one thread at a time. */
typedef struct lyric_kpm_decoder lyric_kpm_decoder;

LYRIC_API lyric_status lyric_kpm_decoder_open(lyric_kpm_decoder **decoder);
LYRIC_API void lyric_kpm_decoder_close(lyric_kpm_decoder *decoder); /* takes NULL */

/*
 * `received_us` is when the bytes arrived, or 0 for now. `*report` has an empty node, and stays valid until the
 * decoder's next use. LYRIC_BAD_ANSWER if the message does not decode. A report may take up to 64 MiB.
 */
LYRIC_API lyric_status lyric_kpm_decode(lyric_kpm_decoder *decoder, lyric_bytes header, lyric_bytes message,
                                        int64_t received_us, const lyric_kpm_report **report);

/* ---- Subscriptions ---- */

typedef enum lyric_kpm_test {
    LYRIC_KPM_TEST_SLICE,
    LYRIC_KPM_TEST_GBR,
    LYRIC_KPM_TEST_AMBR,
    LYRIC_KPM_TEST_IS_STATIONARY,
    LYRIC_KPM_TEST_IS_CAT_M,
    LYRIC_KPM_TEST_RSRP,
    LYRIC_KPM_TEST_RSRQ,
    LYRIC_KPM_TEST_UL_RSRP,
    LYRIC_KPM_TEST_CQI,
    LYRIC_KPM_TEST_5QI,
    LYRIC_KPM_TEST_QCI
} lyric_kpm_test;

typedef enum lyric_kpm_comparison {
    LYRIC_KPM_EQUAL,
    LYRIC_KPM_GREATER,
    LYRIC_KPM_LESS,
    LYRIC_KPM_CONTAINS,
    LYRIC_KPM_PRESENT
} lyric_kpm_comparison;

/* Selects UEs. For those of one slice, {.slice = {.sst = 1}} is enough. */
typedef struct lyric_kpm_condition {
    lyric_kpm_test test;
    lyric_kpm_comparison comparison;
    lyric_slice slice; /* for LYRIC_KPM_TEST_SLICE */
    int64_t value;     /* for the others */
    bool or_next;      /* joins it to the next condition by "or", not "and" */
    uint64_t reserved[4];
} lyric_kpm_condition;

typedef enum lyric_kpm_event_kind {
    LYRIC_KPM_SUBSCRIBED,
    LYRIC_KPM_FAILED,          /* no reports from this node; see lyric_kpm_subscribe for when it is asked again */
    LYRIC_KPM_METRICS_MISSING, /* the node is asked for the others */
    LYRIC_KPM_BAD_REPORT,      /* one did not decode; the subscription goes on */
    LYRIC_KPM_INTERRUPTED,     /* these three are as in lyric_event_kind */
    LYRIC_KPM_RESTORED,
    LYRIC_KPM_DROPPED
} lyric_kpm_event_kind;

/* What happens at one node. None of it ends the subscription as a whole. */
typedef struct lyric_kpm_event {
    lyric_kpm_event_kind kind;
    lyric_handle subscription;
    const char *node;
    const char *message; /* for people; never empty, and it names the node */
    lyric_status status;
    lyric_cause cause;     /* the node's, if it gave one */
    lyric_kpm_style style; /* the one chosen for this node, if any */
    uint64_t dropped;
} lyric_kpm_event;

enum { LYRIC_KPM_MAX_ITEMS = 1024 }; /* of a request's metrics, label sets, UEs, and conditions */

typedef struct lyric_kpm_request {
    /* Names and shell patterns, with commas between: "gnbd_*, gnb_001_001_00019b". By default "*". */
    const char *nodes;
    /* Names with commas between. By default, all that the node offers in the chosen style. */
    const char *metrics;
    uint32_t period_ms;      /* between reports; by default 1000 */
    uint32_t granularity_ms; /* between samples; it divides the period, and by default equals it */

    /*
     * By default, of the node's styles that suit the fields below, the one with most of the metrics. With none of
     * those fields set that is LYRIC_KPM_NODE, unless the node has more of the metrics for each UE.
     */
    lyric_kpm_style style;
    bool per_ue; /* only styles that report each UE suit */
    const lyric_ue *ues;
    size_t ue_count;
    /*
     * By default every UE that is in a slice, or on a node like OAI's (see `unguarded`), those of SST 1.
     * srsRAN's DU admits any conditions, and reports all its UEs.
     */
    const lyric_kpm_condition *conditions;
    size_t condition_count;
    const lyric_cell *cell;

    /*
     * Sets of labels, each of which gives a sample of each metric: "sst=1,5qi=9; sst=2". By default there are none.
     * With a number: plmn, sst, sd, 5qi, qfi, qci, qci_max, qci_min, arp_max, arp_min, bitrate_range, mu_mimo_layer,
     * bin_x, bin_y, bin_z, ssb, beamforming_mode, mimo_mode. Without: sum, min, max, avg, override, start, end.
     * srsRAN's DU refuses all of them.
     */
    const char *labels;

    /*
     * OAI's gNB aborts on a period over 10 s, and in style 4 on labels or on conditions other than one slice. So those
     * are refused for a node that looks like it, by offering style 4 but not 2, 3 or 5. This sends them all the same.
     */
    bool unguarded;

    void (*on_report)(const lyric_kpm_report *report, void *user);
    void (*on_event)(const lyric_kpm_event *event, void *user); /* may be NULL */
    void *user;
    uint64_t reserved[16];
} lyric_kpm_request;

/*
 * Subscribes to each node that fits, now or later, until lyric_unsubscribe. `handle` may be NULL.
 *
 * A node that is given by its plain name must be connected and offer all that is asked, or this call fails and
 * lyric_error suggests the nearest name. A node that fits a pattern is asked for the metrics that it has, and is passed
 * over if it has no KPM function. How each node answers goes to on_event.
 *
 * After a failure, a node is asked again when it next connects or changes. After LYRIC_BUSY, LYRIC_UNREACHABLE or
 * LYRIC_REJECTED it is also asked after a pause, which doubles from a second to a minute. The last is also the status
 * when the node itself ends the subscription. A node that goes down or stays silent when asked, three times running,
 * is not asked again until its functions change.
 */
LYRIC_API lyric_status lyric_kpm_subscribe(lyric_xapp *app, const lyric_kpm_request *request, lyric_handle *handle);

#ifdef __cplusplus
}
#endif

#endif
