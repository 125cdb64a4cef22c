#include "cli/codec.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>

#include "asn1/hex.h"
#include "asn1/json.h"
#include "asn1/pdu.h"
#include "asn1/per.h"
#include "cli/codec_input.h"
#include "cli/codec_schemas.h"
#include "cli/table.h"
#include "common/json_reals.h"
#include "common/memory.h"
#include "common/text.h"

enum { MAX_VALUE_MEMORY = 256 * MIB };

typedef struct {
    bool decoding, jsonl, help;
    const char *command, *schema_name, *type_name;
    const codec_schema *schema;
    const asn_type *type;
    codec_input input;
    asn_buffer text, bytes;
    asn_arena arena;
} codec_job;

static const char DECODE_HELP[] =
    "Usage: lyric decode [OPTION]... [HEX... | FILE | -]\n"
    "Prints an aligned-PER value as JSON. A file or standard input may hold hex or the bytes themselves.\n"
    "Example: lyric decode 2003000900000100310002002A\n";

static const char ENCODE_HELP[] = "Usage: lyric encode [OPTION]... [JSON | FILE | -]\n"
                                  "Prints the aligned-PER encoding, in hex, of JSON such as `lyric decode` prints.\n"
                                  "Example: lyric encode --type Cause '{\"misc\": \"unspecified\"}'\n";

static void print_help(const codec_job *job)
{
    printf("%s\n"
           "  --schema NAME  default " DEFAULT_SCHEMA "\n"
           "  --type NAME    any type of the schema; E2AP's default is E2AP-PDU\n"
           "  --jsonl        reads lines of {schema, type, %s}, and for each prints {%s} or {error};\n"
           "                 the options stand in for a schema or a type that a line lacks\n"
           "  --help\n\n"
           "Exits with 1 if any input is bad, and with 2 if the options are.\n\n"
           "Schemas and their top-level types:\n",
           job->decoding ? DECODE_HELP : ENCODE_HELP, job->decoding ? "hex" : "value", job->decoding ? "value" : "hex");
    codec_print_schemas(stdout);
}

static bool select_type(codec_job *job, const char *schema_name, const char *type_name, problem *why)
{
    return (job->schema = codec_find_schema(schema_name, why)) &&
           (job->type = codec_find_type(job->schema, type_name, why));
}

static bool parse_options(codec_job *job, int argc, char **argv, problem *why)
{
    static const struct option options[] = {{"schema", required_argument, NULL, 's'},
                                            {"type", required_argument, NULL, 't'},
                                            {"jsonl", no_argument, NULL, 'j'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    optind = 0;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 's')
            job->schema_name = optarg;
        else if (option == 't')
            job->type_name = optarg;
        else if (option == 'j')
            job->jsonl = true;
        else if (option == 'h')
            return job->help = true;
        else if (option == ':')
            return fail(why, "%s needs a value", argv[optind - 1]);
        else if (optopt && strncmp(argv[optind - 1], "--", 2) != 0)
            return fail(why, "there is no option -%c", optopt);
        else
            return fail(why, "there is no option %s", argv[optind - 1]);
    }
    if (argc - optind > 1 && (job->jsonl || !job->decoding))
        return fail(why, "there is more than one input; give one file, or quote the JSON");
    /* Lines may bring schemas of their own, to which --type then applies. */
    return job->jsonl ? codec_find_schema(job->schema_name, why) != NULL
                      : select_type(job, job->schema_name, job->type_name, why);
}

static asn_octets job_bytes(const codec_job *job)
{
    return (asn_octets){job->bytes.data, job->bytes.size};
}

static json_t *decode_bytes(codec_job *job, problem *why)
{
    const asn_type *type = asn_verbatim(job->type);
    void *value = arena_array(&job->arena, 1, type->size);
    asn_error error;
    if (!asn_decode(type, job_bytes(job), &job->arena, value, &error)) {
        fail(why, "%s", error.text);
        return NULL;
    }
    json_t *json = must(asn_to_json(type, value));
    if (job->schema->its_member)
        codec_rename_member(json, job->schema->our_member, job->schema->its_member);
    return json;
}

