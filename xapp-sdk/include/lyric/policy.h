/*
 * A1 policies: an xApp registers for a policy type, is handed its policies, and reports whether it enforces them. The
 * rules of xapp.h on threads, callbacks and growth hold here too.
 */

/* Outside the guard, since xapp.h ends by including this header. */
#include <lyric/xapp.h>

#ifndef LYRIC_POLICY_H
#define LYRIC_POLICY_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lyric_policy {
    lyric_handle registration;
    const char *type;
    const char *id;
    const char *json; /* an object that fits the type's schema, in UTF-8; NULL once the policy is deleted */
    uint64_t version; /* higher for whatever was put later */
} lyric_policy;

typedef enum lyric_policy_event {
    LYRIC_POLICY_PUT, /* new or changed; what you had reported of it no longer counts */
    LYRIC_POLICY_DELETED,
    LYRIC_POLICY_CURRENT, /* you have all the present ones, at the start or after a gap; `id` is NULL */
    LYRIC_POLICY_REFUSED  /* the RIC's access rules keep the type from you; any that you had were told as deleted */
} lyric_policy_event;

typedef void lyric_policy_fn(lyric_policy_event event, const lyric_policy *policy, void *user);

/*
 * Hands over the type's present policies and then each change, whether or not the type exists or the RIC runs yet.
 * After a gap you get what has changed meanwhile, deletions too. An xApp has at most 1024 registrations. `handle` may
 * be NULL.
 */
LYRIC_API lyric_status lyric_policy_register(lyric_xapp *app, const char *type, lyric_policy_fn *on_policy, void *user,
                                             lyric_handle *handle);
/* Withdraws its reports, as does the xApp's end. */
LYRIC_API lyric_status lyric_policy_unregister(lyric_xapp *app, lyric_handle registration);

/* All but the first are A1's reasons for NOT_ENFORCED. Of several xApps' reports, the first in this order counts. */
typedef enum lyric_enforcement {
    LYRIC_ENFORCED,
    LYRIC_STATEMENT_NOT_APPLICABLE,
    LYRIC_OTHER_REASON,
    LYRIC_SCOPE_NOT_APPLICABLE
} lyric_enforcement;

/*
 * About the policy as it was last handed to you; LYRIC_NOT_FOUND if you have no such policy. The library keeps the
 * report and delivers it whenever the RIC is in reach. Repeating one costs nothing. `detail` is for operators: it may
 * be NULL, and is cut to 200 characters.
 */
LYRIC_API lyric_status lyric_policy_report(lyric_xapp *app, lyric_handle registration, const char *id,
                                           lyric_enforcement enforcement, const char *detail);

/*
 * For policies too simple to need a JSON library. `pointer` is a JSON pointer, such as "/scope/cells/0". False, with
 * nothing written, if there is no value of that kind there, or the text and its terminator do not fit.
 */
LYRIC_API bool lyric_policy_number(const lyric_policy *policy, const char *pointer, double *number);
LYRIC_API bool lyric_policy_text(const lyric_policy *policy, const char *pointer, char *text, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
