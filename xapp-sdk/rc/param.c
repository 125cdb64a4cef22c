/* Finds things in a tree of RAN parameters. */
#include <ctype.h>

#include "asn1/per.h"
#include "xapp-sdk/rc/private.h"

/* Nodes copy names from the standard's tables, some with the ">" that marks the nesting there. */
static bool same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (*a && !isalnum((unsigned char)*a))
            a++;
        while (*b && !isalnum((unsigned char)*b))
            b++;
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

static const lyric_rc_param *find(lyric_rc_params params, uint32_t id, const char *name, unsigned depth)
{
    if (!params.items || depth > ASN_MAX_DEPTH)
        return NULL;
    ASN_EACH (param, params) {
        if (name ? param->name && same_name(param->name, name) : param->id == id)
            return param;
        const lyric_rc_param *found = find(param->members, id, name, depth + 1);
        if (found)
            return found;
    }
    return NULL;
}

const lyric_rc_param *lyric_rc_get(lyric_rc_params params, uint32_t id)
{
    return find(params, id, NULL, 0);
}

const lyric_rc_param *lyric_rc_named(lyric_rc_params params, const char *name)
{
    return name && *name ? find(params, 0, name, 0) : NULL;
}

bool lyric_rc_cell(const lyric_rc_param *param, lyric_cell *cell)
{
    if (!param || !cell || param->kind != LYRIC_RC_OCTETS || !param->bytes.data)
        return false;
    asn_arena arena;
    asn_arena_init(&arena, RC_MEMORY_LIMIT);
    e2sm_cgi cgi = {.choice = E2SM_CGI_NR_CGI};
    bool read =
        asn_decode(&e2sm_nr_cgi_type, (asn_octets){param->bytes.data, param->bytes.size}, &arena, &cgi.nr_cgi, NULL) &&
        cell_from_e2sm(&cgi, cell);
    asn_arena_free(&arena);
    return read;
}
