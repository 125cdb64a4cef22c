/*
 * RAN control: E2SM-RC v01.03, what later versions have in common with it, and Query from v05.00.
 * The rules of xapp.h on threads, callbacks, requests and growth hold here too. Text from a node is printable ASCII.
 *
 * Nodes abort or stay silent when asked for what they lack. So a request is first checked against the node's function
 * definition: LYRIC_INVALID if that does not offer it, LYRIC_BAD_ANSWER if it does not decode. `unchecked` sends the
 * request all the same. No definition gives the types of values, so those are yours to get right.
 *
 * OAI's gNB also aborts on a control with a decision, a parameter with no value or no members, and a trigger with a UE,
 * a cell, conditions or an interface's message. Unless `unchecked` is set, those are refused for a node that looks like
 * it: see `unguarded` in kpm.h.
 */

/* Outside the guard, since xapp.h ends by including this header. */
#include <lyric/xapp.h>

#ifndef LYRIC_RC_H
#define LYRIC_RC_H

#include <lyric/ue.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- RAN parameters ---- */

typedef enum lyric_rc_kind {
    LYRIC_RC_NO_VALUE, /* also a value of a kind that this release does not know */
    LYRIC_RC_BOOLEAN,
    LYRIC_RC_INTEGER,
    LYRIC_RC_REAL,
    LYRIC_RC_BITS,
    LYRIC_RC_OCTETS,
    LYRIC_RC_TEXT,
    LYRIC_RC_STRUCTURE,
    LYRIC_RC_LIST
} lyric_rc_kind;

typedef enum lyric_rc_test {
    LYRIC_RC_EQUAL,
    LYRIC_RC_NOT_EQUAL,
    LYRIC_RC_GREATER,
    LYRIC_RC_LESS,
    LYRIC_RC_CONTAINS,
    LYRIC_RC_STARTS_WITH,
    LYRIC_RC_PRESENT, /* this and the following need no value */
    LYRIC_RC_CONFIGURED,
    LYRIC_RC_ROLLOVER,
    LYRIC_RC_NON_ZERO
} lyric_rc_test;

typedef struct lyric_rc_param lyric_rc_param;

typedef struct lyric_rc_params {
    const lyric_rc_param *items;
    size_t count;
} lyric_rc_params;

enum { LYRIC_RC_MAX_DEPTH = 16 }; /* of a tree that is sent; a list's entries count as a level */

/*
 * A list's members are its entries, which are structures with the ID 0. That holds where values are sent or received.
 * In a definition, a selection or a condition, a list's members are the parameters that its entries have.
 */
struct lyric_rc_param {
    uint32_t id;
    lyric_rc_kind kind;
    const char *name; /* in a definition; empty in what else is received */
    int64_t integer;  /* also a boolean, and how many bits there are */
    double real;
    lyric_bytes bytes; /* octets, or bits from the top of the first octet */
    const char *text;
    lyric_rc_params members;
    bool key;           /* RC's key flag: the element identifies its entry in a list */
    bool or_next;       /* in a condition: joins it to the next by "or", not "and" */
    lyric_rc_test test; /* in a condition */
    uint64_t reserved[4];
};

/*
 * Trees as C initialisers. Further fields may follow the value of an element:
 *
 *     .params = LYRIC_RC_PARAMS(
 *         LYRIC_RC_INT(1, 5, .key = true),
 *         LYRIC_RC_LIST_OF(2, LYRIC_RC_ENTRY(LYRIC_RC_INT(4, 10, .key = true), LYRIC_RC_INT(5, 1))))
 */
/* clang-format off */
#define LYRIC_RC_PARAMS(...) \
    {(const lyric_rc_param[]){__VA_ARGS__}, sizeof((const lyric_rc_param[]){__VA_ARGS__}) / sizeof(lyric_rc_param)}
#define LYRIC_RC_ID(ID) {.id = (ID)}
#define LYRIC_RC_BOOL(ID, ...) {.id = (ID), .kind = LYRIC_RC_BOOLEAN, .integer = __VA_ARGS__}
#define LYRIC_RC_INT(ID, ...) {.id = (ID), .kind = LYRIC_RC_INTEGER, .integer = __VA_ARGS__}
#define LYRIC_RC_DOUBLE(ID, ...) {.id = (ID), .kind = LYRIC_RC_REAL, .real = __VA_ARGS__}
#define LYRIC_RC_STRING(ID, ...) {.id = (ID), .kind = LYRIC_RC_TEXT, .text = __VA_ARGS__}
#define LYRIC_RC_BYTES(ID, DATA, ...) \
    {.id = (ID), .kind = LYRIC_RC_OCTETS, .bytes.data = (const uint8_t *)(DATA), .bytes.size = __VA_ARGS__}
