/*
 * Keeps every xApp's table of nodes current. Nodes are listed in the order of their last change, and each xApp has a
 * cursor in that list. So a slow xApp costs no memory, and gets each node's latest state when it reads again.
 */
#include "common/welcome.h"
#include "e2mgr/e2mgr.h"

enum { QUEUE_TARGET = 256 * KIB };

struct watcher {
    e2mgr *manager;
    bus_link *link;
    grant rights;
    node *cursor; /* the first that it has not been told; NULL if it is up to date */
    bool synced;
    watcher *prev, *next;
};

static void feed(watcher *xapp)
{
    for (; xapp->cursor && link_queued(xapp->link) < QUEUE_TARGET; xapp->cursor = xapp->cursor->next) {
        const node *known = xapp->cursor;
        bus_node state = {.name = text_of(known->name),
                          .identity = known->identity,
                          .connected = known->term != NULL,
                          .term = text_of(known->term ? known->term->name : "-"),
                          .epoch = known->epoch,
                          .functions = known->functions};
        link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_NODE, .node = state});
    }
    if (!xapp->cursor && !xapp->synced) {
        link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_SYNCED});
        xapp->synced = true;
    }
}

static void unlist(node *known)
{
    EACH_LISTED (xapp, known->manager->watchers)
        if (xapp->cursor == known)
            xapp->cursor = known->next;
    LIST_LEAVE(known->manager->changes, known, prev, next);
}

static void tell_terms(const watcher *xapp)
{
    bus_term_hello terms[MAX_TERMS];
    size_t count = 0;
    EACH_LISTED (term, xapp->manager->terms.links)
        terms[count++] =
            (bus_term_hello){.name = text_of(term->name), .is_local = term->is_local, .place = text_of(term->place)};
    link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_TERMS, .terms = {terms, count}});
}

void watchers_tell_terms(void *manager)
{
    EACH_LISTED (xapp, ((e2mgr *)manager)->watchers)
        tell_terms(xapp);
}

void watchers_tell(node *changed)
{
    unlist(changed);
    DL_APPEND(changed->manager->changes, changed);
    EACH_LISTED (xapp, changed->manager->watchers) {
        if (!xapp->cursor)
            xapp->cursor = changed;
        feed(xapp);
    }
}

void watchers_forget(node *gone)
{
    unlist(gone);
    EACH_LISTED (xapp, gone->manager->watchers)
        link_send(xapp->link, &(bus_message){.choice = BUS_MESSAGE_NODE_GONE, .node_gone = text_of(gone->name)});
}

static void destroy(watcher *xapp)
{
    DL_DELETE(xapp->manager->watchers, xapp);
    xapp->manager->watcher_count--;
    free(xapp);
}

void watchers_free(e2mgr *manager)
{
    EACH_LISTED (xapp, manager->watchers)
        destroy(xapp);
}

void watchers_renew(e2mgr *manager)
{
    EACH_LISTED (xapp, manager->watchers)
        welcome_renew(xapp->link, &xapp->rights);
}

static void on_message(bus_link *link, const bus_message *message, void *user)
{
    e2mgr *manager = user;
    newcomer welcomed;
    if (link_owner(link)) {
        link_close(link, "an xApp has only its Goodbye to say here");
    } else if (message->choice == BUS_MESSAGE_HELLO &&
               welcome_xapp(link, &message->hello, manager->watcher_count, manager->config, &welcomed)) {
        watcher *xapp = NEW(watcher);
        *xapp = (watcher){.manager = manager, .link = link, .rights = welcomed.rights, .cursor = manager->changes};
        DL_APPEND(manager->watchers, xapp);
        manager->watcher_count++;
        link_set_owner(link, xapp);
        tell_terms(xapp);
        feed(xapp);
    }
}

static void on_room(bus_link *link, void *user)
{
    (void)user;
    if (link_owner(link))
        feed(link_owner(link));
}

static void on_down(bus_link *link, const char *reason, void *user)
{
    (void)reason;
    (void)user;
    if (link_owner(link))
        destroy(link_owner(link));
}

const link_events watcher_events = {
    .on_message = on_message, .on_room = on_room, .on_down = on_down, .distrusts_strangers = true};
