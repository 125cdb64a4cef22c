/* The links with e2mgr and submgr. What a node sends them is held until they take it, across their restarts. */
#include "common/cause.h"
#include "e2term/e2term.h"

enum { MAX_HELD_PER_PEER = 1024, HELD_MESSAGES_WORTH = 4, MAX_HELD_BYTES = 32 * MIB };

/* The last of MAX_HELD_BYTES is for nodes that have little held, so that floods leave them room. */
enum { RESERVED_BYTES = 8 * MIB, LITTLE_BYTES = 64 * KIB };

struct held {
    int64_t sequence;
    manager *owner;
    peer *from; /* NULL if it is void, and its association has ended */
    e2ap_message_kind kind;
    asn_buffer frame;
    size_t cost;
    bool is_void; /* its answer is not wanted */
    UT_hash_handle hh;
    held *prev, *next; /* of the peer */
};

static held_account *account_of(peer *from, const manager *owner)
{
    return &from->accounts[owner == &owner->term->submgr];
}

static void leave_peer(held *message)
{
    if (!message->from)
        return;
    held_account *account = account_of(message->from, message->owner);
    account->count--;
    account->bytes -= message->cost;
    DL_DELETE(message->from->holding, message);
    message->from = NULL;
}

static void release(held *message)
{
    leave_peer(message);
    HASH_DEL(message->owner->holding, message);
    message->owner->held_bytes -= message->cost;
    asn_buffer_free(&message->frame);
    free(message);
}

/* A copy that is on the link counts until it is taken. Otherwise nothing would bound a flood of setups. */
static void make_void(held *message)
{
    message->is_void = true;
    if (message->owner->link)
        asn_buffer_free(&message->frame);
    else
        release(message);
}

static void release_void(manager *owner)
{
    EACH_HASHED (message, owner->holding)
        if (message->is_void)
            release(message);
}

void managers_forget(peer *remote)
{
    EACH_LISTED (message, remote->holding) {
        leave_peer(message);
        make_void(message);
    }
}

void managers_free(e2term *term)
{
    release_void(&term->e2mgr);
    release_void(&term->submgr);
}

void managers_hand_over(peer *from, peer *to)
{
    EACH_LISTED (message, from->holding)
        message->from = to;
    DL_CONCAT(to->holding, from->holding);
    from->holding = NULL;
    for (size_t i = 0; i < COUNT_OF(from->accounts); i++) {
        to->accounts[i].count += from->accounts[i].count;
        to->accounts[i].bytes += from->accounts[i].bytes;
        from->accounts[i] = (held_account){0};
    }
}

bool managers_hold_reset(const node *known)
{
    EACH_LINKED (remote, known->peers, next_of_node)
        EACH_LISTED (message, remote->holding)
            if (!message->is_void && (message->kind == E2AP_RESET_REQUEST || message->kind == E2AP_RESET_RESPONSE))
                return true;
    return false;
}

static bool has_room(const manager *owner, const inbound *in)
{
    const held_account *account = account_of(in->from, owner);
    size_t in_all = account->bytes + in->bytes.size <= LITTLE_BYTES ? MAX_HELD_BYTES : MAX_HELD_BYTES - RESERVED_BYTES;
    return account->count < MAX_HELD_PER_PEER && owner->held_bytes < in_all &&
           account->bytes < (size_t)owner->term->config->e2.max_message * HELD_MESSAGES_WORTH + MIB;
}

static void hold(manager *owner, const inbound *in)
{
    peer *from = in->from;
    held *message = NEW(held);
    *message = (held){.sequence = ++owner->term->last_sequence, .owner = owner, .from = from, .kind = in->pdu.kind};
    bus_received received = {
        .sequence = message->sequence,
        .node = text_of(peer_name(from)),
        .has_node = from->node != NULL,
        .epoch = from->node ? from->node->context.epoch : 0,
        .peer = text_of(from->address),
        .ppid = from->ppid,
        .is_v01 = from->version.is_v01,
        .pdu = in->bytes,
        .has_fault = in->fault != NULL,
    };
    problem fault;
    if (in->fault)
        received.fault = text_of(TEXT_COPY(fault.text, text_of(in->fault)));
    if (!link_frame(&message->frame, &(bus_message){.choice = BUS_MESSAGE_RECEIVED, .received = received}))
        out_of_memory();

    HASH_ADD(hh, owner->holding, sequence, sizeof message->sequence, message);
    DL_APPEND(from->holding, message);
    message->cost = sizeof *message + message->frame.capacity;
    owner->held_bytes += message->cost;
    account_of(from, owner)->bytes += message->cost;
    account_of(from, owner)->count++;
    link_send_frames(owner->link, &message->frame);
}

bool manager_forward(manager *owner, const inbound *in)
{
    peer *from = in->from;
    /* A setup voids all before it. Above all, a node that repeats its request must not get two responses. */
    if (in->pdu.kind == E2AP_E2_SETUP_REQUEST) {
        if (from->node) {
            node_lose_peer(from, "it has sent a new E2 Setup");
            peer_expect_setup(from);
        }
        EACH_LISTED (message, from->holding)
            make_void(message);
    }
    if (!has_room(owner, in)) {
        owner->term->counts.dropped[DROP_MANAGER_AWAY]++;
        errors_refuse(in, CAUSE_MISC(CONTROL_PROCESSING_OVERLOAD), "too many messages wait for a manager");
        return false;
    }
    hold(owner, in);
    return true;
}