#define LYRIC_RC_STRUCT(ID, ...) {.id = (ID), .kind = LYRIC_RC_STRUCTURE, .members = LYRIC_RC_PARAMS(__VA_ARGS__)}
#define LYRIC_RC_LIST_OF(ID, ...) {.id = (ID), .kind = LYRIC_RC_LIST, .members = LYRIC_RC_PARAMS(__VA_ARGS__)}
#define LYRIC_RC_ENTRY(...) LYRIC_RC_STRUCT(0, __VA_ARGS__)
/* clang-format on */

/* The first with this ID or name, at any depth, or NULL. Of a name, only letters and digits count, in either case. */
LYRIC_API const lyric_rc_param *lyric_rc_get(lyric_rc_params params, uint32_t id);
LYRIC_API const lyric_rc_param *lyric_rc_named(lyric_rc_params params, const char *name);

/* Reads an element that holds an encoded NR CGI, such as a handover's target. False if it does not, or is NULL. */
LYRIC_API bool lyric_rc_cell(const lyric_rc_param *param, lyric_cell *cell);

/* ---- What a node offers ---- */

typedef enum lyric_rc_service {
    LYRIC_RC_REPORT,
    LYRIC_RC_INSERT,
    LYRIC_RC_POLICY,
    LYRIC_RC_CONTROL,
    LYRIC_RC_QUERY,
    LYRIC_RC_TRIGGER,   /* the styles of event triggers */
    LYRIC_RC_BREAKPOINT /* `style` is a type of call process, and `action` one of its breakpoints */
} lyric_rc_service;

/* One action of a style, or a style that lists no actions. */
typedef struct lyric_rc_offer {
    lyric_rc_service service;
    uint32_t style;
    uint32_t action; /* for an INSERT, the ID of its indication; 0 if there is none */
    const char *style_name, *action_name;
    lyric_rc_params params;
    lyric_rc_params conditions; /* what a POLICY may test */
    lyric_rc_params outcome;    /* what a CONTROL may answer */
    uint64_t reserved[4];
} lyric_rc_offer;

typedef struct lyric_rc_function {
    const char *name; /* such as "ORAN-E2SM-RC" */
    const char *description;
    const lyric_rc_offer *offers;
    size_t offer_count;
} lyric_rc_function;

/* The node's RC function, or NULL. It lives as long as `node`. */
LYRIC_API const lyric_function *lyric_rc_find(const lyric_node *node);

/* Whether its definition decodes and has this action or, if `action` is 0, this style. */
LYRIC_API bool lyric_rc_offers(const lyric_node *node, lyric_rc_service service, uint32_t style, uint32_t action);

/* Reads a function's definition into a copy that is yours to free. LYRIC_BAD_ANSWER if it does not decode. */
LYRIC_API lyric_status lyric_rc_function_read(lyric_bytes definition, lyric_rc_function **function);
LYRIC_API void lyric_rc_function_free(lyric_rc_function *function); /* takes NULL */

/* ---- What a node sends ---- */

/* What a message says about one UE, cell or action, or about the node. Fields that it does not give are zero. */
typedef struct lyric_rc_item {
    const lyric_ue *ue;
    const lyric_cell *cell;
    uint32_t style, action;
    lyric_rc_params params;
    lyric_bytes context; /* of the UE or the cell, as 3GPP encodes it */
    const lyric_cell *neighbours;
    size_t neighbour_count;
    bool deleted; /* the cell */
    uint64_t reserved[4];
} lyric_rc_item;

typedef struct lyric_rc_data {
    uint32_t format;
    const lyric_rc_item *items;
    size_t count;
} lyric_rc_data;

typedef enum lyric_rc_payload {
    LYRIC_RC_INDICATION_MESSAGE,
    LYRIC_RC_CONTROL_MESSAGE,
    LYRIC_RC_CONTROL_OUTCOME, /* a control's result->outcome */
    LYRIC_RC_QUERY_OUTCOME
} lyric_rc_payload;

