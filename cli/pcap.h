/* E2AP messages as a capture. e2term hands over whole messages, so the IP and SCTP headers around them are made up. */
#pragma once

#include "asn1/types.h"
#include "cli/stream.h"

/* Starts zeroed. */
typedef struct {
    uint32_t next_tsn[2]; /* for each direction */
    uint16_t next_sequence[2];
} pcap_writer;

typedef struct {
    int64_t time_us;
    bool is_inbound;
    const char *peer, *local; /* "192.0.2.1:36421" or "[2001:db8::1]:36421" */
    uint16_t stream;
    uint32_t ppid;
    asn_octets bytes;
} pcap_message;

void pcap_begin(stream *output);
void pcap_add(pcap_writer *self, stream *output, const pcap_message *message);
