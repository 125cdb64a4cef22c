/* Measurement labels as text, both ways. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/node_id.h"
#include "xapp-sdk/kpm/private.h"

typedef enum { LABEL_PLMN, LABEL_SST, LABEL_SD, LABEL_NUMBER, LABEL_WORD } label_form;

typedef struct {
    const char *key;
    label_form form;
    size_t flag, field;
    int64_t least, most; /* of a word, both are its enumeration value */
} label_key;

#define AT(member) offsetof(kpm_measurement_label, has_##member), offsetof(kpm_measurement_label, member)

static const label_key keys[] = {
    {"plmn", LABEL_PLMN, AT(plmn_id), 0, 0},
    {"sst", LABEL_SST, AT(slice_id), 0, 255},
    {"sd", LABEL_SD, offsetof(kpm_measurement_label, slice_id.has_sd), 0, 0, 0xFFFFFF},
    {"5qi", LABEL_NUMBER, AT(five_qi), 0, 255},
    {"qfi", LABEL_NUMBER, AT(qfi), 0, 63},
    {"qci", LABEL_NUMBER, AT(qci), 0, 255},
    {"qci_max", LABEL_NUMBER, AT(qci_max), 0, 255},
    {"qci_min", LABEL_NUMBER, AT(qci_min), 0, 255},
    {"arp_max", LABEL_NUMBER, AT(arp_max), 1, 15},
    {"arp_min", LABEL_NUMBER, AT(arp_min), 1, 15},
    {"bitrate_range", LABEL_NUMBER, AT(bitrate_range), 1, 65535},
    {"mu_mimo_layer", LABEL_NUMBER, AT(layer_mu_mimo), 1, 65535},
    {"bin_x", LABEL_NUMBER, AT(dist_bin_x), 1, 65535},
    {"bin_y", LABEL_NUMBER, AT(dist_bin_y), 1, 65535},
    {"bin_z", LABEL_NUMBER, AT(dist_bin_z), 1, 65535},
    {"ssb", LABEL_NUMBER, AT(ssb_index), 1, 65535},
    {"beamforming_mode", LABEL_NUMBER, AT(non_gob_bf_mode_index), 1, 65535},
    {"mimo_mode", LABEL_NUMBER, AT(mimo_mode_index), 1, 2},
    {"sum", LABEL_WORD, AT(sum), 0, 0},
    {"min", LABEL_WORD, AT(min), 0, 0},
    {"max", LABEL_WORD, AT(max), 0, 0},
    {"avg", LABEL_WORD, AT(avg), 0, 0},
    {"override", LABEL_WORD, AT(pre_label_override), 0, 0},
    {"start", LABEL_WORD, AT(start_end_ind), 0, 0},
    {"end", LABEL_WORD, AT(start_end_ind), 1, 1},
};

enum { KEY_TEXT_SIZE = 48, LABELS_TEXT_SIZE = 1024 };

static bool key_is_set(const label_key *key, const kpm_measurement_label *label)
{
    const char *base = (const char *)label;
    if (!*(const bool *)(base + key->flag))
        return false;
    return key->form != LABEL_WORD || *(const unsigned *)(base + key->field) == key->least;
}

static int print_key(const label_key *key, const kpm_measurement_label *label, char text[KEY_TEXT_SIZE])
{
    char plmn[PLMN_TEXT_SIZE];
    switch (key->form) {
    case LABEL_PLMN:
        return snprintf(text, KEY_TEXT_SIZE, "plmn=%s", plmn_text(label->plmn_id.data, plmn));
    case LABEL_SST:
        return snprintf(text, KEY_TEXT_SIZE, "sst=%" PRIu64, octets_value(label->slice_id.sst));
    case LABEL_SD:
        return snprintf(text, KEY_TEXT_SIZE, "sd=0x%06" PRIx64, octets_value(label->slice_id.sd));
    case LABEL_NUMBER:
        return snprintf(text, KEY_TEXT_SIZE, "%s=%" PRId64, key->key,
                        *(const int64_t *)((const char *)label + key->field));
    default:
        return snprintf(text, KEY_TEXT_SIZE, "%s", key->key);
    }
}

