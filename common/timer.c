#include "common/timer.h"

/* Joins two heaps, neither of which has siblings. */
static timer *meld(timer *a, timer *b)
{
    if (!a || !b)
        return a ? a : b;
    timer *root = b->deadline_ms < a->deadline_ms ? b : a;
    timer *below = root == a ? b : a;
    below->prior = root;
    below->next = root->child;
    if (root->child)
        root->child->prior = below;
    root->child = below;
    return root;
}

static timer *take_first(timer **siblings)
{
    timer *first = *siblings;
    if (first) {
        *siblings = first->next;
        first->next = first->prior = NULL;
    }
    return first;
}

/* In pairs and then backwards, which is what keeps the heap shallow. */
static timer *meld_siblings(timer *siblings)
{
    timer *pairs = NULL;
    while (siblings) {
        timer *left = take_first(&siblings);
        timer *pair = meld(left, take_first(&siblings));
        pair->next = pairs;
        pairs = pair;
    }
    timer *root = NULL;
    while (pairs)
        root = meld(root, take_first(&pairs));
    return root;
}

void timer_stop(timers *clock, timer *entry)
{
    if (!timer_running(entry))
        return;
    if (entry == clock->earliest) {
        clock->earliest = NULL;
    } else {
        *(entry->prior->child == entry ? &entry->prior->child : &entry->prior->next) = entry->next;
        if (entry->next)
            entry->next->prior = entry->prior;
    }
    clock->earliest = meld(clock->earliest, meld_siblings(entry->child));
    *entry = (timer){0};
}

void timer_start(timers *clock, timer *entry, uint64_t delay_ms, void (*expired)(timer *))
{
    timer_stop(clock, entry);
    *entry = (timer){.deadline_ms = clock->now_ms() + delay_ms, .expired = expired};
    clock->earliest = meld(clock->earliest, entry);
}

int64_t timers_delay(const timers *clock)
{
    if (!clock->earliest)
        return -1;
    uint64_t now = clock->now_ms();
    return clock->earliest->deadline_ms > now ? (int64_t)(clock->earliest->deadline_ms - now) : 0;
}

void timers_run_due(timers *clock)
{
    uint64_t now = clock->now_ms();
    while (clock->earliest && clock->earliest->deadline_ms <= now) {
        timer *due = clock->earliest;
        void (*expired)(timer *) = due->expired;
        timer_stop(clock, due);
        expired(due);
    }
}
