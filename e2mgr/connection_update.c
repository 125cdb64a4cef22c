/* E2 Connection Update, clause 8.3.6. */
#include "asn1/value.h"
#include "common/tnl.h"
#include "common/view.h"
#include "e2mgr/e2mgr.h"

enum { MAX_ENDPOINTS = 32 };

static bool read_endpoint(json_t *given, bool has_usage, asn_arena *arena, e2ap_e2_connection_update_item *item,
                          problem *why)
{
    json_error_t error;
    const char *address;
    const char *usage = "both";
    json_int_t port = 0;
    if (json_unpack_ex(given, &error, 0, has_usage ? "{ss s?I s?s !}" : "{ss s?I !}", "address", &address, "port",
                       &port, "usage", &usage))
        return fail(why, "%s", error.text);
    if (json_object_get(given, "port") && (port < 1 || port > UINT16_MAX))
        return fail(why, "port must be from 1 to 65535");
    if (!tnl_parse(address, (uint16_t)port, arena, &item->tnl_information))
        return fail(why, "'%.80s' is not an IP address", address);
    int value = view_read_enum(&e2ap_tnl_usage_type, "usage", usage, why);
    item->tnl_usage = (e2ap_tnl_usage)value;
    return value >= 0;
}

static bool read_list(const json_t *arguments, const char *name, asn_arena *arena, e2ap_e2_connection_update_list *list,
                      problem *why)
{
    const json_t *given = json_object_get(arguments, name);
    if (given && (!json_is_array(given) || json_array_size(given) > MAX_ENDPOINTS))
        return fail(why, "%s must be an array of at most %d endpoints", name, MAX_ENDPOINTS);
    ARENA_LIST(arena, *list, json_array_size(given));
    for (; list->count < json_array_size(given); list->count++)
        if (!read_endpoint(json_array_get(given, list->count), strcmp(name, "remove") != 0, arena,
                           &list->items[list->count], why))
            return fail(why, "%s[%zu]: %s", name, list->count, why->text);
    return true;
}

static bool read_update(const json_t *arguments, asn_arena *arena, e2ap_e2_connection_update *update, problem *why)
{
    e2ap_e2_connection_update_list removed = {0};
    if (!read_list(arguments, "add", arena, &update->e2_connection_update_add, why) ||
        !read_list(arguments, "modify", arena, &update->e2_connection_update_modify, why) ||
        !read_list(arguments, "remove", arena, &removed, why))
        return false;
    e2ap_e2_connection_update_remove_list *list = &update->e2_connection_update_remove;
    ARENA_LIST(arena, *list, removed.count);
    ASN_EACH (item, removed)
        list->items[list->count++].tnl_information = item->tnl_information;
    update->has_e2_connection_update_add = update->e2_connection_update_add.count > 0;
    update->has_e2_connection_update_modify = update->e2_connection_update_modify.count > 0;
    update->has_e2_connection_update_remove = list->count > 0;
    return true;
}

void connection_command(node *known, admin_request *request)
{
    json_t *unused;
    if (!admin_read(request, "{s?o s?o s?o !}", "add", &unused, "modify", &unused, "remove", &unused))
        return;
    problem why;
    asn_arena arena;
    asn_arena_init(&arena, SIZE_MAX);
    e2ap_pdu pdu = {.kind = E2AP_E2_CONNECTION_UPDATE};
    uint64_t now = known->manager->clock->now_ms();
    if (!read_update(request->arguments, &arena, &pdu.e2_connection_update, &why)) {
        admin_refuse(request, ADMIN_BAD_REQUEST, "%s", why.text);
    } else if (now < known->no_connection_update_until_ms) {
        admin_refuse(request, ADMIN_TOO_MANY, "%s has asked for no Connection Update for another %llu ms", known->name,
                     (unsigned long long)(known->no_connection_update_until_ms - now));
    } else {
        known->expects_associations |= known->term && pdu.e2_connection_update.has_e2_connection_update_add;
        transaction_start(known, &pdu, request);
    }
    asn_arena_free(&arena);
}

static json_t *view_endpoint(const e2ap_tnl_information *tnl, const char *key, json_t *value)
{
    char address[INET6_ADDRSTRLEN];
    return json_pack("{ss so? so}", "address", tnl_address_text(tnl, address), "port",
                     tnl->has_tnl_port ? json_integer(tnl_port(tnl)) : NULL, key, value);
}

static json_t *view_answer(const e2ap_e2_connection_update_acknowledge *answer)
{
    json_t *set_up = json_array();
    json_t *failed = json_array();
    ASN_EACH (item, answer->e2_connection_setup)
        json_array_append_new(set_up, view_endpoint(&item->tnl_information, "usage",
                                                    json_string(asn_enum_name(&e2ap_tnl_usage_type, item->tnl_usage))));
    ASN_EACH (item, answer->e2_connection_setup_failed)
        json_array_append_new(failed, view_endpoint(&item->tnl_information, "cause", view_cause(&item->cause)));
    return json_pack("{so so}", "set_up", set_up, "failed", failed);
}

static void add_usages(bus_usages *usages, const e2ap_e2_connection_update_list *asked,
                       const e2ap_e2_connection_update_acknowledge *answer)
{
    ASN_EACH (item, *asked) {
        bool has_failed = false;
        ASN_EACH (failed, answer->e2_connection_setup_failed)
            has_failed |= asn_equal(&e2ap_tnl_information_type, &failed->tnl_information, &item->tnl_information);
        if (!has_failed)
            usages->items[usages->count++] = *item;
    }
}

void connection_on_answer(node *known, arrival *in)
{
    static const unsigned seconds_to_wait[] = {1, 2, 5, 10, 20, 60};
    const e2ap_time_to_wait *wait = e2ap_find_ie(&in->pdu, E2AP_IE_TIME_TO_WAIT);
    if (wait && *wait < COUNT_OF(seconds_to_wait))
        known->no_connection_update_until_ms = known->manager->clock->now_ms() + seconds_to_wait[*wait] * 1000ULL;
    transaction *open = transaction_take_answer(known, in);
    if (!open)
        return;

    const e2ap_e2_connection_update_acknowledge *answer = &in->pdu.e2_connection_update_acknowledge;
    e2ap_e2_connection_update asked;
    if (!asn_copy(&e2ap_e2_connection_update_type, &open->request.e2_connection_update, in->arena, &asked))
        out_of_memory();
    bus_effect *effect = &in->effect;
    ARENA_LIST(in->arena, effect->usages, 2 * (size_t)MAX_ENDPOINTS);
    add_usages(&effect->usages, &asked.e2_connection_update_add, answer);
    add_usages(&effect->usages, &asked.e2_connection_update_modify, answer);
    ARENA_LIST(in->arena, effect->leaving, MAX_ENDPOINTS);
    ASN_EACH (item, asked.e2_connection_update_remove)
        effect->leaving.items[effect->leaving.count++].ric = item->tnl_information;
    /* 8.3.6.2 lets the answer overtake the new association's first message. A drain's update ends with the move. */
    if (open->asker || answer->e2_connection_setup_failed.count)
        transaction_end(open, OUTCOME_OK, view_answer(answer));
}
