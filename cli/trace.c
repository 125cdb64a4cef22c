/* `lyric trace`. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "asn1/hex.h"
#include "asn1/json.h"
#include "asn1/per.h"
#include "asn1/value.h"
#include "cli/ask.h"
#include "cli/follow.h"
#include "cli/pcap.h"
#include "cli/table.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"
#include "schema/e2ap.h"
#include "schema/v01.h"

enum { DECODING_MEMORY = 256 * MIB };

typedef struct {
    stream output;
    const char *nodes; /* patterns, or NULL for all */
    const char *pcap_path;
    bool in_full;
    pcap_writer pcap;
    asn_buffer bytes;
    asn_arena arena;
} tracer;

/* What can be read of a message, even of one that does not decode. */
typedef struct {
    const asn_type *type;
    union {
        e2ap_pdu latest;
        v01_pdu old;
    } pdu;
    bool is_whole;
    asn_error error;
} reading;

static asn_octets bytes_of(const tracer *self)
{
    return (asn_octets){self->bytes.data, self->bytes.size};
}

static void read_as(tracer *self, const asn_type *type, reading *read)
{
    read->type = type;
    read->is_whole = asn_decode(type, bytes_of(self), &self->arena, &read->pdu, &read->error);
}

static void read_message(tracer *self, bool is_v01, reading *read)
{
    read_as(self, &e2ap_pdu_type, read);
    /* A setup is traced before e2term has seen its version. Only that of v01 has no Transaction ID. */
    if (read->pdu.latest.kind == E2AP_E2_SETUP_REQUEST)
        is_v01 = !e2ap_find_ie(&read->pdu.latest, E2AP_IE_TRANSACTION_ID);
    if (is_v01)
        read_as(self, &v01_pdu_type, read);
}

/* The IE as JSON, or NULL. The IEs that a line shows have the same IDs and members in all versions. */
static json_t *ie_of(const reading *read, int64_t id)
{
    const void *field = asn_pdu_find_ie(read->type, &read->pdu, id);
    return field ? asn_to_json(asn_ie_by_id(asn_pdu_message(read->type, &read->pdu)->type, id)->type, field) : NULL;
}

static void write_value(FILE *line, json_t *value)
{
    const char *slash = "";
    if (json_is_integer(value))
        fprintf(line, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_string(value))
        fputs(json_string_value(value), line);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at), slash = "/") {
        fputs(slash, line);
        write_value(line, json_object_iter_value(at));
    }
}

static void print_line(tracer *self, const json_t *item, const reading *read)
{
    static const struct {
        const char *name;
        int64_t id;
    } shown[] = {{"transaction", E2AP_IE_TRANSACTION_ID}, {"request", E2AP_IE_RIC_REQUEST_ID},
                 {"function", E2AP_IE_RAN_FUNCTION_ID},   {"action", E2AP_IE_RIC_ACTION_ID},
                 {"sn", E2AP_IE_RIC_INDICATION_SN},       {"cause", E2AP_IE_CAUSE}};
    char *details = NULL;
    size_t size;
    FILE *line = must(open_memstream(&details, &size));
    for (size_t i = 0; i < COUNT_OF(shown); i++) {
        json_t *value = ie_of(read, shown[i].id);
        if (value)
            fprintf(line, " %s=", shown[i].name);
        write_value(line, value);
        json_decref(value);
    }
    if (!read->is_whole)
        fprintf(line, " does not decode: %s", read->error.text);
    if (fclose(line) != 0)
        out_of_memory();
    const char *node = view_string_at(item, "node");
    stream_print(&self->output, "%s  %-24s  %-3s  %-32s  bytes=%zu%s", view_string_at(item, "time"),
                 *node ? node : view_string_at(item, "peer"), view_string_at(item, "direction"),
                 view_string_at(item, "message"), self->bytes.size, details);
    free(details);
}

/* As `lyric decode` gives it, with the IEs in the order in which they were sent. NULL if it does not decode. */
static json_t *decode_in_full(tracer *self, const reading *read)
{
    const asn_type *type = asn_verbatim(read->type);
    void *value = asn_arena_alloc(&self->arena, type->size);
    return value && asn_decode(type, bytes_of(self), &self->arena, value, NULL) ? asn_to_json(type, value) : NULL;
}

static void print_message(tracer *self, json_t *item, int64_t time_us)
{
    char time[TIME_TEXT_SIZE];
    reading read;
    asn_arena_reset(&self->arena);
    read_message(self, json_is_true(json_object_get(item, "v01")), &read);
    const asn_message *message = asn_pdu_message(read.type, &read.pdu);
    json_t *value = self->in_full ? decode_in_full(self, &read) : NULL;
    json_object_update_new(item, json_pack("{ss sb ss ss* so*}", "time", time_text(time_us, time), "v01",
                                           read.type == &v01_pdu_type, "message", message ? message->name : "unknown",
                                           "error", read.is_whole ? NULL : read.error.text, "value", value));
    if (self->output.as_json) {
        stream_print_json(&self->output, item, JSON_COMPACT);
        return;
    }
    print_line(self, item, &read);
    if (json_object_get(item, "value"))
        stream_print_json(&self->output, json_object_get(item, "value"), JSON_INDENT(2));
    else if (self->in_full)
        stream_print(&self->output, "%s", view_string_at(item, "hex"));
}

