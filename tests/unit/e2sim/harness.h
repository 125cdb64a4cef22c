/* A simulation on a clock and a network that the test drives. Every PDU passes through its encoding. */
#pragma once

#include "e2sim/command.h"
#include "e2sim/connection.h"
#include "e2sim/function.h"
#include "e2sim/procedures.h"

/* Last, since cmocka's fail() macro would spoil the declaration in common/base.h. */
#include "tests/unit/octets.h"

enum { KPM = 2, RC = 3, ECHO = 200, REQUESTOR = 7, RIC_PORT = 36421 };

/* 2026-01-01, in seconds. */
#define START_UNIX 1767225600LL
#define START_NTP 3976214400LL

#define OCTETS(literal) ((asn_octets){(const uint8_t *)(literal), sizeof(literal) - 1})
#define REPORT E2AP_RIC_ACTION_TYPE_REPORT
#define INSERT E2AP_RIC_ACTION_TYPE_INSERT
#define EVERY_10_MS OCTETS("\x00\x0A")
#define TEST(function) cmocka_unit_test_setup_teardown(function, harness_open, harness_close)

extern simulation sim;
extern size_t connects, aborts, closes;
extern bool network_is_full;

int harness_open(void **state);
int harness_close(void **state);

/* Runs the timers at every millisecond. */
void advance(uint64_t ms);
/* Runs them only at the end, as in a process that was held up. */
void jump(uint64_t ms);

sim_node *add_node(sim_kind kind, uint32_t id, size_t ues);
/* Brings up a connecting node's association, and takes its request. */
const e2ap_e2_setup_request *take_setup(sim_node *node);
void accept_setup(sim_node *node, int64_t transaction_id);
sim_node *ready_node(sim_kind kind, size_t ues);

/* These last until the test ends. */
asn_octets encoded(const asn_type *type, const void *value);
const void *decoded(const asn_type *type, asn_octets bytes);

void deliver(sim_node *node, const e2ap_pdu *pdu);
void deliver_on(sim_link *link, const e2ap_pdu *pdu);
size_t unread(void);
const e2ap_pdu *expect(e2ap_message_kind kind);
const e2ap_pdu *expect_refusal(e2ap_message_kind kind, e2ap_cause cause);
/* Of the PDU that was last read. */
void assert_route(unsigned link_number, uint16_t stream);

action_request action_of(int64_t id, e2ap_ric_action_type type, asn_octets definition);
e2ap_pdu subscription_of(int64_t instance, int64_t function, asn_octets trigger, action_request *actions, size_t count);
/* To the echo function, every 10 ms. */
void subscribe_echo(sim_node *node, int64_t instance, action_request *actions, size_t count);
/* Reads every unread PDU, all indications, and compares their messages, joined. */
void expect_echoes(const char *joined);

/* Runs a command that must succeed, and returns the first node's result as compact JSON. */
const char *order(const char *line);
void order_fails(const char *line, const char *error);
/* Skips events up to one whose compact JSON has this part. */
void expect_event(const char *part);
void assert_contains(const char *text, const char *part);
