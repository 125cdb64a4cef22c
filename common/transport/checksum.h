/* The checksum of an SCTP packet. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* SCTP's CRC-32C of a packet whose checksum field is zero, ready to be stored there. */
uint32_t sctp_checksum(const uint8_t *packet, size_t size);
