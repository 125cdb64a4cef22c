#include "common/node_id.h"

#include <inttypes.h>
#include <stdio.h>

enum { FILLER = 0xF };

/* TS 38.413 9.3.3.5: the MCC's digits, then the MNC's with a filler first if it has two. Low half of an octet first. */
bool plmn_parse(const char *text, uint8_t plmn[PLMN_SIZE])
{
    static const char decimal[] = "0123456789";
    if (strspn(text, decimal) < 3)
        return false;
    const char *mnc = text + 3 + (text[3] && strchr("-/ ", text[3]));
    size_t mnc_size = strspn(mnc, decimal);
    if (mnc[mnc_size] || mnc_size < 2 || mnc_size > 3)
        return false;
    int digits[] = {text[0] - '0',           text[1] - '0',
                    text[2] - '0',           mnc_size == 3 ? mnc[0] - '0' : FILLER,
                    mnc[mnc_size - 2] - '0', mnc[mnc_size - 1] - '0'};
    for (size_t i = 0; i < PLMN_SIZE; i++)
        plmn[i] = (uint8_t)(digits[2 * i] | digits[2 * i + 1] << 4);
    return true;
}

char *plmn_text(const uint8_t plmn[PLMN_SIZE], char text[PLMN_TEXT_SIZE])
{
    char *end = text;
    for (size_t i = 0; i < 2 * (size_t)PLMN_SIZE; i++) {
        unsigned digit = plmn[i / 2] >> (i % 2 * 4) & 0xF;
        if (i != 3 || digit != FILLER)
            *end++ = "0123456789abcdef"[digit];
    }
    *end = '\0';
    return text;
}

uint64_t bits_value(asn_bits bits)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bits.bits; i++)
        value = value << 1 | (bits.data[i / 8] >> (7 - i % 8) & 1);
    return value;
}

asn_bits bits_of(uint64_t value, unsigned count, uint8_t storage[8])
{
    uint64_t from_top = count ? value << (64 - count) : 0;
    for (size_t i = 0; i < 8; i++)
        storage[i] = (uint8_t)(from_top >> (56 - 8 * i));
    return (asn_bits){storage, count};
}

static bool set_id(node_identity *identity, const char *type, const char *prefix, asn_octets plmn, asn_bits id)
{
    *identity = (node_identity){
        .type = type, .prefix = prefix, .id = bits_value(id), .id_bits = (unsigned)id.bits, .unit_id = -1};
    plmn_text(plmn.data, identity->plmn);
    return true;
}

static void set_unit(node_identity *identity, const char *type, int64_t unit_id)
{
    identity->type = type;
    identity->unit_id = unit_id;
}

static bool identify_gnb(const e2ap_global_e2_node_gnb_id *id, node_identity *identity)
{
    if (!id->global_gnb_id.gnb_id.choice)
        return false;
    set_id(identity, "gnb", "gnb", id->global_gnb_id.plmn_id, id->global_gnb_id.gnb_id.gnb_id);
    if (id->has_gnb_du_id != id->has_gnb_cu_up_id) {
        bool is_du = id->has_gnb_du_id;
        set_unit(identity, is_du ? "gnb-du" : "gnb-cu-up", is_du ? id->gnb_du_id : id->gnb_cu_up_id);
        identity->prefix = is_du ? "gnbd" : "gnbc";
        identity->named_with_unit = true;
    }
    return true;
}

static bool identify_en_gnb(const e2ap_global_e2_node_en_gnb_id *id, node_identity *identity)
{
    if (!id->global_en_gnb_id.gnb_id.choice)
        return false;
    set_id(identity, "en-gnb", "en_gnb", id->global_en_gnb_id.plmn_identity, id->global_en_gnb_id.gnb_id.gnb_id);
    if (id->has_en_gnb_du_id && !id->has_en_gnb_cu_up_id)
        set_unit(identity, "en-gnb-du", id->en_gnb_du_id);
    if (id->has_en_gnb_cu_up_id && !id->has_en_gnb_du_id)
        set_unit(identity, "en-gnb-cu-up", id->en_gnb_cu_up_id);
    return true;
}

/* In this and the next, every alternative is a bit string, so any member of the union reads it. */
static bool identify_ng_enb(const e2ap_global_e2_node_ng_enb_id *id, node_identity *identity)
{
    static const char *const prefixes[] = {"ng_enB_macro", "ng_enB_shortmacro", "ng_enB_longmacro"};
    const e2ap_global_ng_enb_id *global = &id->global_ng_enb_id;
    if (!global->enb_id.choice)
        return false;
    set_id(identity, "ng-enb", prefixes[global->enb_id.choice - 1], global->plmn_id, global->enb_id.enb_id_macro);
    if (id->has_ng_enb_du_id)
        set_unit(identity, "ng-enb-du", id->ng_enb_du_id);
    return true;
}

static bool identify_enb(const e2ap_global_enb_id *id, node_identity *identity)
{
    static const char *const prefixes[] = {"enB_macro", "enB_home", "enB_shortmacro", "enB_longmacro"};
    return id->enb_id.choice &&
           set_id(identity, "enb", prefixes[id->enb_id.choice - 1], id->plmn_identity, id->enb_id.macro_enb_id);
}

bool node_identify(const e2ap_global_e2_node_id *id, node_identity *identity)
{
    switch (id->choice) {
    case E2AP_GLOBAL_E2_NODE_ID_GNB:
        return identify_gnb(&id->gnb, identity);
    case E2AP_GLOBAL_E2_NODE_ID_EN_GNB:
        return identify_en_gnb(&id->en_gnb, identity);
    case E2AP_GLOBAL_E2_NODE_ID_NG_ENB:
        return identify_ng_enb(&id->ng_enb, identity);
    case E2AP_GLOBAL_E2_NODE_ID_ENB:
        return identify_enb(&id->enb.global_enb_id, identity);
    default:
        return false;
    }
}

char *node_name(const node_identity *identity, char name[NAME_SIZE])
{
    const char *mnc = identity->plmn + 3;
    int size = snprintf(name, NAME_SIZE, "%s_%.3s_%s%s_%0*" PRIx64, identity->prefix, identity->plmn,
                        strlen(mnc) == 2 ? "0" : "", mnc, (int)(identity->id_bits + 7) / 8 * 2, identity->id);
    if (identity->named_with_unit)
        snprintf(name + size, NAME_SIZE - (size_t)size, "_%" PRIx64, (uint64_t)identity->unit_id);
    return name;
}