const char *kpm_label_text(asn_arena *arena, const char *before, const kpm_measurement_label *label)
{
    char text[LABELS_TEXT_SIZE];
    size_t start = strlen(before), size = start;
    for (const label_key *key = keys; key != keys + COUNT_OF(keys); key++) {
        if (!key_is_set(key, label) || size + 1 + KEY_TEXT_SIZE > sizeof text)
            continue;
        if (size)
            text[size++] = ',';
        size += (size_t)print_key(key, label, text + size);
    }
    if (size == start)
        return before;
    memcpy(text, before, start); // NOLINT(bugprone-not-null-terminated-result): the labels that follow end it
    return asn_arena_copy(arena, text, size + 1);
}

static int64_t read_number(const char *text, char **end)
{
    return strtoll(text, end, strncmp(text, "0x", 2) ? 10 : 16);
}

bool lyric_kpm_label(const lyric_kpm_sample *sample, const char *key, int64_t *value)
{
    if (!sample || !sample->labels || !key)
        return false;
    size_t size = strlen(key);
    for (const char *at = sample->labels; *at; at += *at == ',') {
        if (strcspn(at, "=,") == size && !memcmp(at, key, size)) {
            if (value)
                *value = at[size] == '=' ? read_number(at + size + 1, NULL) : 1;
            return true;
        }
        at += strcspn(at, ",");
    }
    return false;
}

static lyric_status set_key(asn_arena *arena, const label_key *key, const char *value, kpm_measurement_label *label)
{
    char *base = (char *)label;
    if (*(bool *)(base + key->flag))
        return xapp_fail(LYRIC_INVALID, "label %s repeats one of its set; put ';' between sets", key->key);
    *(bool *)(base + key->flag) = true;
    if (key->form == LABEL_WORD) {
        *(unsigned *)(base + key->field) = (unsigned)key->least;
        return value ? xapp_fail(LYRIC_INVALID, "label %s takes no value", key->key) : LYRIC_OK;
    }

    uint8_t *octets = asn_arena_alloc(arena, PLMN_SIZE);
    if (!octets)
        return kpm_no_memory();
    if (key->form == LABEL_PLMN) {
        label->plmn_id = (asn_octets){octets, PLMN_SIZE};
        bool valid = value && plmn_parse(value, octets);
        return valid ? LYRIC_OK : xapp_fail(LYRIC_INVALID, "label plmn needs MCC and MNC, as in plmn=00101");
    }

    char *end = NULL;
    int64_t number = value ? read_number(value, &end) : 0;
    if (end == value || *end || number < key->least || number > key->most)
        return xapp_fail(LYRIC_INVALID, "label %s needs a number from %" PRId64 " to %" PRId64, key->key, key->least,
                         key->most);
    if (key->form == LABEL_SST)
        label->slice_id.sst = octets_of((uint64_t)number, 1, octets);
    else if (key->form == LABEL_SD)
        label->slice_id.sd = octets_of((uint64_t)number, 3, octets);
    else
        *(int64_t *)(base + key->field) = number;
    return LYRIC_OK;
}

static lyric_status parse_key(asn_arena *arena, char *text, kpm_measurement_label *label)
{
    suggestion near = {.typed = strsep(&text, "=")};
    for (const label_key *key = keys; key != keys + COUNT_OF(keys); key++) {
        if (!strcmp(key->key, near.typed))
            return set_key(arena, key, text, label);
        suggestion_offer(&near, key->key);
    }
    return xapp_fail(LYRIC_INVALID, "there is no label %s%s; <lyric/kpm.h> lists them", near.typed,
                     suggestion_hint(&near));
}

static lyric_status parse_set(asn_arena *arena, const char *text, kpm_measurement_label *label)
{
    kpm_words words;
    lyric_status status = kpm_split(arena, text, ',', "labels", &words);
    for (size_t i = 0; !status && i < words.count; i++)
        status = parse_key(arena, words.items[i], label);
    if (!status && label->slice_id.has_sd && !label->has_slice_id)
        return xapp_fail(LYRIC_INVALID, "label sd needs sst in the same set");
    label->has_no_label = !words.count;
    return status;
}

lyric_status kpm_labels_parse(asn_arena *arena, const char *text, kpm_label_info_list *list)
{
    kpm_words sets;
    lyric_status status = kpm_split(arena, text, ';', "sets of labels", &sets);
    if (status)
        return status;
    list->count = sets.count ? sets.count : 1;
    if (!KPM_NEW(arena, list->items, list->count))
        return kpm_no_memory();
    for (size_t i = 0; !status && i < list->count; i++)
        status = parse_set(arena, sets.count ? sets.items[i] : NULL, &list->items[i].meas_label);
    return status;
}
