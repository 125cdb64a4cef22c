/* RIC Assistance, Assistance Indication and Assistance Halt, clauses 8.2.11 to 8.2.13. */
#include "common/cause.h"
#include "e2term/e2term.h"

enum { ENDLESS = -1 };

/* One request of a node, until its last update. */
struct plea {
    int64_t id;
    e2ap_ric_request_id request_id;
    node *node;
    const provider *role;
    bool answered;
    int64_t updates_left;
    uint16_t last_sn;
    timer deadline;
    UT_hash_handle hh, of_node;
};

static plea *find_of_node(const node *known, const e2ap_ric_request_id *request_id)
{
    plea *open;
    HASH_FIND(of_node, known->pleas, request_id, sizeof *request_id, open);
    return open;
}

/* An xApp reaches only its own. */
static plea *find_of_xapp(const e2term *term, const channel *xapp, int64_t id)
{
    plea *open;
    HASH_FIND(hh, term->pleas, &id, sizeof id, open);
    return open && open->role->xapp == xapp ? open : NULL;
}

static void destroy(plea *open)
{
    e2term *term = open->node->term;
    timer_stop(term->clock, &open->deadline);
    HASH_DEL(term->pleas, open);
    HASH_DELETE(of_node, open->node->pleas, open);
    free(open);
}

static void end_early(plea *open, const bus_outcome *why)
{
    channel_send(open->role->xapp, &(bus_message){.choice = BUS_MESSAGE_PLEA_END, .plea_end = {open->id, *why}});
    destroy(open);
}

/* After the response, E2AP has no way to say that updates have ended. */
static void send_failure(const plea *open, e2ap_cause cause)
{
    if (!open->answered)
        node_send_pdu(open->node,
                      &(e2ap_pdu){.kind = E2AP_RIC_ASSISTANCE_FAILURE,
                                  .ric_assistance_failure = {.ric_request_id = open->request_id, .cause = cause}});
}

static void on_provider_silent(timer *deadline)
{
    plea *open = CONTAINER_OF(deadline, plea, deadline);
    log_warning(open->role->xapp->name, "did not assist %s within timers.assist_ms", open->node->name);
    send_failure(open, CAUSE_REQUEST(SYSTEM_NOT_READY));
    end_early(open, OUTCOME(BUS_STATUS_TIMEOUT, NULL, "the response was not given within timers.assist_ms"));
}

static void start(node *known, const provider *role, const e2ap_ric_assistance_request *asked)
{
    e2term *term = known->term;
    plea *open = NEW(plea);
    *open = (plea){.id = ++term->last_plea_id, .request_id = asked->ric_request_id, .node = known, .role = role};
    if (asked->has_ric_assistance_update)
        open->updates_left = asked->has_ric_assistance_update_number ? asked->ric_assistance_update_number : ENDLESS;
    HASH_ADD(hh, term->pleas, id, sizeof open->id, open);
    HASH_ADD(of_node, known->pleas, request_id, sizeof open->request_id, open);
    timer_start(term->clock, &open->deadline, (uint64_t)term->config->timers.assist_ms, on_provider_silent);
    channel_send(role->xapp, &(bus_message){.choice = BUS_MESSAGE_PLEA,
                                            .plea = {open->id, role->offer.handle, text_of(known->name),
                                                     asked->ric_assistance_header, asked->ric_assistance_message,
                                                     open->updates_left, known->context.epoch}});
}

void assistance_on_request(const inbound *in)
{
    node *known = in->from->node;
    const e2ap_ric_assistance_request *asked = &in->pdu.ric_assistance_request;
    const provider *role = provider_for(known, asked->ric_assistance_header);
    if (find_of_node(known, &asked->ric_request_id))
        errors_refuse(in, CAUSE_REQUEST(DUPLICATE_RIC_REQUEST_ID), "its RIC Request ID is in use");
    else if (!role)
        errors_refuse(in, CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE), "no xApp provides this assistance");
    else if (HASH_CNT(of_node, known->pleas) >= (size_t)known->term->config->e2.max_pending ||
             channel_is_full(role->xapp))
        errors_refuse(in, CAUSE_SERVICE(RIC_RESOURCE_LIMIT), "e2.max_pending or the provider's xapp.queue is reached");
    else
        start(known, role, asked);
}

void assistance_on_halt(const inbound *in)
{
    node *known = in->from->node;
    plea *open = find_of_node(known, &in->pdu.ric_assistance_halt.ric_request_id);
    if (open)
        end_early(open, OUTCOME(BUS_STATUS_CANCELLED, NULL, "%s has halted the updates", known->name));
}

bool assistance_on_error(const inbound *in)
{
    node *known = in->from->node;
    const e2ap_error_indication *error = &in->pdu.error_indication;
    plea *open = error->has_ric_request_id ? find_of_node(known, &error->ric_request_id) : NULL;
    /* The node chooses these IDs, and may hit one of ours. Assistance has no RAN function, and all else has. */
    if (!open || error->has_ran_function_id)
        return false;
    problem wording;
    bus_outcome why = pdu_outcome(&wording, &in->pdu, NULL, known->name, "the assistance");
    end_early(open, &why);
    return true;
}

void assistance_answer(e2term *term, const channel *xapp, const bus_assist *answer)
{
    plea *open = find_of_xapp(term, xapp, answer->id);
    if (!open)
        return;
    e2ap_pdu pdu = {.kind = E2AP_RIC_ASSISTANCE_RESPONSE,
                    .ric_assistance_response = {.ric_request_id = open->request_id,
                                                .ric_assistance_header = answer->header,
                                                .ric_assistance_outcome = answer->outcome}};
    if (open->answered) {
        pdu = (e2ap_pdu){.kind = E2AP_RIC_ASSISTANCE_INDICATION,
                         .ric_assistance_indication = {.ric_request_id = open->request_id,
                                                       .ric_assistance_sn = ++open->last_sn,
                                                       .ric_assistance_header = answer->header,
                                                       .ric_assistance_outcome = answer->outcome}};
        open->updates_left -= open->updates_left != ENDLESS;
    }
    bool fits = answer->header.size + answer->outcome.size <= (size_t)term->config->e2.max_message;
    asn_octets encoded = fits ? encode_value(&e2ap_pdu_type, &pdu, &term->scratch) : (asn_octets){0};
    if (!encoded.size || share_send(open->node, xapp, encoded) != TRANSPORT_SENT) {
        send_failure(open, CAUSE_SERVICE(RIC_RESOURCE_LIMIT));
        end_early(open, OUTCOME(BUS_STATUS_BUSY, NULL,
                                "%s cannot take the answer: see e2.send_queue and e2.max_message", open->node->name));
        return;
    }
    open->answered = true;
    timer_stop(term->clock, &open->deadline);
    if (!open->updates_left)
        destroy(open);
}

void assistance_decline(e2term *term, const channel *xapp, const bus_decline *decline)
{
    plea *open = find_of_xapp(term, xapp, decline->id);
    if (open) {
        send_failure(open, decline->cause);
        destroy(open);
    }
}

void assistance_abort(node *known, const char *event)
{
    EACH_LINKED (open, known->pleas, of_node.next)
        end_early(open, OUTCOME(BUS_STATUS_NODE_DOWN, NULL, "%s %s", known->name, event));
}

void assistance_lose_provider(e2term *term, const provider *gone)
{
    EACH_HASHED (open, term->pleas)
        if (open->role == gone) {
            send_failure(open, CAUSE_REQUEST(SYSTEM_NOT_READY));
            destroy(open);
        }
}
