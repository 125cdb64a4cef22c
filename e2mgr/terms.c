/* The e2terms as operators see them. */
#include "e2mgr/e2mgr.h"

json_int_t term_node_count(const e2mgr *manager, const term_link *term)
{
    json_int_t count = 0;
    EACH_HASHED (known, manager->nodes)
        count += known->term == term;
    return count;
}

static int by_name(const term_link *a, const term_link *b)
{
    return strcmp(a->name, b->name);
}

void terms_command(admin_request *request, void *user)
{
    e2mgr *manager = user;
    admin_list list;
    if (!admin_list_open(&list, request, false, "{!}"))
        return;
    DL_SORT(manager->terms.links, by_name);
    EACH_LISTED (term, manager->terms.links)
        if (admin_list_wants_name(&list, term->name))
            admin_list_add(&list, json_pack("{ss ss sb ss? ss? si sI}", "name", term->name, "state",
                                            term->is_draining ? "draining" : "serving", "local", term->is_local,
                                            "place", *term->place ? term->place : NULL, "e2_address",
                                            *term->e2_address ? term->e2_address : NULL, "e2_port", term->e2_port,
                                            "nodes", term_node_count(manager, term)));
    admin_list_answer(&list);
}
