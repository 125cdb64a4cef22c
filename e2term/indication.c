/* RIC Indication, clause 8.2.3, and the routes that say whose it is. */
#include "common/action_set.h"
#include "e2term/e2term.h"

typedef struct {
    channel *xapp;
    int64_t handle;
    action_set suspended;
} member;

struct route {
    uint16_t request_id;
    int64_t function, subscription;
    json_int_t indications, bytes, dropped;
    UT_hash_handle hh;
    size_t member_count;
    member members[];
};

static route *find(const node *known, uint16_t request_id)
{
    route *path;
    HASH_FIND(hh, known->routes, &request_id, sizeof request_id, path);
    return path;
}

static void remove_route(node *known, route *path)
{
    HASH_DEL(known->routes, path);
    for (size_t i = 0; i < path->member_count; i++)
        channel_release(path->members[i].xapp);
    free(path);
}

void routes_clear(node *known)
{
    EACH_HASHED (path, known->routes)
        remove_route(known, path);
}

void routes_set(node *known, const bus_route *given)
{
    route *path = NULL;
    /* The new members first, so that a channel in both routes keeps its backlog. */
    if (given->subscription) {
        path = allocate(1, sizeof *path + given->members.count * sizeof(member));
        path->request_id = (uint16_t)given->request_id;
        path->function = given->function;
        path->subscription = given->subscription;
        ASN_EACH (entry, given->members)
            path->members[path->member_count++] = (member){channel_acquire(known->term, entry->session), entry->handle,
                                                           action_set_read(entry->suspended)};
    }
    route *old = find(known, (uint16_t)given->request_id);
    if (old && path) {
        path->indications = old->indications;
        path->bytes = old->bytes;
        path->dropped = old->dropped;
    }
    if (old)
        remove_route(known, old);
    if (path)
        HASH_ADD(hh, known->routes, request_id, sizeof path->request_id, path);
}

json_t *routes_view(const node *known)
{
    json_t *view = json_object();
    EACH_HASHED (path, known->routes) {
        char id[24];
        snprintf(id, sizeof id, "%lld", (long long)path->subscription);
        json_object_set_new(
            view, id,
            json_pack("{sI sI sI}", "indications", path->indications, "bytes", path->bytes, "dropped", path->dropped));
    }
    return view;
}

void indication_route(node *known, const e2ap_ric_indication *indication)
{
    route *path = find(known, request_id_number(&indication->ric_request_id));
    json_int_t size =
        (json_int_t)indication->ric_indication_header.size + (json_int_t)indication->ric_indication_message.size;
    bool is_unrouted = !path || path->function != indication->ran_function_id;
    known->counts.indications++;
    known->counts.indication_bytes += size;
    known->counts.unrouted += is_unrouted;
    known->term->counts.dropped[DROP_UNROUTED] += is_unrouted;
    if (!path) {
        /* No error: a node goes on reporting until the deletion reaches it. */
        log_debug(known->name, "an indication for RIC Request ID %d/%d has no subscriber",
                  (int)indication->ric_request_id.ric_requestor_id, (int)indication->ric_request_id.ric_instance_id);
        return;
    }
    if (path->function != indication->ran_function_id) {
        log_warning(known->name, "an indication is dropped: it is from function %d, and its subscription is to %d",
                    (int)indication->ran_function_id, (int)path->function);
        return;
    }
    bus_message message;
    message.choice = BUS_MESSAGE_INDICATION;
    message.indication = (bus_indication){
        .action = indication->ric_action_id,
        .is_insert = indication->ric_indication_type == E2AP_RIC_INDICATION_TYPE_INSERT,
        .sequence_number = indication->ric_indication_sn,
        .has_sequence_number = indication->has_ric_indication_sn,
        .received_us = unix_microseconds(),
        .epoch = known->context.epoch,
        .header = indication->ric_indication_header,
        .message = indication->ric_indication_message,
        .call_process = indication->ric_call_process_id,
        .has_call_process = indication->has_ric_call_process_id,
    };
    path->indications++;
    path->bytes += size;
    if (known->term->taps)
        tap_indication(known, path->subscription, path->function, &message.indication);
    for (size_t i = 0; i < path->member_count; i++) {
        if (action_set_has(&path->members[i].suspended, indication->ric_action_id))
            continue;
        message.indication.handle = path->members[i].handle;
        path->dropped += !channel_send_indication(path->members[i].xapp, &message);
    }
}