/* The hex, as a JSON string. */
static json_t *encode_json(codec_job *job, json_t *json, problem *why)
{
    const asn_type *type = asn_verbatim(job->type);
    void *value = arena_array(&job->arena, 1, type->size);
    asn_error error;
    if (job->schema->its_member)
        codec_rename_member(json, job->schema->its_member, job->schema->our_member);
    job->bytes.size = 0;
    if (!asn_from_json(type, json, &job->arena, value, &error) || !asn_encode(type, value, &job->bytes, &error)) {
        fail(why, "%s", error.text);
        return NULL;
    }
    char *hex = must(asn_hex_string(job_bytes(job)));
    json_t *string = must(json_string_nocheck(hex));
    free(hex);
    return string;
}

static json_t *parse_json(const codec_job *job, problem *why)
{
    json_error_t error;
    json_t *json = json_loadb((const char *)job->text.data, job->text.size,
                              JSON_DECODE_ANY | JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES, &error);
    if (!json && job->jsonl)
        fail(why, "bad JSON at column %d: %s", error.column, error.text);
    else if (!json)
        fail(why, "bad JSON at line %d, column %d: %s", error.line, error.column, error.text);
    return json;
}

static void print_value(json_t *json, size_t layout)
{
    char *text = json_for_terminal(json, layout | JSON_ENCODE_ANY | json_short_reals(json));
    puts(text);
    free(text);
}

static bool is_blank(const asn_buffer *text)
{
    for (size_t i = 0; i < text->size; i++)
        if (!isspace(text->data[i]))
            return false;
    return true;
}

/* A PDU of another version often decodes, to a wrong value. Its missing or unknown IEs are then the only sign. */
static void warn_of_findings(codec_job *job)
{
    asn_arena_reset(&job->arena);
    asn_pdu_head *pdu = arena_array(&job->arena, 1, job->type->size);
    if (!asn_decode(job->type, job_bytes(job), &job->arena, pdu, NULL))
        return;
    const asn_message *message = asn_pdu_message(job->type, pdu);
    for (size_t i = 0; message && i < pdu->findings.count; i++) {
        const asn_finding *finding = &pdu->findings.items[i];
        const asn_ie *ie = asn_ie_by_id(message->type, finding->id);
        if (finding->problem != ASN_OUT_OF_ORDER && finding->problem != ASN_WRONG_CRITICALITY)
            fprintf(stderr, "lyric decode: warning: in %s, IE %u%s%s is %s\n", message->name, finding->id,
                    ie ? " " : "", ie ? ie->name : "", asn_problem_name(finding->problem));
    }
}

/* An argument that does not parse may be the mistyped name of a file. */
static bool refuse_text(const codec_job *job, problem *why)
{
    const asn_buffer *typed = &job->input.arguments;
    if (job->input.name)
        return fail(why, "%s: %s", job->input.name, why->text);
    return fail(why, "\"%.*s%s\" is neither a file nor %s: %s", typed->size > 64 ? 60 : (int)typed->size - 1,
                (const char *)typed->data, typed->size > 64 ? "..." : "", job->decoding && !job->jsonl ? "hex" : "JSON",
                why->text);
}

static bool decode_one(codec_job *job, problem *why)
{
    if (codec_is_binary(&job->text)) {
        job->bytes = job->text;
        job->text = (asn_buffer){0};
    } else if (!codec_parse_hex(&job->text, &job->bytes, why)) {
        return refuse_text(job, why);
    }
    json_t *json = decode_bytes(job, why);
    if (!json)
        return false;
    print_value(json, JSON_INDENT(2));
    json_decref(json);
    if (job->type->kind == ASN_PDU)
        warn_of_findings(job);
    return true;
}

static bool encode_one(codec_job *job, problem *why)
{
    json_t *json = parse_json(job, why);
    if (!json)
        return refuse_text(job, why);
    json_t *hex = encode_json(job, json, why);
    json_decref(json);
    if (!hex)
        return false;
    puts(json_string_value(hex));
    json_decref(hex);
    return true;
}

