/* The node's side of E2AP clause 8: a file per procedure, and a row in dispatch.c per message that it takes. */
#pragma once

#include "e2sim/append.h"
#include "e2sim/link.h"
#include "e2sim/subscription.h"

/* What the network reports. */
void sim_link_receive(sim_link *link, asn_octets bytes);
void sim_link_oversize(sim_link *link, size_t size);
/* Takes up a message that is decoded and due. */
void dispatch(sim_link *link, const e2ap_pdu *pdu);

/* A handler sends the successful outcome itself. If it refuses, dispatch sends the failure. */
typedef verdict message_handler(sim_link *link, const e2ap_pdu *pdu);

message_handler on_setup_response, on_setup_failure;
message_handler on_subscription_request, on_subscription_delete_request, on_modification_request;
message_handler on_audit_request, on_state_control_request, on_load_status_request;
message_handler on_control_request, on_query_request, on_assistance_indication;
message_handler on_reset_request, on_removal_request, on_service_query, on_connection_update;
message_handler on_error_indication;

/* The procedures that a node starts. All but the first need a node that is set up. */
void send_setup_request(sim_link *link);
bool start_reset(sim_node *node, e2ap_cause cause, problem *why);
bool start_removal(sim_node *node, problem *why);
bool require_deletion(sim_subscription *subscription, e2ap_cause cause);
/* The actions need not exist, so that a RIC's refusal can be seen. */
bool require_modification(sim_subscription *subscription, e2ap_ric_subscription_modification_required changes,
                          problem *why);

typedef enum { CHANGE_ADD, CHANGE_MODIFY, CHANGE_DELETE } change_kind;

/* `quietly` changes the node without a word to the RIC, for a Service Query to find. */
bool start_service_update(sim_node *node, change_kind change, int64_t function_id, bool quietly, problem *why);
/* Of the NG interface to the AMF of that name, or of the node's first component if that is NULL. */
bool start_configuration_update(sim_node *node, change_kind change, const char *amf, problem *why);
e2ap_e2_node_component_config_addition_list components_describe(sim_node *node);
void components_close(sim_node *node);
/* The Configuration Updates that begin and end a further association. */
void introduce_link(sim_link *link);
bool start_link_removal(sim_link *link, problem *why);

/* An association has come into use, or has ended. */
void connection_update_proceed(sim_node *node);
void connection_update_drop(sim_node *node);

enum { UPDATES_NONE = -1, UPDATES_UNTIL_HALTED = -2 };

/* The request gets the node's next assistance_number. `updates` is a count, or one of the above. */
bool start_assistance(sim_node *node, asn_octets header, asn_octets message, int64_t updates, problem *why);
/* The series need not exist, since the RIC must ignore that. */
bool halt_assistance(sim_node *node, uint16_t number);
void assistance_drop(sim_node *node);

/* Every measurement reports it at once. */
void load_set(sim_node *node, int64_t percent, bool overloaded);
int64_t unused_measurement_id(sim_node *node);
void measurements_drop(sim_node *node);

/* Ends all that belongs to the RIC services: subscriptions, calls, measurements and procedures in progress. */
void services_abort(sim_node *node);

/* The procedure's failure message if it has one and `received` names its request, else an Error Indication. */
void send_refusal(sim_link *link, const e2ap_pdu *received, e2ap_cause cause);
/* `received` may be partly decoded. */
void send_error_indication(sim_link *link, const e2ap_pdu *received, e2ap_cause cause);
