/* The life of an association. */
#include "asn1/per.h"
#include "common/cause.h"
#include "e2term/e2term.h"

enum { E2AP_PPID = 70, GLOBAL_STREAM = 0, SERVICE_STREAM = 1 };

const char *peer_name(const peer *remote)
{
    return remote->node ? remote->node->name : remote->address;
}

bool peer_is_fragile(const peer *remote)
{
    return remote->node ? remote->node->context.profile.cautious : remote->ppid == 0;
}

/* 8.3.3.1: an Error Indication is RIC service signalling if the message that it is about was. */
static bool is_support_function(asn_octets pdu)
{
    e2ap_message_kind kind = pdu_peek_kind(pdu);
    if (kind != E2AP_ERROR_INDICATION)
        return pdu_is_global(kind);
    asn_arena arena;
    asn_arena_init(&arena, MIB);
    e2ap_pdu decoded;
    bool names_service =
        asn_decode(&e2ap_pdu_type, pdu, &arena, &decoded, NULL) && decoded.error_indication.has_ric_request_id;
    asn_arena_free(&arena);
    return !names_service;
}

transport_outcome peer_send(peer *remote, asn_octets pdu)
{
    e2ap_message_kind kind = pdu_peek_kind(pdu);
    if (kind == E2AP_ERROR_INDICATION && peer_is_fragile(remote))
        return TRANSPORT_SENT;
    /* E2GAP 6.2. An association with one stream gets everything on that one. */
    uint16_t stream = is_support_function(pdu) ? GLOBAL_STREAM : SERVICE_STREAM;
    pdu = version_encode(&remote->version, pdu, &remote->term->translated);
    if (!pdu.size) {
        log_warning(peer_name(remote), "%s is not sent: E2AP v01 has no form for it", e2ap_messages[kind].name);
        return TRANSPORT_SENT;
    }
    transport_message message = {pdu.data, pdu.size, stream, E2AP_PPID};
    transport_outcome outcome = association_send(remote->assoc, &message);
    if (outcome == TRANSPORT_SENT) {
        remote->bytes_sent += pdu.size;
        remote->term->counts.sent[kind]++;
        if (remote->node)
            remote->node->counts.sent++;
        if (remote->term->tracers)
            trace_message(remote, false, &message);
    } else if (outcome == TRANSPORT_FULL) {
        remote->term->counts.dropped[DROP_SLOW_NODE]++;
        log_warning(peer_name(remote), "%s is not sent: the node does not read, and e2.send_queue is full",
                    e2ap_messages[kind].name);
    }
    return outcome;
}

transport_outcome peer_send_pdu(peer *remote, const e2ap_pdu *pdu)
{
    asn_octets encoded = encode_value(&e2ap_pdu_type, pdu, &remote->term->scratch);
    return encoded.size ? peer_send(remote, encoded) : TRANSPORT_CLOSED;
}

void peer_close(peer *remote, bool gently, const char *reason)
{
    remote->closing = true;
    timer_stop(remote->term->clock, &remote->setup_deadline);
    node_lose_peer(remote, reason);
    managers_forget(remote);
    if (gently)
        association_close(remote->assoc);
    else
        association_abort(remote->assoc);
}

void peer_free(peer *remote)
{
    timer_stop(remote->term->clock, &remote->setup_deadline);
    managers_forget(remote);
    shares_free(remote);
    DL_DELETE(remote->term->peers, remote);
    free(remote);
}

static void on_setup_overdue(timer *deadline);

static void start_setup_deadline(peer *remote, bool had_grace)
{
    const e2term *term = remote->term;
    remote->was_answered = false;
    remote->had_grace = had_grace;
    timer_start(term->clock, &remote->setup_deadline, (uint64_t)term->config->timers.setup_ms, on_setup_overdue);
}

static void on_setup_overdue(timer *deadline)
{
    peer *remote = CONTAINER_OF(deadline, peer, setup_deadline);
    /*
     * The delay is ours if e2mgr has yet to answer, and some nodes never connect a second time. While e2mgr does
     * answer, that excuse holds only once, or a peer could stay for ever by always having a message on its way.
     */
    if (remote->holding && !(remote->was_answered && remote->had_grace)) {
        start_setup_deadline(remote, remote->was_answered || remote->had_grace);
        return;
    }
    log_warning(remote->address, "closing the association: no E2 Setup within timers.setup_ms");
    peer_close(remote, false, "");
}

void peer_expect_setup(peer *remote)
{
    start_setup_deadline(remote, false);
}

static void on_up(association *assoc, void *user)
{
    e2term *term = user;
    peer *remote = NEW(peer);
    *remote = (peer){.term = term, .assoc = assoc};
    address_text(association_peer(assoc), remote->address);
    association_set_owner(assoc, remote);
    DL_APPEND(term->peers, remote);
    peer_expect_setup(remote);
    log_debug(remote->address, "association is up");
}

static void on_message(association *assoc, const transport_message *message, void *user)
{
    (void)user;
    peer *remote = association_owner(assoc);
    remote->ppid = message->ppid;
    if (remote->term->tracers)
        trace_message(remote, true, message);
    if (!remote->closing)
        inbound_handle(remote, (asn_octets){message->data, message->size});
}

static void on_oversize(association *assoc, size_t size, void *user)
{
    (void)user;
    peer *remote = association_owner(assoc);
    remote->term->counts.dropped[DROP_OVERSIZE]++;
    log_warning(peer_name(remote), "a message of %zu bytes is skipped: e2.max_message is %lld", size,
                (long long)remote->term->config->e2.max_message);
    errors_send(remote,
                &(e2ap_pdu){.kind = E2AP_ERROR_INDICATION,
                            .error_indication = {.cause = CAUSE_SERVICE(RIC_RESOURCE_LIMIT), .has_cause = true}});
}

static void on_down(association *assoc, const char *reason, void *user)
{
    (void)user;
    peer *remote = association_owner(assoc);
    if (!remote)
        return;
    log_debug(remote->address, "association is down: %s", reason);
    node_lose_peer(remote, reason);
    peer_free(remote);
}

const transport_events peer_events = {
    .on_up = on_up, .on_message = on_message, .on_oversize = on_oversize, .on_down = on_down};