/* Reads bytes into a copy of at most 64 MiB that is yours to free. LYRIC_BAD_ANSWER if they do not decode. */
LYRIC_API lyric_status lyric_rc_read(lyric_rc_payload payload, lyric_bytes bytes, lyric_rc_data **data);
LYRIC_API void lyric_rc_data_free(lyric_rc_data *data); /* takes NULL */

/* ---- Controls ---- */

typedef enum lyric_rc_decision { LYRIC_RC_NO_DECISION, LYRIC_RC_ACCEPT, LYRIC_RC_REJECT } lyric_rc_decision;

/*
 * Unless the claim names a resource, that of a quota is "rc/slice/PLMN/SST" or "rc/slice/PLMN/SST/SD", such as
 * "rc/slice/00101/1/0000ab". That of another control is "rc/ue/" and lyric_ue_text, or with no UE "rc/STYLE/ACTION".
 * A control has one resource, so a tree with the quotas of several slices claims only the first.
 */
typedef struct lyric_rc_control_request {
    const char *node;
    const lyric_ue *ue; /* RC always names one: by default, the DU's UE of F1AP ID 0 */
    uint32_t style, action;
    lyric_rc_params params;
    lyric_bytes call_process_id; /* with the decision, to answer an INSERT */
    lyric_rc_decision decision;
    lyric_claim claim;
    uint32_t timeout_ms;
    bool unchecked;
    uint64_t reserved[8];
} lyric_rc_control_request;

LYRIC_API lyric_status lyric_rc_control(lyric_xapp *app, const lyric_rc_control_request *given, lyric_result_fn *done,
                                        void *user);
LYRIC_API lyric_status lyric_rc_control_wait(lyric_xapp *app, const lyric_rc_control_request *given,
                                             const lyric_result **result);

/* A slice's share of the PRBs: style 2, action 6. Like the handover, it uses the IDs that the node's definition has. */
typedef struct lyric_rc_quota {
    const char *node;
    const char *plmn; /* MCC and MNC; by default the node's */
    lyric_slice slice;
    uint32_t dedicated_percent, min_percent, max_percent; /* in rising order, from 0 to 100 */
    const lyric_ue *ue; /* as in a control; srsRAN needs one that is attached, and a DU is sent its F1AP ID alone */
    lyric_claim claim;
    uint32_t timeout_ms;
    bool unchecked;
    uint64_t reserved[8];
} lyric_rc_quota;

LYRIC_API lyric_status lyric_rc_set_quota(lyric_xapp *app, const lyric_rc_quota *given, lyric_result_fn *done,
                                          void *user);
LYRIC_API lyric_status lyric_rc_set_quota_wait(lyric_xapp *app, const lyric_rc_quota *given,
                                               const lyric_result **result);

/* Style 3, action 1. */
typedef struct lyric_rc_handover {
    const char *node;
    const lyric_ue *ue; /* srsRAN needs a LYRIC_UE_GNB with an F1AP ID */
    lyric_cell target;
    lyric_bytes call_process_id; /* to accept an INSERT with this target */
    lyric_claim claim;
    uint32_t timeout_ms;
    bool unchecked;
    uint64_t reserved[8];
} lyric_rc_handover;

LYRIC_API lyric_status lyric_rc_hand_over(lyric_xapp *app, const lyric_rc_handover *given, lyric_result_fn *done,
                                          void *user);
LYRIC_API lyric_status lyric_rc_hand_over_wait(lyric_xapp *app, const lyric_rc_handover *given,
                                               const lyric_result **result);

/* ---- Subscriptions ---- */

/* Each with the fields of lyric_rc_trigger that it reads. */
typedef enum lyric_rc_trigger_kind {
    LYRIC_RC_ON_ENCODED,           /* encoded: any E2SM-RC-EventTrigger */
    LYRIC_RC_ON_RRC_MESSAGE,       /* type: the index of its RRCclass-NR, such as 7 for UL-DCCH; id; ue */
    LYRIC_RC_ON_INTERFACE_MESSAGE, /* type: 0 to 6 for NG, Xn, F1, E1, S1, X2, W1; id: the procedure it starts; ue */
    LYRIC_RC_ON_BREAKPOINT,        /* type: of the call process; id; ue; conditions */
    LYRIC_RC_ON_NODE_CHANGE,       /* id: 1 for a cell's configuration, 2 for its neighbours; cell */
    LYRIC_RC_ON_RRC_STATE,         /* id: 0 for any new state, or 1 connected, 2 inactive, 3 idle; ue */
    LYRIC_RC_ON_UE_ID_CHANGE,      /* id: of the change, such as 1 for a new UE; ue */
    LYRIC_RC_ON_L2_STATE,          /* conditions; ue */
    LYRIC_RC_ON_DEMAND             /* ue; cell. Later versions have Query instead */
} lyric_rc_trigger_kind;

