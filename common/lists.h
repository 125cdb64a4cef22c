/* Additions to utlist and uthash. */
#pragma once

#include <stdbool.h>
#include <utlist.h>

/* Takes an element out of a list, and marks it as in none: a listed element always has a `prev`. */
#define LIST_LEAVE(head, element, prev, next)                                                                          \
    do {                                                                                                               \
        if ((element)->prev)                                                                                           \
            DL_DELETE2(head, element, prev, next);                                                                     \
        (element)->prev = NULL;                                                                                        \
    } while (0)

/* Loops that declare their variable, and allow the body to remove or free it. */
#define EACH_LINKED(item, head, next)                                                                                  \
    for (__typeof__(*(head)) *item = (head), *item##_later; item && (item##_later = item->next, true);                 \
         item = item##_later)
#define EACH_LISTED(item, head) EACH_LINKED (item, head, next)
#define EACH_HASHED(item, head) EACH_LINKED (item, head, hh.next)
