/* The xApps that offer assistance. A role ends with its xApp's link, so a node never waits for one that is gone. */
#include "e2term/e2term.h"

enum { MAX_PROVIDERS = 4096, LONGEST_PREFIX = 1024 };

static void destroy(e2term *term, provider *role)
{
    assistance_lose_provider(term, role);
    DL_DELETE(term->providers, role);
    asn_arena_free(&role->memory);
    free(role);
}

void providers_remove(e2term *term, const channel *xapp, int64_t handle)
{
    EACH_LISTED (role, term->providers)
        if (role->xapp == xapp && (!handle || role->offer.handle == handle))
            destroy(term, role);
}

void provider_add(e2term *term, channel *xapp, const bus_provide *offer)
{
    size_t count = 0;
    EACH_LISTED (other, term->providers)
        count++;
    problem why;
    bool fits =
        grant_permits(&xapp->rights, xapp->name, MAY_ASSIST, offer->nodes, ANY_FUNCTION, &why) &&
        ((count < MAX_PROVIDERS && offer->header_prefix.size <= LONGEST_PREFIX) ||
         fail(&why, "the RIC takes %d providers, with prefixes of up to %d bytes", MAX_PROVIDERS, LONGEST_PREFIX));
    if (fits) {
        provider *role = NEW(provider);
        role->xapp = xapp;
        keep_value(&bus_provide_type, offer, &role->memory, &role->offer);
        role->nodes =
            text_printable(offer->nodes, arena_array(&role->memory, offer->nodes.size + 1, 1), offer->nodes.size + 1);
        DL_APPEND(term->providers, role);
        log_info(xapp->name, "provides assistance to %s", role->nodes);
    }
    if (offer->request)
        channel_send_result(
            xapp, &(bus_result){.request = offer->request,
                                .outcome = fits ? *OUTCOME_OK : *OUTCOME(BUS_STATUS_REFUSED, NULL, "%s", why.text)});
}

provider *provider_for(const node *known, asn_octets header)
{
    provider *best = NULL;
    EACH_LISTED (role, known->term->providers) {
        asn_octets prefix = role->offer.header_prefix;
        if (prefix.size <= header.size && (!best || prefix.size > best->offer.header_prefix.size) &&
            (!prefix.size || memcmp(prefix.data, header.data, prefix.size) == 0) &&
            text_matches(role->nodes, known->name) &&
            grant_covers(&role->xapp->rights, MAY_ASSIST, text_of(known->name), ANY_FUNCTION))
            best = role;
    }
    return best;
}
