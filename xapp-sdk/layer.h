/* What a service model's layer needs from the SDK's core, beyond the public calls. */
#pragma once

#include <lyric/xapp.h>

#include "common/base.h"

/* Sets lyric_error, and returns `status`. */
lyric_status xapp_fail(lyric_status status, const char *format, ...) PRINTF_LIKE(2, 3);

/* LYRIC_INVALID unless a caller's `reserved` array is all zero. */
lyric_status xapp_check_reserved(const uint64_t *reserved, size_t count, const char *struct_name);
#define XAPP_CHECK_RESERVED(given, struct_name)                                                                        \
    xapp_check_reserved((given)->reserved, COUNT_OF((given)->reserved), struct_name)

/* A connected node. Otherwise the error, with the nearest known name. */
lyric_status xapp_usable_node(const lyric_xapp *app, const char *name, const lyric_node **node);

/* Something of a layer's that the xApp knows by one handle, such as a subscription to a pattern of nodes. */
typedef struct layer_object layer_object;
struct layer_object {
    lyric_handle handle;
    /* Called by lyric_unsubscribe, perhaps from inside one of the object's own callbacks, and by lyric_close. */
    void (*release)(layer_object *object);
    layer_object *prev, *next;
};

/* Gives the object its handle. */
void xapp_add_object(lyric_xapp *app, layer_object *object);
/* For an object that ends by itself. It is not released. */
void xapp_remove_object(lyric_xapp *app, layer_object *object);
