/* `lyric connection-update`. */
#include "cli/procedure.h"
#include "cli/table.h"
#include "common/text.h"

/* ADDRESS[:PORT][,USAGE]. The daemon judges the address and the usage. */
static json_t *read_endpoint(const invocation *call, char *text)
{
    text_printable(text_of(text), text, strlen(text) + 1);
    char *address = strsep(&text, ",");
    const char *usage = text;
    char *port = NULL;
    if (*address == '[') {
        char *end = strchr(++address, ']');
        if (!end || (end[1] && end[1] != ':'))
            usage_error(call, "cannot read '[%.80s'; an IPv6 address with a port is [ADDRESS]:PORT", address);
        port = end[1] ? end + 2 : NULL;
        *end = '\0';
    } else if (strchr(address, ':') == strrchr(address, ':')) {
        port = address;
        strsep(&port, ":");
    }
    json_t *number = port ? json_integer(read_number(call, "a port", port, 1, UINT16_MAX)) : NULL;
    return json_pack("{ss so* ss*}", "address", address, "port", number, "usage", usage);
}

static void take(const invocation *call, int option, json_t *arguments)
{
    const char *list = option == 'a' ? "add" : option == 'm' ? "modify" : "remove";
    argument_append(arguments, list, read_endpoint(call, optarg));
}

static void check(const invocation *call, const json_t *arguments)
{
    if (!json_object_size(arguments))
        usage_error(call, "give at least one --add, --modify or --remove");
}

static void print(const char *node, const json_t *answer)
{
    static const column set_up[] = {{"ADDRESS", "address", NULL}, {"PORT", "port", NULL}, {"USAGE", "usage", NULL}};
    static const column failed[] = {{"ADDRESS", "address", NULL}, {"PORT", "port", NULL}, {"CAUSE", "cause", "name"}};
    printf("%s has acknowledged the update\n", node);
    section_print("Set up", set_up, COUNT_OF(set_up), json_object_get(answer, "set_up"));
    section_print("Failed", failed, COUNT_OF(failed), json_object_get(answer, "failed"));
}

static int run(invocation *call)
{
    static const struct option known[] = {{"add", required_argument, NULL, 'a'},
                                          {"modify", required_argument, NULL, 'm'},
                                          {"remove", required_argument, NULL, 'r'},
                                          JSON_OPTION,
                                          {0}};
    return procedure_run(call, &(procedure){"e2mgr", known, take, check, print, "failed"});
}

const command connection_update_command = {
    .name = "connection-update",
    .summary = "Have a node add, change or drop associations with the RIC",
    .usage = "NODE [--add ENDPOINT]... [--modify ENDPOINT]... [--remove ENDPOINT]... [--json]",
    .options = "  --add ENDPOINT     ADDRESS[:PORT][,USAGE], where the RIC listens (e2.address, e2.more_ports);\n"
               "                     USAGE is ric-service, support-function or both\n"
               "  --modify ENDPOINT  the same, to change the usage\n"
               "  --remove ENDPOINT  ADDRESS[:PORT]\n" JSON_OPTION_HELP,
    .examples = "  lyric connection-update gnb_001_001_00019b --add 10.0.0.1:36422,ric-service\n"
                "  lyric connection-update gnb_001_001_00019b --remove '[fd00::1]:36422'\n",
    .run = run,
};
