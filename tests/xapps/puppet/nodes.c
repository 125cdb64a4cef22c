#include "tests/xapps/puppet/puppet.h"

static json_t *node_of(const lyric_node *node)
{
    json_t *functions = json_array();
    for (size_t i = 0; i < node->function_count; i++) {
        const lyric_function *function = &node->functions[i];
        json_array_append_new(functions, json_pack("{sI sI ss so}", "id", (json_int_t)function->id, "revision",
                                                   (json_int_t)function->revision, "oid", function->oid, "definition",
                                                   hex_of(function->definition)));
    }
    return json_pack("{ss ss ss sI sI sb sI so}", "name", node->name, "type", node->type, "plmn", node->plmn, "id",
                     (json_int_t)node->id, "id_bits", (json_int_t)node->id_bits, "connected", node->connected,
                     "unit_id", (json_int_t)node->unit_id, "functions", functions);
}

lyric_status list_nodes(call *self)
{
    json_t *nodes = json_array();
    for (size_t i = 0; i < lyric_node_count(self->app); i++)
        json_array_append_new(nodes, node_of(lyric_node_at(self->app, i)));
    add_reply(self, "nodes", nodes);
    return LYRIC_OK;
}

lyric_status find_node(call *self)
{
    const lyric_node *node = lyric_node_find(self->app, read_text(self->arguments, "node"));
    add_reply(self, "node", node ? node_of(node) : json_null());
    return LYRIC_OK;
}

static void on_node(const lyric_node *node, lyric_node_event event, void *user)
{
    static const char *const kinds[] = {"connected", "disconnected", "changed"};
    print_line(user, "event", json_pack("{ss so}", "kind", kinds[event], "node", node_of(node)));
    run_inner_command(user);
}

lyric_status watch_nodes(call *self)
{
    return lyric_watch_nodes(self->app, on_node, self, &self->handle);
}

lyric_status unwatch_nodes(call *self)
{
    return lyric_unwatch(self->app, read_number(self->arguments, "handle"));
}
