/* A node as operators see it. */
#include "asn1/json.h"
#include "asn1/value.h"
#include "common/view.h"
#include "e2mgr/e2mgr.h"

static json_t *view_associations(const node *known)
{
    json_t *list = json_array();
    ASN_EACH (link, known->associations)
        json_array_append_new(list, json_pack("{so so si ss}", "peer", view_text(link->peer), "local",
                                              view_text(link->local), "streams", (int)link->streams, "usage",
                                              asn_enum_name(&e2ap_tnl_usage_type, link->usage)));
    return list;
}

json_t *view_functions(const node *known, bool in_detail)
{
    json_t *list = json_array();
    ASN_EACH (function, known->functions)
        json_array_append_new(list, json_pack("{si si so so*}", "id", (int)function->ran_function_id, "revision",
                                              (int)function->ran_function_revision, "oid",
                                              view_text(function->ran_function_oid), "definition",
                                              in_detail ? view_hex(function->ran_function_definition) : NULL));
    return list;
}

static json_t *view_components(const node *known)
{
    json_t *list = json_array();
    ASN_EACH (component, known->components) {
        const e2ap_e2_node_component_configuration *parts = &component->e2_node_component_configuration;
        json_array_append_new(
            list, json_pack("{ss so? so so}", "interface",
                            asn_enum_name(&e2ap_e2_node_component_interface_type_type,
                                          component->e2_node_component_interface_type),
                            "id", asn_to_json(&e2ap_e2_node_component_id_type, &component->e2_node_component_id),
                            "request", view_hex(parts->e2_node_component_request_part), "response",
                            view_hex(parts->e2_node_component_response_part)));
    }
    return list;
}

static json_t *view_load(const node_load *load)
{
    return json_pack("{sb so? so}", "reporting", load->node_id != 0, "updated",
                     load->updated_us ? view_time(load->updated_us) : NULL, "functions",
                     asn_to_json(&bus_loads_type, &load->functions));
}

json_t *view_node(const node *known, bool in_detail)
{
    node_identity identity = {0};
    node_identify(&known->identity, &identity);
    json_t *view = json_pack(
        "{ss ss so ss ss sI si so* ss? so so}", "name", known->name, "state",
        known->term ? "connected" : "disconnected", "since", view_time(known->since_us), "type", identity.type, "plmn",
        identity.plmn, "id", (json_int_t)identity.id, "id_bits", (int)identity.id_bits, "unit_id",
        identity.unit_id < 0 ? NULL : json_integer(identity.unit_id), "term", known->term ? known->term->name : NULL,
        "associations", view_associations(known), "functions", view_functions(known, in_detail));
    bus_profile profile = node_profile(known);
    json_object_set_new(view, "profile", json_string(profile_name(&profile)));
    json_object_set_new(view, "overloaded", json_boolean(known->load.overloaded));
    if (in_detail) {
        json_object_set_new(view, "load", view_load(&known->load));
        json_object_set_new(view, "global_e2_node_id", asn_to_json(&e2ap_global_e2_node_id_type, &known->identity));
        json_object_set_new(view, "components", view_components(known));
    }
    return view;
}
