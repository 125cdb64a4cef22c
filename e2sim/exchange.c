#include "e2sim/exchange.h"

#include <stdlib.h>

#include "asn1/value.h"
#include "common/pdu.h"
#include "common/view.h"

typedef struct exchange {
    sim_link *link;
    e2ap_pdu request;
    asn_arena memory;
    exchange_conclusion *conclude;
    timer deadline;
    struct exchange *prev, *next;
} exchange;

static unsigned procedure_of(const e2ap_pdu *pdu)
{
    return e2ap_messages[pdu->kind].procedure_code;
}

json_t *outcome_fields(unsigned procedure_code, const char *result, const e2ap_pdu *answer)
{
    const e2ap_cause *cause = answer ? e2ap_find_ie(answer, E2AP_IE_CAUSE) : NULL;
    return must(json_pack("{ss ss so*}", "procedure", procedure_word(procedure_code), "result", result, "cause",
                          cause ? view_cause(cause) : NULL));
}

void outcome_add_refusal(const exchange_end *end, const char *key, json_t *id, const e2ap_cause *cause)
{
    if (!json_object_get(end->fields, "refused"))
        json_object_set_new(end->fields, "refused", json_array());
    json_array_append_new(json_object_get(end->fields, "refused"),
                          json_pack("{so so*}", key, id, "cause", cause ? view_cause(cause) : NULL));
}

static void finish(exchange *self, const char *result, const e2ap_pdu *answer)
{
    sim_node *node = self->link->node;
    DL_DELETE(node->exchanges, self);
    timer_stop(node->sim->clock, &self->deadline);
    exchange_end end = {.link = self->link,
                        .request = &self->request,
                        .answer = answer,
                        .succeeded = answer && answer->outcome == ASN_SUCCESSFUL,
                        .fields = outcome_fields(procedure_of(&self->request), result, answer)};
    if (self->conclude)
        self->conclude(&end);
    sim_tell(node, "outcome", end.fields);
    asn_arena_free(&self->memory);
    free(self);
}

static void on_deadline(timer *deadline)
{
    exchange *self = CONTAINER_OF(deadline, exchange, deadline);
    sim_begin_event(self->link->node->sim);
    finish(self, "timeout", NULL);
}

bool exchange_start(sim_link *link, const e2ap_pdu *request, exchange_conclusion *conclude, problem *why)
{
    sim_node *node = link->node;
    size_t count;
    exchange *self;
    DL_COUNT(node->exchanges, self, count);
    if (count >= MAX_EXCHANGES)
        return fail(why, "%d of its procedures await an answer, which is the most; wait for an outcome", MAX_EXCHANGES);
    if (!send_pdu(link, request))
        return fail(why, "the %s could not be sent; the log says why", pdu_name(request));
    self = NEW(exchange);
    self->link = link;
    self->conclude = conclude;
    keep_value(&e2ap_pdu_type, request, &self->memory, &self->request);
    DL_APPEND(node->exchanges, self);
    timer_start(node->sim->clock, &self->deadline, ANSWER_WAIT_MS, on_deadline);
    return true;
}

bool exchange_in_progress(const sim_node *node, e2ap_message_kind request)
{
    EACH_LISTED (each, node->exchanges)
        if (each->request.kind == request)
            return true;
    return false;
}

static bool names(const e2ap_pdu *answer, const e2ap_pdu *request)
{
    int64_t id = pdu_is_global(request->kind) ? E2AP_IE_TRANSACTION_ID : E2AP_IE_RIC_REQUEST_ID;
    const void *named = e2ap_find_ie(answer, id);
    return named &&
           asn_equal(asn_ie_by_id(e2ap_messages[request->kind].type, id)->type, named, e2ap_find_ie(request, id));
}

verdict on_answer(sim_link *link, const e2ap_pdu *pdu)
{
    EACH_LISTED (each, link->node->exchanges) {
        if (procedure_of(&each->request) == pdu->procedure_code && names(pdu, &each->request)) {
            finish(each, pdu->outcome == ASN_SUCCESSFUL ? "success" : "failure", pdu);
            return GRANTED;
        }
    }
    return CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE);
}

void exchange_take_error(sim_node *node, const e2ap_pdu *error)
{
    const e2ap_criticality_diagnostics *diagnostics = e2ap_find_ie(error, E2AP_IE_CRITICALITY_DIAGNOSTICS);
    bool names_procedure = diagnostics && diagnostics->has_procedure_code;
    EACH_LISTED (each, node->exchanges) {
        if (names(error, &each->request) &&
            (!names_procedure || diagnostics->procedure_code == procedure_of(&each->request))) {
            finish(each, "error-indication", error);
            return;
        }
    }
}

static exchange *first_to_abort(const sim_node *node, const sim_link *link)
{
    EACH_LISTED (each, node->exchanges)
        if (link ? each->link == link : !pdu_is_global(each->request.kind))
            return each;
    return NULL;
}

void exchanges_abort(sim_node *node, const sim_link *link)
{
    /* A conclusion may end other exchanges. */
    for (exchange *each; (each = first_to_abort(node, link));)
        finish(each, "aborted", NULL);
}
