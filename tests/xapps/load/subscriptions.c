/* Each node has two steady subscriptions, one of them shared with the other xApps. Passing ones come and go. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "tests/xapps/load/load.h"

enum { PERIOD_MS = 20, SHARED_LABELS = 3 };

static void on_indication(const lyric_indication *indication, void *user)
{
    slot *place = user;
    load *self = place->owner;
    int32_t sn = indication->sequence_number;
    uint16_t gap = (uint16_t)(sn - place->last_sn - 1);
    /* A node counts from 0 whenever it gets the subscription anew. */
    if (place->last_sn >= 0 && gap && sn == 0)
        self->counts.renumbered++;
    else if (place->last_sn >= 0)
        self->counts.missed += gap;
    self->counts.mixed_up += indication->subscription != place->handle || strcmp(indication->node, place->node) != 0 ||
                             !bytes_are(indication->message, place->label);
    self->counts.indications++;
    place->indications++;
    place->last_sn = sn;
}

static void on_event(const lyric_event *event, void *user)
{
    slot *place = user;
    load *self = place->owner;
    struct timespec now;
    self->counts.mixed_up += event->subscription != place->handle;
    self->counts.dropped += (json_int_t)event->dropped;
    if (event->kind == LYRIC_INTERRUPTED) {
        self->counts.interruptions++;
        place->state = SLOT_INTERRUPTED;
    } else if (event->kind == LYRIC_RESTORED) {
        clock_gettime(CLOCK_MONOTONIC, &now);
        place->restored_s = (double)now.tv_sec + (double)now.tv_nsec / 1e9;
        place->state = SLOT_ACTIVE;
    } else if (event->kind == LYRIC_ENDED) {
        self->counts.ended++;
        place->state = SLOT_EMPTY;
    }
}

static void on_subscribed(const lyric_result *result, void *user)
{
    slot *place = user;
    place->owner->open--;
    place->owner->counts.subscribed += result->status == LYRIC_OK;
    place->state = result->status == LYRIC_OK ? SLOT_ACTIVE : SLOT_EMPTY;
}

static void subscribe(load *self, slot *place, const char *node, const char *owner, unsigned number)
{
    *place = (slot){.owner = self, .node = node, .last_sn = -1};
    snprintf(place->label, sizeof place->label, "%s/%u", owner, number);
    lyric_subscription wanted = {
        .node = node,
        .function_id = ECHO,
        .trigger = {(const uint8_t[]){PERIOD_MS}, 1},
        .actions = &(lyric_action){.id = 1, .definition = bytes_of(place->label)},
        .action_count = 1,
        .on_indication = on_indication,
        .on_event = on_event,
        .user = place,
    };
    if (lyric_subscribe(self->app, &wanted, on_subscribed, &place->handle) == LYRIC_OK) {
        place->state = SLOT_ASKED;
        self->open++;
    }
}

void subscriptions_fill(load *self)
{
    for (size_t i = 0; i < self->node_count * STEADY_PER_NODE; i++)
        if (self->steady[i].state == SLOT_EMPTY)
            subscribe(self, &self->steady[i], self->nodes[i / STEADY_PER_NODE], i % 2 ? self->name : "shared", 0);
}

static void on_unsubscribed(const lyric_result *result, void *user)
{
    (void)result;
    load *self = user;
    self->open--;
    self->counts.unsubscribed++;
}

void subscriptions_churn(load *self)
{
    slot *place = &self->passing[rand_r(&self->seed) % PASSING];
    if (place->state == SLOT_EMPTY) {
        const char *node = self->nodes[(size_t)rand_r(&self->seed) % self->node_count];
        unsigned number = (unsigned)rand_r(&self->seed);
        if (number % 2)
            subscribe(self, place, node, self->name, number);
        else
            subscribe(self, place, node, "shared", 1 + number % SHARED_LABELS);
    } else if (place->state != SLOT_ASKED &&
               lyric_unsubscribe(self->app, place->handle, on_unsubscribed, self) == LYRIC_OK) {
        place->state = SLOT_EMPTY;
        self->open++;
    }
}

static void list_slots(json_t *list, const slot *places, size_t count, bool steady)
{
    for (const slot *place = places; place != places + count; place++)
        if (place->state != SLOT_EMPTY)
            json_array_append_new(list, json_pack("{sI ss ss sb sb sI sf}", "handle", (json_int_t)place->handle, "node",
                                                  place->node, "label", place->label, "steady", steady, "active",
                                                  place->state == SLOT_ACTIVE, "indications", place->indications,
                                                  "restored_s", place->restored_s));
}

json_t *subscriptions_view(const load *self)
{
    json_t *list = json_array();
    list_slots(list, self->steady, self->node_count * STEADY_PER_NODE, true);
    list_slots(list, self->passing, PASSING, false);
    return list;
}
