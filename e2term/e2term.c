/* The start and end of e2term. */
#include "e2term/e2term.h"

#include <unistd.h>

/* No list of E2AP has items that take more than this many times their encoding. */
enum { DECODED_PER_BYTE = 32 };

void e2term_open(e2term *term, const settings *config, timers *clock)
{
    *term = (e2term){
        .config = config,
        .clock = clock,
        .e2mgr = {.term = term, .name = "e2mgr"},
        .submgr = {.term = term, .name = "submgr"},
    };
    char host[HOST_NAME_MAX + 1] = "e2term";
    if (*config->bus.core)
        gethostname(host, sizeof host - 1);
    TEXT_COPY(term->name, text_of(*config->e2.name ? config->e2.name : host));
    asn_arena_init(&term->arena, (size_t)config->e2.max_message * DECODED_PER_BYTE + MIB);
}

void e2term_close(e2term *term)
{
    EACH_LISTED (remote, term->peers) {
        node_lose_peer(remote, "e2term is stopping");
        peer_free(remote);
    }
    managers_free(term);
    claims_free(term);
    channels_free(term);
    asn_arena_free(&term->arena);
    asn_buffer_free(&term->scratch);
    asn_buffer_free(&term->translated);
}
