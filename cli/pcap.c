#include "cli/pcap.h"

#include <arpa/inet.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <sys/param.h>
#include <usrsctp.h>

#include "common/text.h"

enum { LINK_TYPE_RAW_IP = 101, HOP_LIMIT = 64 };
/* As much as IP's length field allows, in round numbers, so that few messages need reassembly. */
enum { FRAGMENT_SIZE = 65000, LONGEST_PACKET = 65535 };
enum { LAST_FRAGMENT = 1, FIRST_FRAGMENT = 2 };

typedef struct {
    struct in6_addr address; /* an IPv4 address is mapped */
    uint16_t port;
} endpoint;

typedef struct {
    uint32_t seconds, microseconds, saved_size, size;
} record_header;

/* RFC 9260's common header, and one DATA chunk. */
typedef struct {
    uint16_t source_port, destination_port;
    uint32_t verification_tag, checksum;
    struct data_chunk {
        uint8_t type, flags;
        uint16_t length;
        uint32_t tsn;
        uint16_t stream, sequence;
        uint32_t ppid;
    } chunk;
    uint8_t payload[FRAGMENT_SIZE];
} sctp_packet;

void pcap_begin(stream *output)
{
    const struct {
        uint32_t magic;
        uint16_t major, minor;
        uint32_t reserved[2], longest_packet, link_type;
    } header = {0xA1B2C3D4, 2, 4, {0}, LONGEST_PACKET, LINK_TYPE_RAW_IP};
    stream_write(output, &header, sizeof header);
}

static endpoint read_endpoint(const char *text)
{
    endpoint read = {0};
    const char *colon = strrchr(text, ':');
    int64_t port;
    if (!colon || !text_to_integer(colon + 1, 0, UINT16_MAX, &port))
        return read;
    char address[INET6_ADDRSTRLEN];
    if (*text == '[')
        snprintf(address, sizeof address, "%.*s", (int)strcspn(text + 1, "]%"), text + 1);
    else
        snprintf(address, sizeof address, "::ffff:%.*s", (int)(colon - text), text);
    inet_pton(AF_INET6, address, &read.address);
    read.port = (uint16_t)port;
    return read;
}

static uint16_t ipv4_checksum(const struct ip *header)
{
    uint16_t words[sizeof *header / 2];
    memcpy(words, header, sizeof words);
    uint32_t sum = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        sum += words[i];
    while (sum > UINT16_MAX)
        sum = (sum & UINT16_MAX) + (sum >> 16);
    return (uint16_t)~sum;
}

/* Returns the header's size. */
static size_t put_ip_header(uint8_t *at, const endpoint *from, const endpoint *to, size_t payload_size)
{
    if (!IN6_IS_ADDR_V4MAPPED(&from->address) || !IN6_IS_ADDR_V4MAPPED(&to->address)) {
        struct ip6_hdr header = {.ip6_src = from->address, .ip6_dst = to->address};
        header.ip6_flow = htonl(6U << 28);
        header.ip6_plen = htons((uint16_t)payload_size);
        header.ip6_nxt = IPPROTO_SCTP;
        header.ip6_hlim = HOP_LIMIT;
        memcpy(at, &header, sizeof header);
        return sizeof header;
    }
    struct ip header = {.ip_v = IPVERSION,
                        .ip_hl = sizeof header / 4,
                        .ip_len = htons((uint16_t)(sizeof header + payload_size)),
                        .ip_off = htons(IP_DF),
                        .ip_ttl = HOP_LIMIT,
                        .ip_p = IPPROTO_SCTP,
                        .ip_src = {from->address.s6_addr32[3]},
                        .ip_dst = {to->address.s6_addr32[3]}};
    header.ip_sum = ipv4_checksum(&header);
    memcpy(at, &header, sizeof header);
    return sizeof header;
}

static void write_record(stream *output, int64_t time_us, const endpoint *from, const endpoint *to,
                         const sctp_packet *packet, size_t size)
{
    static uint8_t record[sizeof(record_header) + LONGEST_PACKET];
    uint8_t *start = record + sizeof(record_header);
    size_t ip_size = put_ip_header(start, from, to, size);
    memcpy(start + ip_size, packet, size);
    uint32_t whole = (uint32_t)(ip_size + size);
    record_header header = {(uint32_t)(time_us / SECOND_US), (uint32_t)(time_us % SECOND_US), whole, whole};
    memcpy(record, &header, sizeof header);
    stream_write(output, record, sizeof header + whole);
}

void pcap_add(pcap_writer *self, stream *output, const pcap_message *message)
{
    static sctp_packet packet;
    bool way = message->is_inbound;
    endpoint from = read_endpoint(way ? message->peer : message->local);
    endpoint to = read_endpoint(way ? message->local : message->peer);
    packet.source_port = htons(from.port);
    packet.destination_port = htons(to.port);
    packet.verification_tag = htonl((uint32_t)from.port << 16 | to.port);
    uint16_t sequence = self->next_sequence[way]++;

    for (size_t done = 0, size; done < message->bytes.size; done += size) {
        size = MIN(message->bytes.size - done, FRAGMENT_SIZE);
        packet.chunk = (struct data_chunk){
            .flags = (done ? 0 : FIRST_FRAGMENT) | (done + size == message->bytes.size ? LAST_FRAGMENT : 0),
            .length = htons((uint16_t)(sizeof packet.chunk + size)),
            .tsn = htonl(self->next_tsn[way]++),
            .stream = htons(message->stream),
            .sequence = htons(sequence),
            .ppid = htonl(message->ppid),
        };
        size_t padded = roundup(size, 4);
        memcpy(packet.payload, message->bytes.data + done, size);
        memset(packet.payload + size, 0, padded - size);
        packet.checksum = 0;
        packet.checksum = usrsctp_crc32c(&packet, offsetof(sctp_packet, payload) + padded);
        write_record(output, message->time_us, &from, &to, &packet, offsetof(sctp_packet, payload) + padded);
    }
}