static void on_message(json_t *item, void *user)
{
    tracer *self = user;
    const char *hex = view_string_at(item, "hex");
    self->bytes.size = 0;
    if (!asn_hex_read(hex, strlen(hex), &self->bytes, NULL))
        out_of_memory();
    pcap_message message = {
        .time_us = json_integer_value(json_object_get(item, "time_us")),
        .is_inbound = strcmp(view_string_at(item, "direction"), "in") == 0,
        .peer = view_string_at(item, "peer"),
        .local = view_string_at(item, "local"),
        .stream = (uint16_t)json_integer_value(json_object_get(item, "stream")),
        .ppid = (uint32_t)json_integer_value(json_object_get(item, "ppid")),
        .bytes = bytes_of(self),
    };
    if (self->pcap_path)
        pcap_add(&self->pcap, &self->output, &message);
    else
        print_message(self, item, message.time_us);
    stream_count(&self->output);
}

static void read_options(tracer *self, invocation *call)
{
    static const struct option known[] = {
        {"decode", no_argument, NULL, 'd'}, {"pcap", required_argument, NULL, 'p'}, STREAM_OPTIONS, {0}};
    for (int option; (option = next_target_option(call, known, &self->nodes, NULL));) {
        if (option == 'p')
            self->pcap_path = optarg;
        else if (!stream_take_option(&self->output, call, option))
            self->in_full = true;
    }
    if (self->pcap_path && (self->in_full || self->output.as_json))
        usage_error(call, "--pcap goes with neither --decode nor --json");
    if (self->pcap_path && strcmp(self->pcap_path, "-") == 0 && isatty(STDOUT_FILENO))
        usage_error(call, "a capture is not for a terminal; give --pcap a file, or pipe it");
    if (self->nodes && strlen(self->nodes) >= ADMIN_TARGET_SIZE)
        usage_error(call, "the names take at most %d characters; use a pattern", ADMIN_TARGET_SIZE - 1);
}

/* A node may be traced before it first connects, so a name that is not on record is only worth a remark. */
static void remark_on_name(const invocation *call, const char *name)
{
    json_t *answer = NULL;
    if (name && text_is_name(text_of(name)) &&
        ask_quietly(call, &(admin_question){.daemon = "e2mgr", .verb = "node", .target = name}, &answer) ==
            EXIT_NOT_FOUND)
        tell("%s; waiting for it to connect", view_string_at(answer, "detail"));
    json_decref(answer);
}

static bool open_capture(tracer *self)
{
    if (!self->pcap_path || strcmp(self->pcap_path, "-") == 0)
        return true;
    /* It holds UEs' identities, so it is the owner's alone. */
    self->output.out = open(self->pcap_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (self->output.out < 0)
        tell("cannot write %s: %s", self->pcap_path, strerror(errno));
    return self->output.out >= 0;
}

static int run(invocation *call)
{
    tracer self = {0};
    read_options(&self, call);
    /* First, so that an earlier capture is not emptied for nothing. */
    json_t *health;
    int code = ask_once(call, &(admin_question){.daemon = "e2term", .verb = "health"}, &health);
    json_decref(health);
    if (code != EXIT_SUCCESS)
        return code;
    remark_on_name(call, self.nodes);
    if (!open_capture(&self) || !stream_begin(&self.output))
        return EXIT_FAILURE;

    if (self.pcap_path)
        pcap_begin(&self.output);
    asn_arena_init(&self.arena, DECODING_MEMORY);
    admin_question question = {.daemon = "e2term", .verb = "trace", .target = self.nodes};
    if (!self.output.ended)
        follow(&self.output, call, &(following){&question, 1, "messages", .on_item = on_message, .user = &self});
    asn_arena_free(&self.arena);
    asn_buffer_free(&self.bytes);
    return stream_close(&self.output);
}

const command trace_command = {
    .name = "trace",
    .summary = "Print E2AP messages as they pass, or write them to a capture, until Ctrl-C",
    .usage = "[NODE] [--decode] [--json] [--pcap FILE] [--count N]",
    .options = "  NODE               names or shell patterns, with commas between (default: all)\n"
               "  --decode           each message in full, as `lyric decode` prints it\n"
               "  --json             one object per line, with the bytes; with --decode, also the value\n"
               "  --pcap FILE        a capture for Wireshark in place of text; - is standard output\n"
               "  --count N          stop after N messages\n",
    .examples = "  lyric trace\n"
                "  lyric trace gnb_001_001_00019b --decode\n"
                "  lyric trace --pcap e2.pcap      then: wireshark -d sctp.port==36421,e2ap e2.pcap\n"
                "  lyric trace 'gnbd_*' --pcap - | wireshark -d sctp.port==36421,e2ap -k -i -\n",
    .run = run,
};
