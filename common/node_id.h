/* What a Global E2 Node ID says, and the name that follows from it. */
#pragma once

#include "common/text.h"
#include "schema/e2ap.h"

enum { PLMN_SIZE = 3, PLMN_TEXT_SIZE = 7 };

/* "00101" or "310410", also with '-', '/' or a space after the MCC. */
bool plmn_parse(const char *text, uint8_t plmn[PLMN_SIZE]);
/* MCC and MNC. A digit that is not decimal shows as hex. Returns `text`. */
char *plmn_text(const uint8_t plmn[PLMN_SIZE], char text[PLMN_TEXT_SIZE]);

typedef struct {
    const char *type;   /* "gnb", "gnb-du", "ng-enb" and so on */
    const char *prefix; /* of the name */
    char plmn[PLMN_TEXT_SIZE];
    uint64_t id;
    unsigned id_bits;
    int64_t unit_id; /* of a CU-UP or a DU, else -1 */
    bool named_with_unit;
} node_identity;

/* False for a form of ID that a later version added. */
bool node_identify(const e2ap_global_e2_node_id *id, node_identity *identity);

/* As O-RAN SC has it: "gnbd_001_001_00019b_0". Two identities may share one. Returns `name`. */
char *node_name(const node_identity *identity, char name[NAME_SIZE]);

/* A bit string of at most 64 bits as a number, and back. `storage` holds the bits. */
uint64_t bits_value(asn_bits bits);
asn_bits bits_of(uint64_t value, unsigned count, uint8_t storage[8]);
