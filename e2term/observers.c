/* Operators who watch: a trace of E2AP messages, or a subscription's indications. With none, each costs one test. */
#include "common/node_id.h"
#include "common/view.h"
#include "e2term/e2term.h"

static void note_alleged_name(peer *remote, asn_octets bytes)
{
    peer_version version = remote->version;
    e2ap_pdu pdu;
    asn_error error;
    node_identity identity;
    const e2ap_global_e2_node_id *id = version_decode(&version, &bytes, &remote->term->arena, &pdu, &error)
                                           ? e2ap_find_ie(&pdu, E2AP_IE_GLOBAL_E2_NODE_ID)
                                           : NULL;
    if (id && node_identify(id, &identity))
        node_name(&identity, remote->alleged);
    asn_arena_reset(&remote->term->arena);
}

void trace_message(peer *remote, bool is_inbound, const transport_message *message)
{
    char local[ADDRESS_TEXT_SIZE];
    if (is_inbound && !remote->node)
        note_alleged_name(remote, (asn_octets){message->data, message->size});
    const char *name = remote->node ? remote->node->name : remote->alleged;
    EACH_LISTED (tracer, remote->term->tracers) {
        if ((*tracer->subject && !(*name && text_matches(tracer->subject, name))) || !admin_stream_has_room(tracer))
            continue;
        admin_stream_send(
            tracer, json_pack("{sI ss? ss ss ss si sI sb so}", "time_us", (json_int_t)unix_microseconds(), "node",
                              remote->node ? remote->node->name : NULL, "direction", is_inbound ? "in" : "out", "peer",
                              remote->address, "local", address_text(association_local(remote->assoc), local), "stream",
                              message->stream, "ppid", (json_int_t)message->ppid, "v01", remote->version.is_v01, "hex",
                              view_hex((asn_octets){message->data, message->size})));
    }
}

void tap_indication(const node *known, int64_t subscription, int64_t function, const bus_indication *indication)
{
    EACH_LISTED (tap, known->term->taps) {
        if (tap->number != subscription || !admin_stream_has_room(tap))
            continue;
        admin_stream_send(
            tap, json_pack("{sI ss si si ss so? so so so* so sI}", "subscription", (json_int_t)subscription, "node",
                           known->name, "function", (int)function, "action", (int)indication->action, "type",
                           indication->is_insert ? "insert" : "report", "sn",
                           indication->has_sequence_number ? json_integer(indication->sequence_number) : NULL, "header",
                           view_hex(indication->header), "message", view_hex(indication->message), "call_process_id",
                           indication->has_call_process ? view_hex(indication->call_process) : NULL, "received",
                           view_time(indication->received_us), "received_us", (json_int_t)indication->received_us));
    }
}

void trace_command(admin_request *asked, void *user)
{
    if (admin_read(asked, "{!}"))
        admin_stream_open(asked, &((e2term *)user)->tracers);
}

void tap_command(admin_request *asked, void *user)
{
    if (!text_to_integer(asked->target, 1, INT64_MAX, &asked->number))
        admin_refuse(asked, ADMIN_NOT_FOUND, "there is no subscription %s", asked->target);
    else if (admin_read(asked, "{!}"))
        admin_stream_open(asked, &((e2term *)user)->taps);
}
