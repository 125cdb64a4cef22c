/* Every setting of every daemon. One table in settings.c gives the defaults, the checks and the reference. */
#pragma once

#include <limits.h>
#include <stdio.h>

#include "common/base.h"

enum { SETTING_TEXT_SIZE = 512, MAX_MORE_PORTS = 8 };

typedef struct {
    char dir[PATH_MAX];
    struct {
        uint8_t plmn[3];
        int64_t id;
    } ric;
    struct {
        int64_t transport; /* a transport_kind */
        char address[SETTING_TEXT_SIZE];
        int64_t port, udp_port;
        int64_t max_message, send_queue, max_associations, max_nodes, max_pending;
        int64_t heartbeat_ms, max_retransmits;
        uint16_t more_ports[MAX_MORE_PORTS + 1]; /* ends with 0 */
        int64_t strict;
        char refuse[SETTING_TEXT_SIZE];
        int64_t time_to_wait; /* 0, or E2AP's value plus 1 */
        char redirect_address[SETTING_TEXT_SIZE];
        int64_t redirect_port;
        int64_t takeover; /* 0 allows, 1 refuses */
        char name[SETTING_TEXT_SIZE], advertise[SETTING_TEXT_SIZE];
    } e2;
    struct {
        int64_t setup_ms, create_ms, delete_ms, modify_ms, decide_ms, control_ms, query_ms, assist_ms, global_ms,
            audit_ms, load_ms;
    } timers;
    struct {
        char cautious[SETTING_TEXT_SIZE], standard[SETTING_TEXT_SIZE];
        char v02[SETTING_TEXT_SIZE], v03[SETTING_TEXT_SIZE], v05[SETTING_TEXT_SIZE], v07[SETTING_TEXT_SIZE];
    } profile;
    struct {
        int64_t queue, lease_ms, max_count, max_subscriptions, subscription_bytes, max_claims;
        int64_t proposals; /* 0 accepts, 1 refuses */
    } xapp;
    struct {
        int64_t max_value, max_space, max_spaces;
    } db;
    struct {
        char address[SETTING_TEXT_SIZE];
        int64_t port;
        char token_file[SETTING_TEXT_SIZE], tls_certificate[SETTING_TEXT_SIZE], tls_key[SETTING_TEXT_SIZE];
    } api;
    struct {
        int64_t max_policies;
        char notify_hosts[SETTING_TEXT_SIZE];
        int64_t notify_attempts, notify_retry_ms;
    } a1;
    struct {
        char listen[SETTING_TEXT_SIZE], advertise[SETTING_TEXT_SIZE], core[SETTING_TEXT_SIZE];
        char certificate[SETTING_TEXT_SIZE], key[SETTING_TEXT_SIZE], ca[SETTING_TEXT_SIZE], xapp_ca[SETTING_TEXT_SIZE];
        int64_t allow_plain;
    } bus;
    struct {
        char file[SETTING_TEXT_SIZE], group[SETTING_TEXT_SIZE];
        int64_t audit_size;
    } access;
    struct {
        int64_t level;  /* a log_level */
        int64_t format; /* 1 is JSON */
    } log;
} settings;

void settings_defaults(settings *config);
/* `name` is "section.key". */
bool settings_set(settings *config, const char *name, const char *value, problem *why);
bool settings_read_file(settings *config, const char *path, problem *why);
/* LYRIC_SECTION_KEY, for each setting. */
bool settings_read_environment(settings *config, problem *why);

/* Where a setting that names a file points. False if that is too long. */
bool settings_file_path(const settings *config, const char *value, char path[PATH_MAX]);

void settings_print_help(FILE *out);
/* The table of docs/settings.md. */
void settings_print_markdown(FILE *out);
