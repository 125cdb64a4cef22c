/*
 * An xApp with a service model of its own: asn1c's code turns beacon.asn's values into bytes, and the SDK carries them.
 * It sets a beacon with a control, and prints three reports. The simulator's echo function can play the beacon, since
 * it reads a trigger as a period and sends the other payloads back.
 *
 * Usage: own_model NODE BEACON_NAME POWER_DBM
 */
#include <Beacon.h>
#include <Period.h>
#include <lyric/xapp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BEACON_FUNCTION = 200, PERIOD_MS = 100, REPORTS = 3, LARGEST_VALUE = 64 };

typedef struct {
    lyric_xapp *app;
    int reports;
} progress;

/* Empty if the value breaks the model's constraints. */
static lyric_bytes encode(asn_TYPE_descriptor_t *type, void *value, uint8_t buffer[LARGEST_VALUE])
{
    if (asn_check_constraints(type, value, NULL, NULL) != 0)
        return (lyric_bytes){0};
    ssize_t bits = uper_encode_to_buffer(type, value, buffer, LARGEST_VALUE).encoded;
    return (lyric_bytes){buffer, bits < 0 ? 0 : (size_t)(bits + 7) / 8};
}

static void print_beacon(const char *what, lyric_bytes bytes)
{
    Beacon_t *beacon = NULL;
    asn_dec_rval_t decoded = uper_decode_complete(NULL, &asn_DEF_Beacon, (void **)&beacon, bytes.data, bytes.size);
    if (decoded.code == RC_OK && asn_check_constraints(&asn_DEF_Beacon, beacon, NULL, NULL) == 0)
        printf("%s: %.*s at %ld dBm\n", what, beacon->name.size, (const char *)beacon->name.buf, beacon->power);
    else
        printf("%s: %zu bytes that are no Beacon\n", what, bytes.size);
    /* A decoding that fails may have allocated too. */
    ASN_STRUCT_FREE(asn_DEF_Beacon, beacon);
}

static void on_indication(const lyric_indication *indication, void *user)
{
    progress *self = user;
    if (self->reports == REPORTS)
        return;
    print_beacon("report", indication->message);
    if (++self->reports == REPORTS)
        lyric_stop(self->app);
}

static lyric_status set_and_follow(progress *self, const char *node, lyric_bytes beacon)
{
    const lyric_result *result;
    lyric_control_request control = {.node = node, .function_id = BEACON_FUNCTION, .message = beacon};
    lyric_status status = lyric_control_wait(self->app, &control, &result);
    if (status != LYRIC_OK)
        return status;
    print_beacon("set", result->outcome);

    uint8_t trigger[LARGEST_VALUE];
    lyric_subscription subscription = {
        .node = node,
        .function_id = BEACON_FUNCTION,
        .trigger = encode(&asn_DEF_Period, &(Period_t){PERIOD_MS}, trigger),
        .actions = &(lyric_action){.id = 1, .type = LYRIC_REPORT, .definition = beacon},
        .action_count = 1,
        .on_indication = on_indication,
        .user = self,
    };
    status = lyric_subscribe_wait(self->app, &subscription, NULL, NULL);
    return status == LYRIC_OK ? lyric_run(self->app) : status;
}

static lyric_bytes read_beacon(char *name, const char *power, uint8_t buffer[LARGEST_VALUE])
{
    char *end;
    Beacon_t beacon = {.name = {.buf = (uint8_t *)name, .size = (int)strlen(name)}, .power = strtol(power, &end, 10)};
    return *power && !*end ? encode(&asn_DEF_Beacon, &beacon, buffer) : (lyric_bytes){0};
}

int main(int argc, char **argv)
{
    uint8_t buffer[LARGEST_VALUE];
    lyric_bytes beacon = argc == 4 ? read_beacon(argv[2], argv[3], buffer) : (lyric_bytes){0};
    if (!beacon.size) {
        fprintf(stderr, "usage: own_model NODE BEACON_NAME POWER_DBM, with 1 to 32 characters and -30 to 40 dBm\n");
        return 2;
    }
    progress self = {0};
    lyric_status status = lyric_open(&self.app, "own-model", NULL);
    if (status == LYRIC_OK)
        status = set_and_follow(&self, argv[1], beacon);
    if (status != LYRIC_OK)
        fprintf(stderr, "own-model: %s\n", lyric_error());
    lyric_close(self.app);
    return status != LYRIC_OK;
}