static bool convert_one(codec_job *job, problem *why)
{
    if (!codec_input_read(&job->input, EOF, &job->text, why))
        return false;
    if (is_blank(&job->text))
        return fail(why, "the input is empty; give %s as an argument, in a file or on standard input",
                    job->decoding ? "hex" : "JSON");
    return job->decoding ? decode_one(job, why) : encode_one(job, why);
}

/* Leaves `*string` as it is if the line lacks the key. */
static bool get_string(const json_t *line, const char *key, const char **string, problem *why)
{
    const json_t *json = json_object_get(line, key);
    if (!json)
        return true;
    *string = json_string_value(json);
    return (*string && strlen(*string) == json_string_length(json)) ||
           fail(why, "\"%s\" must be a string of text", key);
}

static json_t *convert_request(codec_job *job, const json_t *line, problem *why)
{
    const char *key = job->decoding ? "hex" : "value";
    const char *schema_name = job->schema_name, *type_name = job->type_name, *hex = NULL;
    asn_error error;
    if (!json_object_get(line, key)) {
        fail(why, "a line must be an object with \"%s\"", key);
        return NULL;
    }
    if (!get_string(line, "schema", &schema_name, why) || !get_string(line, "type", &type_name, why) ||
        !select_type(job, schema_name, type_name, why))
        return NULL;
    if (!job->decoding)
        return encode_json(job, json_object_get(line, key), why);
    if (!get_string(line, key, &hex, why))
        return NULL;
    job->bytes.size = 0;
    if (asn_hex_read(hex, strlen(hex), &job->bytes, &error))
        return decode_bytes(job, why);
    fail(why, "hex: %s", error.text);
    return NULL;
}

static json_t *error_json(const problem *why)
{
    char text[sizeof why->text];
    return must(json_pack("{ss}", "error", TEXT_COPY(text, text_of(why->text))));
}

static bool convert_lines(codec_job *job, problem *why)
{
    size_t lines = 0, failures = 0;
    while (!job->input.ended && !ferror(stdout)) {
        bool read = codec_input_read(&job->input, '\n', &job->text, why);
        if (job->input.error)
            return false;
        if (read && is_blank(&job->text))
            continue;
        json_t *line = read ? parse_json(job, why) : NULL;
        if (!line && !job->input.name)
            return refuse_text(job, why);
        json_t *result = line ? convert_request(job, line, why) : NULL;
        json_t *answer = result ? must(json_pack("{so}", job->decoding ? "value" : "hex", result)) : error_json(why);
        lines++;
        failures += !result;
        print_value(answer, JSON_COMPACT);
        fflush(stdout);
        json_decref(answer);
        json_decref(line);
        asn_arena_reset(&job->arena);
    }
    return !failures || fail(why, "%zu of %zu lines failed; the output has their errors", failures, lines);
}

static int run(bool decoding, int argc, char **argv)
{
    codec_job job = {.decoding = decoding, .command = decoding ? "decode" : "encode", .schema_name = DEFAULT_SCHEMA};
    problem why;
    if (!parse_options(&job, argc, argv, &why)) {
        fprintf(stderr, "lyric %s: %s; see `lyric %s --help`\n", job.command, why.text, job.command);
        return EXIT_USAGE;
    }
    if (job.help) {
        print_help(&job);
        return EXIT_SUCCESS;
    }
    asn_arena_init(&job.arena, MAX_VALUE_MEMORY);
    bool done = codec_input_open(&job.input, argc - optind, argv + optind, &why) &&
                (job.jsonl ? convert_lines(&job, &why) : convert_one(&job, &why));
    if (fflush(stdout) != 0 || ferror(stdout))
        done = fail(&why, "cannot write the output: %s", strerror(errno));
    if (!done)
        fprintf(stderr, "lyric %s: %s\n", job.command, why.text);
    codec_input_close(&job.input);
    asn_buffer_free(&job.text);
    asn_buffer_free(&job.bytes);
    asn_arena_free(&job.arena);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}

int command_decode(int argc, char **argv)
{
    return run(true, argc, argv);
}

int command_encode(int argc, char **argv)
{
    return run(false, argc, argv);
}
