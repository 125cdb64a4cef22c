#include "common/terms.h"

#include "asn1/per.h"
#include "common/containers.h"
#include "common/log.h"
#include "common/pdu.h"

typedef struct stranger {
    bus_link *link;
    struct stranger *next;
} stranger;

void terms_init(term_set *terms, const term_handlers *handlers, void *user)
{
    *terms = (term_set){.handlers = handlers, .user = user};
    /* e2term has decoded the same bytes within its own limit. */
    asn_arena_init(&terms->arena, SIZE_MAX);
}

void terms_free(term_set *terms)
{
    while (terms->links) {
        term_link *term = terms->links;
        DL_DELETE(terms->links, term);
        free(term);
    }
    EACH_LISTED (waiting, terms->strangers)
        free(waiting);
    terms->strangers = NULL;
    asn_arena_free(&terms->arena);
}

void arrival_answer(arrival *in, const e2ap_pdu *answer)
{
    e2ap_pdu diagnosed = *answer;
    e2ap_criticality_diagnostics_ie_item items[ASN_MAX_FINDINGS];
    pdu_add_diagnostics(&in->pdu, &diagnosed, items);
    asn_buffer scratch = {0};
    asn_octets encoded = encode_value(&e2ap_pdu_type, &diagnosed, &scratch);
    in->effect.has_pdu = encoded.size > 0;
    if (in->effect.has_pdu)
        in->effect.pdu = (asn_octets){must(asn_arena_copy(in->arena, encoded.data, encoded.size)), encoded.size};
    asn_buffer_free(&scratch);
}

void arrival_log_refusal(const arrival *in, const char *reason)
{
    log_warning(*in->node ? in->node : NULL, "%s from %.*s is refused: %s", pdu_name(&in->pdu),
                TEXT_ARGS(in->received->peer), reason);
}

void arrival_refuse(arrival *in, e2ap_cause cause, const char *reason)
{
    arrival_log_refusal(in, reason);
    e2ap_pdu answer;
    pdu_refusal(&in->pdu, cause, &answer);
    arrival_answer(in, &answer);
}

static void send_order(term_link *term, bus_order order)
{
    link_send(term->link, &(bus_message){.choice = BUS_MESSAGE_ORDER, .order = order});
}

int64_t term_sync(term_link *term)
{
    link_send(term->link, &(bus_message){.choice = BUS_MESSAGE_SYNCED});
    return ++term->syncs_sent;
}

void term_order(term_link *term, const char *node, int64_t epoch, const bus_effect *effect)
{
    send_order(term, (bus_order){text_of(node), epoch, *effect, 0});
}

void term_send_pdu(term_link *term, const char *node, int64_t epoch, const e2ap_pdu *pdu)
{
    asn_buffer scratch = {0};
    asn_octets encoded = encode_value(&e2ap_pdu_type, pdu, &scratch);
    if (encoded.size)
        send_order(term, (bus_order){text_of(node), epoch, {.pdu = encoded, .has_pdu = true}, pdu_request_number(pdu)});
    asn_buffer_free(&scratch);
}

static void take(term_set *terms, term_link *term, const bus_received *received)
{
    char node[NAME_SIZE];
    problem fault;
    arrival in = {
        .term = term,
        .received = received,
        .node = received->has_node ? TEXT_COPY(node, received->node) : "",
        .fault = received->has_fault ? TEXT_COPY(fault.text, received->fault) : NULL,
        .arena = &terms->arena,
    };
    if (asn_decode(&e2ap_pdu_type, received->pdu, in.arena, &in.pdu, NULL) || in.fault)
        terms->handlers->on_pdu(&in, terms->user);
    link_send(term->link, &(bus_message){.choice = BUS_MESSAGE_TAKEN, .taken = {received->sequence, in.effect}});
    asn_arena_reset(in.arena);
}

