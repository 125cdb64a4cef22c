#include "cli/listing.h"

#include <stdlib.h>

#include "cli/ask.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

int listing_run(invocation *call, const char *daemon, const struct option *known, const column *columns, size_t count)
{
    /* Static, since a usage error exits from the middle. */
    static json_t *filters;
    filters = must(json_object());
    bool as_json = false;
    for (int option; (option = next_option(call, known));) {
        const struct option *row = known;
        while (row->val != option)
            row++;
        if (option == 'j')
            as_json = true;
        else if (json_object_get(filters, row->name))
            usage_error(call, "give --%s only once", row->name);
        else
            json_object_set_new(filters, row->name, view_text(text_of(optarg)));
    }

    json_t *items;
    int code = ask_for_matches(call, daemon, call->command->name, filters, &items);
    if (items && as_json)
        print_json(items);
    else if (items)
        table_print(columns, count, items);
    json_decref(items);
    json_decref(filters);
    return code;
}