typedef struct lyric_rc_trigger {
    lyric_rc_trigger_kind kind;
    uint32_t type, id;
    const lyric_ue *ue;     /* by default any */
    const lyric_cell *cell; /* by default any */
    lyric_rc_params conditions;
    lyric_bytes encoded;
    uint64_t reserved[6];
} lyric_rc_trigger;

typedef struct lyric_rc_indication {
    lyric_handle subscription;
    const char *node;
    lyric_rc_service service;  /* LYRIC_RC_REPORT or LYRIC_RC_INSERT */
    uint32_t style, action;    /* as the header says, else as subscribed */
    uint32_t condition;        /* the ID of the trigger's condition that was met, or 0 */
    const lyric_ue *ue;        /* that of the header, else of the first item, or NULL */
    lyric_rc_params params;    /* those of the first item, which is often the only one */
    const lyric_rc_data *data; /* never NULL */
    lyric_bytes call_process_id;
    const lyric_indication *raw;
    const char *flaw; /* what did not decode, and so is missing above; or empty */
} lyric_rc_indication;

typedef struct lyric_rc_subscription {
    const char *node;
    lyric_rc_service service; /* LYRIC_RC_REPORT, LYRIC_RC_INSERT or LYRIC_RC_POLICY */
    uint32_t style;
    uint32_t action; /* an INSERT's indication, or a POLICY's action */
    lyric_rc_trigger trigger;
    /* A POLICY's values. For the others a selection, such as LYRIC_RC_ID(1); by default all that the node offers. */
    lyric_rc_params params;
    lyric_rc_params conditions;  /* under which a POLICY acts */
    lyric_rc_decision decision;  /* of a POLICY */
    lyric_subsequent subsequent; /* of an INSERT, as in lyric_action */
    uint32_t time_to_wait_ms;
    void (*on_indication)(const lyric_rc_indication *indication, void *user); /* a POLICY needs none */
    void (*on_event)(const lyric_event *event, void *user);
    void *user;
    uint32_t timeout_ms;
    bool unchecked;
    uint64_t reserved[12];
} lyric_rc_subscription;

/* As lyric_subscribe. The handle is for lyric_unsubscribe alone, whose result does not wait for the node. */
LYRIC_API lyric_status lyric_rc_subscribe(lyric_xapp *app, const lyric_rc_subscription *given, lyric_result_fn *done,
                                          lyric_handle *handle);
LYRIC_API lyric_status lyric_rc_subscribe_wait(lyric_xapp *app, const lyric_rc_subscription *given,
                                               lyric_handle *handle, const lyric_result **result);

/*
 * Answers an INSERT from inside its callback, by the control of the same style and action. Accepting sends its
 * parameters back. To change them, or to answer later, give its call_process_id to a control or a handover.
 */
LYRIC_API lyric_status lyric_rc_answer(lyric_xapp *app, const lyric_rc_indication *insert, lyric_rc_decision decision,
                                       lyric_result_fn *done, void *user);

/* ---- Queries, which need E2AP v03 ---- */

typedef struct lyric_rc_query_request {
    const char *node;
    uint32_t style;             /* 1 asks about cells, and 2 about UEs */
    lyric_rc_params params;     /* a selection; by default all that the node offers */
    const lyric_ue *ue;         /* by default all */
    lyric_rc_params conditions; /* select UEs in style 2 or with `ue`, and cells otherwise */
    uint32_t timeout_ms;
    bool unchecked;
    uint64_t reserved[8];
} lyric_rc_query_request;

/* `data` is NULL unless the status is LYRIC_OK. An outcome that does not decode gives LYRIC_BAD_ANSWER. */
typedef void lyric_rc_query_fn(const lyric_result *result, const lyric_rc_data *data, void *user);

LYRIC_API lyric_status lyric_rc_query(lyric_xapp *app, const lyric_rc_query_request *given, lyric_rc_query_fn *done,
                                      void *user);
/* `*data` is yours to free. */
LYRIC_API lyric_status lyric_rc_query_wait(lyric_xapp *app, const lyric_rc_query_request *given, lyric_rc_data **data,
                                           const lyric_result **result);

#ifdef __cplusplus
}
#endif

#endif