void managers_hold_deletion(node *known, e2ap_ran_function_id_item function)
{
    inbound in = {
        .from = known->peers,
        .pdu = {.kind = E2AP_RIC_SERVICE_UPDATE,
                .ric_service_update = {.ran_functions_deleted = {&function, 1}, .has_ran_functions_deleted = true}}};
    in.bytes = encode_value(&e2ap_pdu_type, &in.pdu, &known->term->scratch);
    if (has_room(&known->term->submgr, &in))
        hold(&known->term->submgr, &in);
}

static void apply_after_pdu(node *known, const bus_effect *effect)
{
    problem reason;
    if (effect->usages.count || effect->leaving.count)
        tnl_apply(known, effect);
    if (effect->has_close)
        node_close(known, true, TEXT_COPY(reason.text, effect->close));
}

static void on_taken(manager *owner, const bus_taken *taken)
{
    held *message;
    HASH_FIND(hh, owner->holding, &taken->sequence, sizeof taken->sequence, message);
    if (!message)
        return;
    if (message->from)
        message->from->was_answered = true;
    peer *from = message->is_void ? NULL : message->from;
    bool is_setup = message->kind == E2AP_E2_SETUP_REQUEST;
    release(message);
    if (!from)
        return;

    const bus_effect *effect = &taken->effect;
    bool moves_here =
        effect->has_context && effect->context.epoch && !from->node && !node_find(owner->term, effect->context.name);
    if (effect->has_context && (is_setup || moves_here)) {
        node_set_up(from, &effect->context);
    } else if (effect->has_context) {
        if (from->node ? !text_is(effect->context.name, from->node->name) : !node_join(from, effect->context.name)) {
            log_warning(from->address,
                        "closing the association: the node that it names is another, has gone, or has too many");
            peer_close(from, false, "");
            return;
        }
        node_update(from->node, &effect->context);
    }
    if (effect->has_pdu)
        peer_send(from, effect->pdu);
    if (from->node)
        apply_after_pdu(from->node, effect);
}

static node *node_in_epoch(e2term *term, asn_text name, int64_t epoch)
{
    node *known = node_find(term, name);
    return known && known->context.epoch == epoch ? known : NULL;
}

static void send_ordered(node *known, asn_octets pdu, uint16_t request_id)
{
    e2ap_message_kind kind = pdu_peek_kind(pdu);
    /*
     * The node would act on a request after the reset, and the new epoch would know nothing of that. An answer goes
     * out, since a node that ignores the reset still waits for it.
     */
    if (known->resetting && !pdu_is_global(kind) && e2ap_messages[kind].outcome == ASN_INITIATING)
        return;
    if (kind == E2AP_RIC_SUBSCRIPTION_REQUEST)
        tnl_bind(known, request_id);
    node_send(known, pdu, request_id);
    if (kind == E2AP_RESET_REQUEST)
        reset_on_request_sent(known, pdu);
    else if (kind == E2AP_RIC_SUBSCRIPTION_REQUEST)
        reset_on_subscription_sent(known, pdu);
    else if (kind == E2AP_E2_REMOVAL_REQUEST)
        node_abort_services(known, "was removed");
}

static void on_order(e2term *term, const bus_order *order)
{
    node *known = node_in_epoch(term, order->node, order->epoch);
    if (!known)
        return;
    if (order->effect.has_context)
        node_update(known, &order->effect.context);
    if (order->effect.has_pdu)
        send_ordered(known, order->effect.pdu, (uint16_t)order->request_id);
    apply_after_pdu(known, &order->effect);
}

static void introduce(const e2term *term, bus_link *link)
{
    const settings *config = term->config;
    const char *addresses = *config->e2.advertise ? config->e2.advertise : config->e2.address;
    asn_text address = {addresses, strcspn(addresses, ",")};
    bus_term_hello hello = {.name = text_of(term->name),
                            .is_local = !*config->bus.core,
                            .place = text_of(*config->bus.advertise ? config->bus.advertise : config->bus.listen),
                            .e2_address = text_is(address, "0.0.0.0") || text_is(address, "::") ? text_of("") : address,
                            .e2_port = config->e2.port,
                            .is_draining = term->is_draining};
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_TERM_HELLO, .term_hello = hello});
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    manager *owner = user;
    node *known;
    switch (message->choice) {
    case BUS_MESSAGE_TAKEN:
        on_taken(owner, &message->taken);
        break;
    case BUS_MESSAGE_ORDER:
        on_order(owner->term, &message->order);
        break;
    case BUS_MESSAGE_SYNCED:
        link_send(link, message);
        break;
    case BUS_MESSAGE_DRAIN:
        owner->term->is_draining = message->drain;
        introduce(owner->term, owner->term->submgr.link);
        introduce(owner->term, owner->term->e2mgr.link);
        break;
    case BUS_MESSAGE_EVICT:
        channel_evict(owner->term, message->evict);
        break;
    case BUS_MESSAGE_ROUTE:
        if ((known = node_in_epoch(owner->term, message->route.node, message->route.epoch)))
            routes_set(known, &message->route);
        break;
    default:
        link_close(link, "the peer is not a manager");
    }
}

static void on_up(bus_link *link, void *user)
{
    manager *owner = user;
    owner->link = link;
    link_set_limit(link, (size_t)LINK_DEFAULT_LIMIT + MAX_HELD_BYTES);
    introduce(owner->term, link);
    EACH_HASHED (known, owner->term->nodes)
        node_announce(known, link);
    link_send(link, &(bus_message){.choice = BUS_MESSAGE_SYNCED});
    EACH_HASHED (message, owner->holding)
        link_send_frames(link, &message->frame);
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)link;
    manager *owner = user;
    owner->link = NULL;
    release_void(owner);
    log_info(NULL, "the link with %s has ended: %s; its messages are held", owner->name, reason);
}

const link_events manager_events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
