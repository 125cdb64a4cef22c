/*
 * Shared data: a durable store of keys and values that xApps share, served by lyric-db. A write is on disk before its
 * result. The rules of xapp.h on threads, callbacks, requests and growth hold here too.
 *
 * A space is named like an xApp. A key is 1 to 512 bytes of text; keys sort as bytes. The RIC's db.max_value,
 * db.max_space and db.max_spaces bound the store, and a write beyond them gets LYRIC_REFUSED. While lyric-db is out of
 * reach, requests fail with LYRIC_UNREACHABLE; a write that ends so, or with LYRIC_TIMEOUT, may or may not have been
 * made.
 */

/* Outside the guard, since xapp.h ends by including this header. */
#include <lyric/xapp.h>

#ifndef LYRIC_DATA_H
#define LYRIC_DATA_H

#ifdef __cplusplus
extern "C" {
#endif

/* The result has one entry, or is LYRIC_NOT_FOUND. */
LYRIC_API lyric_status lyric_data_get(lyric_xapp *app, const char *space, const char *key, lyric_result_fn *done,
                                      void *user);
LYRIC_API lyric_status lyric_data_get_wait(lyric_xapp *app, const char *space, const char *key,
                                           const lyric_result **result);

typedef struct lyric_data_write {
    const char *space;
    const char *key;
    lyric_bytes value; /* not for a delete */
    /* Compare-and-set: only if the key still has that version, where 0 means that it does not exist. */
    bool conditional;
    uint64_t version;
    uint64_t reserved[8];
} lyric_data_write;

/*
 * The result's entry has the new version and no value. With LYRIC_CONFLICT it is the key as it stands, or there is
 * none. Deleting a key that does not exist gives LYRIC_NOT_FOUND.
 */
LYRIC_API lyric_status lyric_data_put(lyric_xapp *app, const lyric_data_write *given, lyric_result_fn *done,
                                      void *user);
LYRIC_API lyric_status lyric_data_put_wait(lyric_xapp *app, const lyric_data_write *given, const lyric_result **result);
LYRIC_API lyric_status lyric_data_delete(lyric_xapp *app, const lyric_data_write *given, lyric_result_fn *done,
                                         void *user);
LYRIC_API lyric_status lyric_data_delete_wait(lyric_xapp *app, const lyric_data_write *given,
                                              const lyric_result **result);

typedef struct lyric_data_range {
    const char *space;
    const char *prefix; /* by default every key */
    const char *after;  /* for the next page of a list: the last key of this one */
    uint32_t limit;     /* of a page: 1 to 1000, which is the default; a page also ends at about 1 MiB */
    uint64_t reserved[8];
} lyric_data_range;

LYRIC_API lyric_status lyric_data_list(lyric_xapp *app, const lyric_data_range *given, lyric_result_fn *done,
                                       void *user);
LYRIC_API lyric_status lyric_data_list_wait(lyric_xapp *app, const lyric_data_range *given,
                                            const lyric_result **result);

typedef enum lyric_data_event {
    LYRIC_DATA_SNAPSHOT, /* forget what you knew: every key follows as LYRIC_DATA_PUT. `entry` is NULL */
    LYRIC_DATA_CURRENT,  /* that was all of them; changes follow, in order. `entry` is NULL */
    LYRIC_DATA_PUT,
    LYRIC_DATA_DELETED,
    LYRIC_DATA_REFUSED /* the RIC's access rules do not let the xApp read the space, for now. `entry` is NULL */
} lyric_data_event;

typedef void lyric_data_fn(lyric_data_event event, const lyric_entry *entry, void *user);

/*
 * Follows the keys of a space and prefix until lyric_data_unwatch, whether or not lyric-db runs yet. It begins with a
 * snapshot, and so it does again after any gap. An xApp has at most 1024 watches. `handle` may be NULL.
 */
LYRIC_API lyric_status lyric_data_watch(lyric_xapp *app, const char *space, const char *prefix,
                                        lyric_data_fn *on_change, void *user, lyric_handle *handle);
LYRIC_API lyric_status lyric_data_unwatch(lyric_xapp *app, lyric_handle handle);

#ifdef __cplusplus
}
#endif

#endif
