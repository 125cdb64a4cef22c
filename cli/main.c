#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/codec.h"
#include "cli/command.h"
#include "common/text.h"

static int run_decode(invocation *call)
{
    return command_decode(call->argc, call->argv);
}

static int run_encode(invocation *call)
{
    return command_encode(call->argc, call->argv);
}

/* A row with no name heads a group in the overview. */
#define GROUP(title) (&(const command){.summary = (title)})

static const command *const commands[] = {
    GROUP("Running the RIC"),
    &up_command,
    &demo_command,
    &status_command,
    &doctor_command,
    &settings_command,
    &reload_command,
    &terms_command,
    &drain_command,
    &backup_command,
    &restore_command,
    GROUP("Watching"),
    &kpm_command,
    &events_command,
    &trace_command,
    GROUP("Nodes"),
    &nodes_command,
    &node_command,
    &control_command,
    &query_command,
    &reset_command,
    &remove_command,
    &service_query_command,
    &connection_update_command,
    &audit_command,
    &load_command,
    GROUP("Subscriptions, xApps and policies"),
    &subscriptions_command,
    &subscription_command,
    &subscribe_command,
    &xapps_command,
    &xapp_command,
    &evict_command,
    &claims_command,
    &policy_types_command,
    &policy_type_command,
    &policies_command,
    &policy_command,
    GROUP("ASN.1"),
    &(const command){.name = "decode", .summary = "Turn a PDU into JSON", .run = run_decode},
    &(const command){.name = "encode", .summary = "Turn JSON into a PDU", .run = run_encode},
};

static void print_overview(FILE *out)
{
    fputs("Usage: lyric COMMAND [OPTION]...\nLyric, an O-RAN Near-RT RIC.\n", out);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (commands[i]->name)
            fprintf(out, "  %-19s%s\n", commands[i]->name, commands[i]->summary);
        else
            fprintf(out, "\n%s:\n", commands[i]->summary);
    }
    fputs("\nOptions, before or after the command:\n" SHARED_OPTIONS_HELP
          "  --help             this text, or a command's own\n"
          "  --version          the release\n"
          "\nExamples:\n"
          "  lyric demo --duration 10\n"
          "  lyric up --set e2.address=0.0.0.0\n"
          "  lyric nodes --json\n"
          "\nExit codes: 0 success, 1 failure, 2 bad command line or setting, 3 the RIC is not running,\n"
          "4 not found, 5 a state, profile, claim or limit does not allow it, 6 the node did not answer.\n",
          out);
}

static int dispatch(invocation *call)
{
    suggestion search = {.typed = call->argv[0]};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (!commands[i]->name)
            continue;
        if (strcmp(commands[i]->name, search.typed) == 0) {
            call->command = commands[i];
            return commands[i]->run(call);
        }
        suggestion_offer(&search, commands[i]->name);
    }
    tell("there is no command '%.80s'%s; see `lyric --help`", search.typed, suggestion_hint(&search));
    return EXIT_USAGE;
}

static int run(int argc, char **argv)
{
    static char help_option[] = "--help";
    problem why;
    invocation call = {0};
    if (!options_take_shared(&argc, argv, &call.shared, &why)) {
        tell("%s", why.text);
        return EXIT_USAGE;
    }
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("lyric " LYRIC_RELEASE);
        return EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "help") == 0 || strcmp(argv[1], help_option) == 0 || strcmp(argv[1], "-h") == 0) {
        if (argc == 2) {
            print_overview(stdout);
            return EXIT_SUCCESS;
        }
        argv[1] = argv[2];
        argv[2] = help_option;
    }
    call.argc = argc - 1;
    call.argv = argv + 1;
    return dispatch(&call);
}

/* Otherwise the next file to be opened would take a closed stream's number, and its output. Writing still fails. */
static void plug_closed_streams(void)
{
    int descriptor;
    while ((descriptor = open("/dev/null", O_RDONLY)) >= 0 && descriptor <= STDERR_FILENO)
        continue;
    if (descriptor >= 0)
        close(descriptor);
}

int main(int argc, char **argv)
{
    plug_closed_streams();
    int code = run(argc, argv);
    if (code == EXIT_SUCCESS && (fflush(stdout) != 0 || ferror(stdout))) {
        tell("cannot write the output: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    return code;
}
