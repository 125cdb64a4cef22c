#include "common/transport/checksum.h"

#include <string.h>
#include <usrsctp.h>

#if defined(__x86_64__)
#include <nmmintrin.h>

__attribute__((target("sse4.2"))) static uint32_t by_processor(const uint8_t *bytes, size_t size)
{
    uint64_t sum = UINT32_MAX;
    for (uint64_t word; size >= sizeof word; bytes += sizeof word, size -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        sum = _mm_crc32_u64(sum, word);
    }
    for (; size; size--)
        sum = _mm_crc32_u8((uint32_t)sum, *bytes++);
    return ~(uint32_t)sum;
}
#endif

uint32_t sctp_checksum(const uint8_t *packet, size_t size)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("sse4.2"))
        return by_processor(packet, size);
#endif
    return usrsctp_crc32c((void *)packet, size);
}