static void lose(term_set *terms, term_link *term)
{
    link_set_owner(term->link, NULL);
    terms->handlers->on_lost(term, terms->user);
    DL_DELETE(terms->links, term);
    free(term);
    if (terms->handlers->on_changed)
        terms->handlers->on_changed(terms->user);
}

term_link *term_find(const term_set *terms, asn_text name)
{
    EACH_LISTED (term, terms->links)
        if (text_is(name, term->name))
            return term;
    return NULL;
}

static void greet(term_set *terms, bus_link *link, const bus_term_hello *hello)
{
    term_link *term = term_find(terms, hello->name);
    if (term) {
        if (!text_is(hello->place, term->place))
            log_warning(term->name,
                        "was at '%s', and is now at '%.*s'; if these are two, give each an e2.name of its own",
                        term->place, TEXT_ARGS(hello->place));
        link_close(term->link, "replaced by a newer link");
        lose(terms, term);
    }
    size_t count;
    DL_COUNT(terms->links, term, count);
    if (count == MAX_TERMS) {
        log_warning(NULL, "%.*s is turned away: a RIC has at most %d e2terms", TEXT_ARGS(hello->name), MAX_TERMS);
        link_close(link, "too many e2terms");
        return;
    }
    term = NEW(term_link);
    *term = (term_link){.link = link,
                        .e2_port = (uint16_t)hello->e2_port,
                        .is_local = hello->is_local,
                        .is_draining = hello->is_draining};
    TEXT_COPY(term->name, hello->name);
    TEXT_COPY(term->place, hello->place);
    TEXT_COPY(term->e2_address, hello->e2_address);
    DL_APPEND(terms->links, term);
    link_set_owner(link, term);
    if (terms->handlers->on_changed)
        terms->handlers->on_changed(terms->user);
}

static void on_up(bus_link *link, void *user)
{
    stranger *waiting = NEW(stranger);
    waiting->link = link;
    LL_APPEND(((term_set *)user)->strangers, waiting);
}

static void forget_stranger(term_set *terms, const bus_link *link)
{
    stranger *waiting;
    LL_SEARCH_SCALAR(terms->strangers, waiting, link, link);
    if (waiting)
        LL_DELETE(terms->strangers, waiting);
    free(waiting);
}

/* One may be this e2term's broken link, whose outdated nodes would be read last. Another e2term just dials again. */
static void close_earlier_strangers(term_set *terms, const bus_link *link)
{
    for (stranger *waiting = terms->strangers; waiting && waiting->link != link; waiting = waiting->next)
        link_close(waiting->link, "overtaken by a newer link");
    forget_stranger(terms, link);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    term_set *terms = user;
    term_link *term = link_owner(link);
    if (!term && message->choice == BUS_MESSAGE_TERM_HELLO) {
        close_earlier_strangers(terms, link);
        greet(terms, link, &message->term_hello);
        return;
    }
    switch (term ? message->choice : BUS_MESSAGE_NO_CHOICE) {
    case BUS_MESSAGE_TERM_HELLO:
        term->is_draining = message->term_hello.is_draining;
        break;
    case BUS_MESSAGE_NODE_UP:
        terms->handlers->on_node_up(term, &message->node_up, terms->user);
        break;
    case BUS_MESSAGE_NODE_DOWN:
        terms->handlers->on_node_down(term, &message->node_down, terms->user);
        break;
    case BUS_MESSAGE_RECEIVED:
        take(terms, term, &message->received);
        break;
    case BUS_MESSAGE_SYNCED:
        term->syncs_heard++;
        if (terms->handlers->on_synced)
            terms->handlers->on_synced(term, terms->user);
        if (terms->on_informed)
            terms->on_informed(terms->context);
        break;
    default:
        link_close(link, "the peer is not an e2term");
    }
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    forget_stranger(user, link);
    term_link *term = link_owner(link);
    if (term) {
        log_info(NULL, "the link with %s has ended: %s", term->name, reason);
        lose(user, term);
    }
}

const link_events term_link_events = {.on_up = on_up, .on_message = on_message, .on_down = on_down};
