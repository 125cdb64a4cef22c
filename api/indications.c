/* A subscription's indications, copied by e2term. submgr says whether it exists, and e2mgr what its function is. */
#include <stdlib.h>

#include "api/routes.h"
#include "api/stream.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"
#include "views/functions.h"
#include "views/samples.h"

enum { RECHECK_MS = 1000 };

typedef struct {
    stream events;
    daemon_process *process;
    char id[TARGET_SIZE];
    json_int_t function;
    admin_call *question, *copies;
    timer recheck;
    lyric_kpm_decoder *decoder; /* NULL unless the function is KPM */
} tap;

static void release(stream *events)
{
    tap *self = CONTAINER_OF(events, tap, events);
    timer_stop(&self->process->loop.clock, &self->recheck);
    if (self->question)
        admin_cancel(self->question);
    if (self->copies)
        admin_cancel(self->copies);
    lyric_kpm_decoder_close(self->decoder);
    free(self);
}

static admin_call *call(tap *self, admin_question question, admin_item_fn *on_item, admin_answer_fn *done)
{
    return admin_follow(&self->process->loop, &self->process->config, &question, on_item, done, self);
}

static void ask_submgr(tap *self, admin_answer_fn *done)
{
    self->question =
        call(self, (admin_question){.daemon = "submgr", .verb = "subscription", .target = self->id}, NULL, done);
}

static void recheck(timer *due);

static void on_rechecked(unsigned status, json_t *body, void *user)
{
    tap *self = user;
    self->question = NULL;
    if (status == ADMIN_NOT_FOUND)
        stream_fail(&self->events, status, body);
    else
        timer_start(&self->process->loop.clock, &self->recheck, RECHECK_MS, recheck);
}

static void recheck(timer *due)
{
    ask_submgr(CONTAINER_OF(due, tap, recheck), on_rechecked);
}

static void add_samples(const tap *self, json_t *item)
{
    problem why;
    asn_arena arena;
    asn_octets header_bytes;
    asn_octets message;
    const lyric_kpm_report *report;
    asn_arena_init(&arena, SIZE_MAX);
    view_read_hex("header", view_string_at(item, "header"), &arena, &header_bytes, &why);
    view_read_hex("message", view_string_at(item, "message"), &arena, &message, &why);
    if (lyric_kpm_decode(self->decoder, (lyric_bytes){header_bytes.data, header_bytes.size},
                         (lyric_bytes){message.data, message.size},
                         json_integer_value(json_object_get(item, "received_us")), &report))
        json_object_set_new(item, "decode_error", json_string(lyric_error()));
    else
        json_object_set_new(item, "kpm", json_pack("{so}", "samples", view_samples(report)));
    asn_arena_free(&arena);
}

static void on_copy(json_t *item, void *user)
{
    tap *self = user;
    if (!item) {
        stream_open(&self->events);
        recheck(&self->recheck);
    } else if (json_object_get(item, "silent")) {
        stream_send(&self->events, "silent", json_incref(item));
    } else if (!stream_take_dropped(&self->events, item) && stream_has_room(&self->events)) {
        if (self->decoder)
            add_samples(self, item);
        stream_send(&self->events, "indication", json_incref(item));
    }
}

static void on_copies_end(unsigned status, json_t *body, void *user)
{
    tap *self = user;
    self->copies = NULL;
    stream_fail(&self->events, status, body);
}

static bool may_go_on(tap *self, unsigned status, json_t *body)
{
    self->question = NULL;
    if (status != ADMIN_OK)
        stream_fail(&self->events, status, body);
    return status == ADMIN_OK;
}

static void on_node(unsigned status, json_t *body, void *user)
{
    tap *self = user;
    if (!may_go_on(self, status, body))
        return;
    const json_t *functions = json_object_get(body, "functions");
    for (size_t i = 0; !self->decoder && i < json_array_size(functions); i++) {
        const json_t *function = json_array_get(functions, i);
        if (json_integer_value(json_object_get(function, "id")) == self->function &&
            strcmp(view_function_model(function) ?: "", "kpm") == 0 && lyric_kpm_decoder_open(&self->decoder))
            out_of_memory();
    }
    self->copies = call(self, (admin_question){.daemon = "e2term", .verb = "indications", .target = self->id}, on_copy,
                        on_copies_end);
}

static void on_subscription(unsigned status, json_t *body, void *user)
{
    tap *self = user;
    if (!may_go_on(self, status, body))
        return;
    self->function = json_integer_value(json_object_get(body, "function"));
    self->question =
        call(self, (admin_question){.daemon = "e2mgr", .verb = "node", .target = view_string_at(body, "node")}, NULL,
             on_node);
}

void stream_indications(exchange *request)
{
    tap *self = NEW(tap);
    self->process = request->process;
    TEXT_COPY(self->id, text_of(request->target));
    if (stream_begin(&self->events, request, release))
        ask_submgr(self, on_subscription);
}
