/* Writes a target's first corpus. */
#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "asn1/hex.h"
#include "tests/fuzz/fuzz.h"

enum { TAPES = 200 };

static struct {
    const char *folder;
    char **vector_folders;
    size_t count;
} seeds;

void seeds_write(const fuzz_target *target, const char *folder, char **vector_folders)
{
    seeds.folder = folder;
    seeds.vector_folders = vector_folders;
    target->seed(target);
}

void seed_add(asn_octets head, asn_octets rest)
{
    char path[PATH_MAX];
    if (!rest.size || head.size + rest.size > LONGEST_INPUT)
        return;
    snprintf(path, sizeof path, "%s/seed-%05zu", seeds.folder, seeds.count++);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && (!head.size || fwrite(head.data, head.size, 1, file)) && fwrite(rest.data, rest.size, 1, file) &&
                fclose(file) == 0,
            "cannot write %s: %s", path, strerror(errno));
}

asn_octets seed_noise(size_t size, unsigned zeros)
{
    static uint8_t noise[LONGEST_INPUT];
    static unsigned short state[3];
    for (size_t i = 0; i < size; i++)
        noise[i] = (nrand48(state) >> 8) % 256 < zeros ? 0 : (uint8_t)(nrand48(state) >> 8);
    return (asn_octets){noise, size};
}

void seed_tapes(const fuzz_target *target)
{
    (void)target;
    for (unsigned i = 0; i < TAPES; i++)
        seed_add((asn_octets){0}, seed_noise(32 + 4 * i, i % 4 * 48));
}

void each_vector(void (*use)(const fuzz_target *target, const char *type, asn_octets bytes), const fuzz_target *target)
{
    glob_t found = {0};
    char pattern[PATH_MAX];
    for (char **folder = seeds.vector_folders; *folder; folder++) {
        snprintf(pattern, sizeof pattern, "%s/*.jsonl", *folder);
        glob(pattern, found.gl_pathc ? GLOB_APPEND : 0, NULL, &found);
    }
    for (size_t i = 0; i < found.gl_pathc; i++) {
        FILE *file = fopen(found.gl_pathv[i], "r");
        REQUIRE(file, "cannot read %s: %s", found.gl_pathv[i], strerror(errno));
        for (json_t *vector; (vector = json_loadf(file, JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL));) {
            const char *type = "E2AP-PDU", *hex = "";
            asn_buffer bytes = {0};
            json_unpack(vector, "{s?s s?s}", "type", &type, "hex", &hex);
            if (asn_hex_read(hex, strlen(hex), &bytes, NULL))
                use(target, type, (asn_octets){bytes.data, bytes.size});
            asn_buffer_free(&bytes);
            json_decref(vector);
        }
        fclose(file);
    }
    globfree(&found);
}
